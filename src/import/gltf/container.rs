//! Parses a `.glb` or `.gltf` file into its JSON document and its binary chunk.

use std::borrow::Cow;
use std::ops::Range;

use serde::Deserialize;
use serde_json::Value;
use serde_json::error::Category;

use super::schema::{Asset, Document};
use crate::import::error::{ReadError, Result, ensure, invalid};
use crate::import::io::{job::Job, limits};
use crate::text::{self, TextError, sanitize};

const FETCH_AGAIN: &str = "download or export it again";
const CONVERT: &str = "only glTF 2.0 is read, so convert it first";

/// Whether a file's first bytes are GLB or JSON. It fails if they are a near miss.
pub fn recognize(head: &[u8]) -> Result<bool> {
    // Byte-order marks, white space and UTF-16's zeros may come before the brace.
    let first = head.iter().find(|byte| !b"\xEF\xBB\xBF\xFE\xFF\0 \t\r\n".contains(byte));
    if head.starts_with(b"glTF") || matches!(first, Some(b'{') | None) {
        return Ok(true);
    }
    ensure!(!b"glTF".starts_with(head), "the file is cut short; {FETCH_AGAIN}");
    let text = head.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(head).trim_ascii_start();
    ensure!(
        !matches!(text, [b'/', b'/' | b'*', ..] | [b'`', b'`', b'`', ..]),
        "it starts with a comment or a code fence, and glTF's JSON can have neither; remove it"
    );
    Ok(false)
}

/// A file's JSON, which is within the limits, and its binary chunk.
pub struct Contents<'a> {
    json: Cow<'a, str>,
    utf8_error: Option<TextError>,
    pub binary_chunk: Option<&'a [u8]>,
    pub file_size: usize,
}

impl<'a> Contents<'a> {
    pub fn new(bytes: &'a [u8], job: &Job) -> Result<Self> {
        let (json, binary) =
            if bytes.starts_with(b"glTF") { chunks(bytes)? } else { (bytes, None) };
        let (json, utf8_error) = match text::decode(json) {
            Ok(json) => (json, None),
            // Only names can hold such bytes, and a GLB cannot be re-encoded in a text editor.
            Err(error @ TextError::Utf8 { line }) => {
                job.warn(format!("line {line} is not UTF-8, so some names are garbled"));
                (String::from_utf8_lossy(json), Some(error))
            }
            Err(error) => return Err(invalid!("{error}")),
        };
        let binary_chunk = binary.map(|range| &bytes[range]);
        let contents = Self { json, utf8_error, binary_chunk, file_size: bytes.len() };
        ensure!(!contents.json().is_empty(), "the file is empty; {FETCH_AGAIN}");
        check_json_limits(contents.json())?;
        job.check_cancelled()?;
        Ok(contents)
    }

    fn json(&self) -> &str {
        self.json.trim_start_matches('\u{FEFF}').trim_end_matches(['\0', ' ', '\t', '\r', '\n'])
    }

    pub fn document(&self, job: &Job) -> Result<Document> {
        let document = deserialize(self.json()).map_err(|error| match &self.utf8_error {
            // In some code pages, the second byte of a character can be that of a backslash.
            Some(cause) if error.is_syntax() => invalid!("{cause}"),
            _ => describe_json_error(self.json(), &error, job),
        })?;
        check_version(document.asset.as_ref(), job).map(|()| document)
    }

    /// The untyped JSON, if it is an object and is small enough to hold in that form.
    pub fn tree(&self) -> Option<Value> {
        const MAX_VALUES: usize = 2_000_000;
        let values = self.json().bytes().filter(|byte| b",{[".contains(byte)).count();
        let tree = (values <= MAX_VALUES).then(|| serde_json::from_str(self.json()).ok());
        tree.flatten().filter(Value::is_object)
    }
}

pub fn document_from_tree(tree: Value, job: &Job) -> Result<Document> {
    let document: Document = serde_json::from_value(tree)
        .map_err(|error| invalid!("it is not valid glTF: {}", sanitize(&error.to_string())))?;
    check_version(document.asset.as_ref(), job).map(|()| document)
}

fn chunks(file: &[u8]) -> Result<(&[u8], Option<Range<usize>>)> {
    let word = |at: usize| Some(u32::from_le_bytes(*file.get(at..)?.first_chunk()?) as usize);
    let (Some(version), Some(length)) = (word(4), word(8)) else {
        return Err(invalid!("the file is cut short in its header; {FETCH_AGAIN}"));
    };
    ensure!(version == 2, "it is glTF {version}.0; {CONVERT}");
    let size = file.len();
    ensure!(length <= size, "the file is cut short at {size} of {length} bytes; {FETCH_AGAIN}");

    let (mut json, mut binary, mut at) = (None, None, 12);
    while let Some(chunk_length) = word(at).filter(|_| at + 8 <= length && binary.is_none()) {
        let chunk = at + 8..(at + 8).saturating_add(chunk_length);
        ensure!(chunk.end <= size, "the chunk at byte {at} is cut short; {FETCH_AGAIN}");
        match &file[at + 4..at + 8] {
            b"JSON" if json.is_none() => json = Some(unpadded(&file[chunk.clone()])),
            b"BIN\0" => binary = Some(chunk.clone()),
            _ => {}
        }
        // Some exporters pad a chunk but leave the padding out of its length.
        let padded = chunk.end.next_multiple_of(4);
        at = if file.get(padded + 4..padded + 8) == Some(b"BIN\0") { padded } else { chunk.end };
    }
    Ok((json.ok_or_else(|| invalid!("it has no JSON chunk; {FETCH_AGAIN}"))?, binary))
}

