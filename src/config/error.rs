use std::io;
use std::path::{Path, PathBuf};

use crate::text::sanitize;

/// The reason why a setting, a settings file or a headset file cannot be used.
///
/// Its message is complete: it names the place, the cause and the fix, and is safe to print.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ConfigError {
    /// The file is missing, forbidden, too large, not a regular file or not text.
    #[error("cannot read {}: {cause}", display_path(path))]
    #[non_exhaustive]
    Unreadable {
        /// The file, as it was named.
        path: PathBuf,
        /// The cause. Its kind is [`io::ErrorKind::NotFound`] when there is no such file.
        cause: io::Error,
    },
    /// Something in a file is wrong.
    #[error("{}, line {line}: {problem}", display_path(path))]
    #[non_exhaustive]
    InFile {
        /// The file, as it was named.
        path: PathBuf,
        /// The line, counted from 1.
        line: usize,
        /// What is wrong there, and what would be right.
        problem: String,
    },
    /// A key or a value that was given outside any file is wrong.
    #[error("{problem}")]
    #[non_exhaustive]
    Invalid {
        /// What is wrong, and what would be right.
        problem: String,
    },
}

impl ConfigError {
    pub(crate) fn invalid(problem: String) -> Self {
        Self::Invalid { problem }
    }
}

fn display_path(path: &Path) -> String {
    // Each component is shortened separately, so that a long path still shows the file's name.
    let text = path.to_string_lossy();
    text.split_inclusive(std::path::is_separator).map(sanitize).collect()
}
