//! Import errors, and helpers that build their messages.

use std::fmt::Display;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use super::features::OPTIONAL;
use crate::text::sanitize;

/// Why a file was not imported. The message names the file and the cause, and is safe to print.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ImportError {
    /// The file itself could not be read.
    #[error("{}: {}", display_path(path), describe_io(cause))]
    #[non_exhaustive]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// The operating system's error.
        cause: io::Error,
    },
    /// The file is damaged or of another format, or a buffer that it names is missing.
    #[error("{}: {problem}", display_path(path))]
    #[non_exhaustive]
    Invalid {
        /// The file.
        path: PathBuf,
        /// What is wrong, and where.
        problem: String,
    },
    /// The file requires extensions that this build does not support.
    #[error("{}: {}", display_path(path), describe_unsupported(extensions))]
    #[non_exhaustive]
    Unsupported {
        /// The file.
        path: PathBuf,
        /// The names of the unsupported extensions.
        extensions: Vec<String>,
    },
    /// The file exceeds a limit on size or nesting.
    #[error("{}: {problem}; simplify it, or split it into several files", display_path(path))]
    #[non_exhaustive]
    TooLarge {
        /// The file.
        path: PathBuf,
        /// Which limit it exceeds.
        problem: String,
    },
    /// [`Progress::cancel`](super::Progress::cancel) was called.
    #[error("{}: loading was cancelled", display_path(path))]
    #[non_exhaustive]
    Cancelled {
        /// The file.
        path: PathBuf,
    },
}

/// An [`ImportError`] without the file's path, which is added at the top level.
#[derive(Debug, thiserror::Error)]
pub(super) enum ReadError {
    #[error("{}", describe_io(.0))]
    Unreadable(#[from] io::Error),
    #[error("{0}")]
    Invalid(String),
    #[error("{}", describe_unsupported(.0))]
    Unsupported(Vec<String>),
    #[error("{0}")]
    TooLarge(String),
    #[error("loading was cancelled")]
    Cancelled,
}

pub(super) type Result<T, E = ReadError> = std::result::Result<T, E>;

/// Formats a [`ReadError::Invalid`].
macro_rules! invalid {
    ($($message:tt)*) => { $crate::import::error::ReadError::Invalid(format!($($message)*)) };
}

/// Returns a [`ReadError::Invalid`] unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {
        if !$condition {
            return Err($crate::import::error::invalid!($($message)*));
        }
    };
}

pub(super) use {ensure, invalid};

impl ReadError {
    pub fn with_path(self, path: &Path) -> ImportError {
        let path = path.to_owned();
        match self {
            Self::Unreadable(cause) => ImportError::Unreadable { path, cause },
            Self::Invalid(problem) => ImportError::Invalid { path, problem },
            Self::Unsupported(extensions) => ImportError::Unsupported { path, extensions },
            Self::TooLarge(problem) => ImportError::TooLarge { path, problem },
            Self::Cancelled => ImportError::Cancelled { path },
        }
    }
}

/// Prefixes an error with its place in the file, such as "mesh 3".
pub(super) trait Context {
    fn context(self, kind: &str, which: impl Display) -> Self;
}

impl<T> Context for Result<T> {
    fn context(self, kind: &str, which: impl Display) -> Self {
        self.map_err(|error| match error {
            ReadError::Invalid(_) | ReadError::Unreadable(_) => invalid!("{kind} {which}: {error}"),
            other => other,
        })
    }
}

/// Runs another crate's decoder, and reports a panic in it as damaged data.
pub(super) fn catch_panic<T>(format: &str, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(damaged(format, "the decoder panicked")))
}

/// The error for undecodable data. `detail` is escaped because it may quote the file.
pub(super) fn damaged(format: &str, detail: impl Display) -> ReadError {
    invalid!("its {format} data is damaged ({})", sanitize(detail.to_string().trim()))
}

/// Escapes a path for printing, by component, so that truncation never drops the file name.
pub(super) fn display_path(path: &Path) -> String {
    path.to_string_lossy().split_inclusive(std::path::is_separator).map(sanitize).collect()
}

fn describe_io(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "no such file; check the path".into(),
        io::ErrorKind::PermissionDenied => "permission denied; make it readable".into(),
        _ => error.to_string(),
    }
}

/// The message for required extensions that this build does not support.
fn describe_unsupported(names: &[String]) -> String {
    const MAX_NAMED: usize = 10;
    let list = names[..names.len().min(MAX_NAMED)].join(", ");
    let more = if names.len() > MAX_NAMED { " and more" } else { "" };
    let advice = match OPTIONAL.iter().find(|(known, ..)| names == [*known]) {
        Some((_, feature, _)) => format!("build with the cargo feature `{feature}`"),
        None => "export the model again without that".into(),
    };
    format!("it requires {list}{more}, which Vergence does not support; {advice}")
}
