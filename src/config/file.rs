use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use toml::de::DeTable;

use super::ConfigError;
use crate::text::{decode, sanitize};

/// Hundreds of times the largest file that anyone would type.
const MAX_FILE_BYTES: u64 = 1 << 20;

/// The text of a TOML file, and the name by which errors call it.
pub(crate) struct TomlFile {
    path: PathBuf,
    text: String,
}

impl TomlFile {
    pub(crate) fn read(path: &Path) -> Result<Self, ConfigError> {
        match read_text(path) {
            Ok(text) => Ok(Self::embedded(path, &text)),
            Err(cause) => Err(ConfigError::Unreadable { path: path.to_owned(), cause }),
        }
    }

    pub(crate) fn embedded(name: impl Into<PathBuf>, text: &str) -> Self {
        let text = text.trim_end_matches('\0').replace("\r\n", "\n").replace('\r', "\n");
        Self { path: name.into(), text }
    }

    pub(super) fn entries(&self) -> Result<DeTable<'_>, ConfigError> {
        let entries = DeTable::parse(&self.text).map_err(|error| self.syntax_error(&error))?;
        Ok(entries.into_inner())
    }

    pub(super) fn error_at(&self, offset: usize, problem: String) -> ConfigError {
        ConfigError::InFile { path: self.path.clone(), line: self.line_of(offset) + 1, problem }
    }

    fn line_of(&self, offset: usize) -> usize {
        self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    fn syntax_error(&self, error: &toml::de::Error) -> ConfigError {
        let offset = error.span().map_or(0, |span| span.start);
        let line = self.text.lines().nth(self.line_of(offset)).unwrap_or_default().trim();
        let fix = if line.contains('\\') {
            "put a path with backslashes in single quotes"
        } else if line.contains(['“', '”', '‘', '’']) {
            "use straight quotes"
        } else if line.chars().any(|space| space.is_whitespace() && !space.is_ascii()) {
            "retype the spaces, as one is a no-break or other special space"
        } else {
            "lines look like `key = \"text\"` or `key = 1.5`"
        };
        let (cause, line) = (sanitize(error.message()), sanitize(line));
        self.error_at(offset, format!("`{line}` is not TOML ({cause}); {fix}"))
    }
}

fn read_text(path: &Path) -> io::Result<String> {
    // Asked before opening, because opening a pipe waits for a writer.
    let metadata = fs::metadata(path).map_err(with_advice)?;
    if !metadata.is_file() {
        let what = if metadata.is_dir() { "a folder" } else { "a pipe or a device" };
        let cause = format!("it is {what}; name a TOML file");
        return Err(io::Error::new(ErrorKind::InvalidInput, cause));
    }
    if metadata.len() > MAX_FILE_BYTES {
        let cause = format!("it is over {} MiB; is it the right file?", MAX_FILE_BYTES >> 20);
        return Err(io::Error::new(ErrorKind::FileTooLarge, cause));
    }
    let mut bytes = Vec::new();
    File::open(path).map_err(with_advice)?.take(metadata.len()).read_to_end(&mut bytes)?;
    let text = decode(&bytes).map_err(|error| io::Error::new(ErrorKind::InvalidData, error))?;
    Ok(text.into_owned())
}

fn with_advice(error: io::Error) -> io::Error {
    let message = match error.kind() {
        ErrorKind::NotFound => "there is no such file; check the path",
        ErrorKind::PermissionDenied => "permission denied; make the file readable",
        _ => return error,
    };
    io::Error::new(error.kind(), message)
}