/// Trims the JSON chunk's padding, which should be spaces but is sometimes zeros.
fn unpadded(json: &[u8]) -> &[u8] {
    &json[..json.iter().rposition(|byte| !b"\0 ".contains(byte)).map_or(0, |last| last + 1)]
}

/// Checks the JSON's depth and size before anything is allocated for it.
fn check_json_limits(json: &str) -> Result<()> {
    let (mut depth, mut deepest, mut containers) = (0_u64, 0, 0);
    let (mut quoted, mut escaped) = (false, false);
    for &byte in json.as_bytes() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = quoted,
            b'"' => quoted = !quoted,
            b'{' | b'[' if !quoted => {
                depth += 1;
                containers += 1;
                deepest = deepest.max(depth);
            }
            b'}' | b']' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    limits::check(deepest, limits::MAX_JSON_DEPTH, "levels of nesting in its JSON")?;
    limits::check(containers, limits::MAX_JSON_CONTAINERS, "objects and arrays in its JSON")
}

fn deserialize(json: &str) -> serde_json::Result<Document> {
    /// A `Value` tree takes about thirty times the memory of its text.
    const MAX_TREE_SIZE: usize = 16 << 20;
    match serde_json::from_str(json) {
        // Derived code rejects duplicate keys, whereas `Value` keeps the last.
        Err(error) if json.len() <= MAX_TREE_SIZE && error.to_string().starts_with("duplicate") => {
            serde_json::from_value(serde_json::from_str::<Value>(json)?)
        }
        result => result,
    }
}

fn describe_json_error(json: &str, error: &serde_json::Error, job: &Job) -> ReadError {
    #[derive(Deserialize)]
    struct Versioned {
        asset: Option<Asset>,
    }
    // A file of another glTF version fails to parse, and its version is the more useful error.
    if error.is_data()
        && let Ok(Versioned { asset }) = serde_json::from_str(json)
        && let Err(error) = check_version(asset.as_ref(), job)
    {
        return error;
    }
    let message = error.to_string();
    let (what, place) = message.split_at(message.rfind(" at line ").unwrap_or(message.len()));
    let (what, place) = (sanitize(what), sanitize(place));
    match error.classify() {
        Category::Eof => invalid!("its JSON is cut short{place}; {FETCH_AGAIN}"),
        Category::Data if what.starts_with("it is past the limit") => ReadError::TooLarge(what),
        Category::Data => invalid!("it is not valid glTF{place}: {what}"),
        Category::Syntax | Category::Io => {
            invalid!("its JSON is damaged{place}: {}", common_mistake(json, error).unwrap_or(&what))
        }
    }
}

/// Names the mistake if the parser stopped at a NaN, an infinity or a comment.
fn common_mistake(json: &str, error: &serde_json::Error) -> Option<&'static str> {
    let line = json.lines().nth(error.line().checked_sub(1)?)?;
    let rest = line.get(error.column().checked_sub(1)?..)?;
    if rest.starts_with("NaN") || rest.starts_with("Infinity") {
        return Some("a number is NaN or infinite, which JSON cannot hold; make it finite");
    }
    (rest.starts_with("//") || rest.starts_with("/*")).then_some("JSON has no comments; remove it")
}

fn check_version(asset: Option<&Asset>, job: &Job) -> Result<()> {
    let asset = asset.ok_or_else(|| invalid!("it is JSON, but not glTF 2.0: it has no `asset`"))?;
    let to_text = |version: &Value| version.as_str().map_or_else(|| version.to_string(), sanitize);
    if let Some(version) = asset.version.as_ref().map(to_text) {
        let (major, version) =
            (version.split('.').next().map(str::parse::<u32>), sanitize(&version));
        match major {
            Some(Ok(major)) => ensure!(major == 2, "it is glTF {version}; {CONVERT}"),
            _ => {
                job.warn(format!("its version, `{version}`, is no number; it is read as glTF 2.0"))
            }
        }
    }
    if let Some(minimum) = asset.min_version.as_ref().map(to_text) {
        let readable = matches!(&*minimum, "2" | "2.0" | "2.0.0");
        ensure!(readable, "it needs a reader of glTF {}; {CONVERT}", sanitize(&minimum));
    }
    Ok(())
}
