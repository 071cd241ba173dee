//! Resolves URIs to embedded data or local files. The network is never used.

use std::collections::HashMap;
use std::ffi::OsString;
use std::ops::Deref;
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

/// Bytes that are borrowed from the model's file, or fetched from a URI.
pub enum Bytes<'a> {
    Borrowed(&'a [u8]),
    Fetched(Arc<Vec<u8>>),
}

impl Deref for Bytes<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Borrowed(bytes) => bytes,
            Self::Fetched(bytes) => bytes,
        }
    }
}

/// Resolves the URIs of one model, reading each file and listing each folder only once.
pub struct Resolver<'a> {
    job: &'a Job<'a>,
    folder: PathBuf,
    files: HashMap<PathBuf, Arc<Vec<u8>>>,
    /// Each folder's entries, keyed by [`fold_name`].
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
        self.job.check_cancelled()?;
        if let Some(rest) = strip_scheme(uri, "data:") {
            return decode_data_uri(rest).map(Arc::new);
        }
        let path = self.locate(uri)?.canonicalize()?;
        if let Some(bytes) = self.files.get(&path) {
            return Ok(Arc::clone(bytes));
        }
        let bytes = Arc::new(files::read(&path, self.job, |_, _| Ok(()))?.0);
        self.input_bytes += bytes.len() as u64;
        limits::check(self.input_bytes, limits::MAX_INPUT_BYTES, "bytes in all its files")?;
        self.files.insert(path, Arc::clone(&bytes));
        Ok(bytes)
    }

    /// Finds a file without reading it.
    pub fn locate(&mut self, uri: &str) -> Result<PathBuf> {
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

    /// Resolves a path from the model's folder, one component at a time, ignoring letter case.
    fn walk(&mut self, path: &str) -> Option<PathBuf> {
        const SEPARATORS: [char; 2] = ['/', '\\'];
        // Absolute paths come from the author's machine and may be network shares: keep the name.
        let absolute = path.starts_with(SEPARATORS) || path.as_bytes().get(1) == Some(&b':');
        let relative = if absolute { path.rsplit(SEPARATORS).next()? } else { path };
        let mut found = self.folder.clone();
        for name in relative.split(SEPARATORS).filter(|name| !matches!(*name, "" | ".")) {
            // On Windows, names such as `COM1` and `C:x` are special in every folder, so only
            // entries that the folder lists are opened there.
            if name == ".." || (cfg!(unix) && found.join(name).exists()) {
                found.push(name);
            } else {
                let folder = found.canonicalize().ok()?;
                let listing = self.listings.entry(folder).or_insert_with(|| list_folder(&found));
                found.push(listing.get(&fold_name(name))?);
            }
        }
        Some(found)
    }
}

/// Names a buffer or an image in messages: its index, and its URI unless that is a data URI.
pub fn label(uri: Option<&str>, index: usize) -> String {
    match uri.filter(|uri| strip_scheme(uri, "data:").is_none()) {
        Some(uri) => format!("{index} ({})", sanitize(uri)),
        None => index.to_string(),
    }
}

fn list_folder(folder: &Path) -> HashMap<String, OsString> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut names: Vec<_> = entries.map(|entry| entry.file_name()).collect();
    names.sort();
    names.into_iter().map(|name| (fold_name(&name.to_string_lossy()), name)).collect()
}

/// Folds case and Unicode composition, as Windows and macOS do when they compare file names.
fn fold_name(name: &str) -> String {
    name.to_lowercase().nfc().collect()
}

fn strip_scheme<'a>(uri: &'a str, scheme: &str) -> Option<&'a str> {
    let (start, rest) = uri.split_at_checked(scheme.len())?;
    start.eq_ignore_ascii_case(scheme).then_some(rest)
}

fn decode_data_uri(uri: &str) -> Result<Vec<u8>> {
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
    let normalized = || {
        let digits = unescaped.filter(|byte| !byte.is_ascii_whitespace());
        Vec::from_iter(digits.map(|digit| match digit {
            b'-' => b'+',
            b'_' => b'/',
            _ => digit,
        }))
    };
    BASE64
        .decode(data)
        .or_else(|_| BASE64.decode(normalized()))
        .map_err(|error| damaged("base64", error))
}
