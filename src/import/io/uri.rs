//! Finds what a URI in a file means. It is never anything but embedded data or a local file.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode_str;
use unicode_normalization::UnicodeNormalization;

use super::job::Job;
use super::{files, limits};
use crate::import::error::{Result, damaged, ensure, invalid};
use crate::text::sanitize;

/// Fetches for one model, reading each file and listing each folder once.
pub struct Resolver<'a> {
    job: &'a Job<'a>,
    folder: PathBuf,
    files: HashMap<PathBuf, Arc<Vec<u8>>>,
    /// Each folder's entries by their folded names.
    listings: HashMap<PathBuf, HashMap<String, OsString>>,
    input_bytes: u64,
}

impl<'a> Resolver<'a> {
    pub fn new(job: &'a Job, model_bytes: usize) -> Self {
        let folder = job.path.parent().filter(|folder| *folder != Path::new(""));
        Self {
            job,
            folder: folder.unwrap_or(Path::new(".")).to_owned(),
            files: HashMap::new(),
            listings: HashMap::new(),
            input_bytes: model_bytes as u64,
        }
    }

    /// The size of the model and of every file read for it so far.
    pub fn input_bytes(&self) -> u64 {
        self.input_bytes
    }

    pub fn fetch(&mut self, uri: &str) -> Result<Arc<Vec<u8>>> {
        self.job.proceed()?;
        if let Some(rest) = strip_scheme(uri, "data:") {
            return embedded(rest).map(Arc::new);
        }
        let path = self.locate(uri)?.canonicalize()?;
        if let Some(bytes) = self.files.get(&path) {
            return Ok(Arc::clone(bytes));
        }
        let bytes = Arc::new(files::read(&path, self.job, |_| Ok(()))?);
        self.input_bytes += bytes.len() as u64;
        limits::check(self.input_bytes, limits::INPUT_BYTES, "bytes in all its files")?;
        self.files.insert(path, Arc::clone(&bytes));
        Ok(bytes)
    }

    fn locate(&mut self, uri: &str) -> Result<PathBuf> {
        let local = strip_scheme(uri, "file:").unwrap_or(uri);
        ensure!(
            !local.contains("://"),
            "it is on the network, which is never used; put a copy beside the model and name that"
        );
        let unescape = |text| percent_decode_str(text).decode_utf8_lossy();
        let without_query = local.split(['?', '#']).next().unwrap_or(local);
        [unescape(local), local.into(), unescape(without_query)]
            .iter()
            .find_map(|spelling| self.walk(spelling))
            .ok_or_else(|| invalid!("the file is missing; copy it along with the model"))
    }

    /// Follows a path from the model's folder, a name at a time, whatever their letter case.
    fn walk(&mut self, path: &str) -> Option<PathBuf> {
        const SEPARATORS: [char; 2] = ['/', '\\'];
        // An absolute path is from the author's machine, and here it might be a network share.
        let absolute = path.starts_with(SEPARATORS) || path.as_bytes().get(1) == Some(&b':');
        let relative = if absolute { path.rsplit(SEPARATORS).next()? } else { path };
        let mut found = self.folder.clone();
        for name in relative.split(SEPARATORS).filter(|name| !matches!(*name, "" | ".")) {
            // Windows gives names such as `COM1` and `C:x` a meaning in every folder, so there
            // only what a folder lists is opened.
            if name == ".." || (cfg!(unix) && found.join(name).exists()) {
                found.push(name);
            } else {
                let folder = found.canonicalize().ok()?;
                let listing = self.listings.entry(folder).or_insert_with(|| list(&found));
                found.push(listing.get(&fold(name))?);
            }
        }
        Some(found)
    }
}

/// How a message names what a URI points at.
pub fn label(uri: Option<&str>, index: usize) -> String {
    match uri.filter(|uri| strip_scheme(uri, "data:").is_none()) {
        Some(uri) => format!("{index} ({})", sanitize(uri)),
        None => index.to_string(),
    }
}

fn list(folder: &Path) -> HashMap<String, OsString> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut names: Vec<_> = entries.map(|entry| entry.file_name()).collect();
    names.sort();
    names.into_iter().map(|name| (fold(&name.to_string_lossy()), name)).collect()
}

/// The same for names that Windows or macOS take for the same.
fn fold(name: &str) -> String {
    name.to_lowercase().nfc().collect()
}

fn strip_scheme<'a>(uri: &'a str, scheme: &str) -> Option<&'a str> {
    let (start, rest) = uri.split_at_checked(scheme.len())?;
    start.eq_ignore_ascii_case(scheme).then_some(rest)
}

fn embedded(uri: &str) -> Result<Vec<u8>> {
    const BASE64: GeneralPurpose = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        GeneralPurposeConfig::new()
            .with_decode_padding_mode(DecodePaddingMode::Indifferent)
            .with_decode_allow_trailing_bits(true),
    );
    let (kind, data) = uri.split_once(',').ok_or_else(|| invalid!("its data URI has no comma"))?;
    let unescaped = percent_decode_str(data);
    if !kind.to_ascii_lowercase().ends_with("base64") {
        return Ok(unescaped.collect());
    }
    let tidied = || {
        let digits = unescaped.filter(|byte| !byte.is_ascii_whitespace());
        Vec::from_iter(digits.map(|digit| match digit {
            b'-' => b'+',
            b'_' => b'/',
            _ => digit,
        }))
    };
    BASE64
        .decode(data)
        .or_else(|_| BASE64.decode(tidied()))
        .map_err(|error| damaged("base64", error))
}
