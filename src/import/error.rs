//! Why a file was refused.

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
    #[error("{}: {}", shown(path), explain(cause))]
    #[non_exhaustive]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// It is damaged or of another format, or a buffer that it names is missing.
    #[error("{}: {problem}", shown(path))]
    #[non_exhaustive]
    Invalid {
        /// The file.
        path: PathBuf,
        /// What is wrong, and where.
        problem: String,
    },
    /// It requires extensions that this build does not support.
    #[error("{}: {}", shown(path), refusal(extensions))]
    #[non_exhaustive]
    Unsupported {
        /// The file.
        path: PathBuf,
        /// Their names.
        extensions: Vec<String>,
    },
    /// It is past a limit on size or nesting.
    #[error("{}: {problem}; simplify it, or split it into several files", shown(path))]
    #[non_exhaustive]
    TooLarge {
        /// The file.
        path: PathBuf,
        /// Which limit.
        problem: String,
    },
    /// [`Progress::cancel`](super::Progress::cancel) was called.
    #[error("{}: loading was cancelled", shown(path))]
    #[non_exhaustive]
    Cancelled {
        /// The file.
        path: PathBuf,
    },
}

/// An [`ImportError`] that does not know its file yet.
#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("{}", explain(.0))]
    Unreadable(#[from] io::Error),
    #[error("{0}")]
    Invalid(String),
    #[error("{}", refusal(.0))]
    Unsupported(Vec<String>),
    #[error("{0}")]
    TooLarge(String),
    #[error("loading was cancelled")]
    Cancelled,
}

pub(super) type Result<T, E = Fault> = std::result::Result<T, E>;

/// Formats a [`Fault::Invalid`].
macro_rules! invalid {
    ($($message:tt)*) => { $crate::import::error::Fault::Invalid(format!($($message)*)) };
}

/// Returns a [`Fault::Invalid`] unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {
        if !$condition {
            return Err($crate::import::error::invalid!($($message)*));
        }
    };
}

pub(super) use {ensure, invalid};

impl Fault {
    pub fn in_file(self, path: &Path) -> ImportError {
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

/// Says where in the file a fault lies.
pub(super) trait Within {
    fn within(self, kind: &str, which: impl Display) -> Self;
}

impl<T> Within for Result<T> {
    fn within(self, kind: &str, which: impl Display) -> Self {
        self.map_err(|fault| match fault {
            Fault::Invalid(_) | Fault::Unreadable(_) => invalid!("{kind} {which}: {fault}"),
            other => other,
        })
    }
}

/// Runs another crate's decoder, and takes a panic in it for damaged data.
pub(super) fn contain<T>(format: &str, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(damaged(format, "the decoder gave up")))
}

/// A decoder's own words may quote the file.
pub(super) fn damaged(format: &str, detail: impl Display) -> Fault {
    invalid!("its {format} data is damaged ({})", sanitize(detail.to_string().trim()))
}

/// A path as it may be printed. It is escaped part by part, so a long one keeps its file's name.
pub(super) fn shown(path: &Path) -> String {
    path.to_string_lossy().split_inclusive(std::path::is_separator).map(sanitize).collect()
}

fn explain(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "no such file; check the path".into(),
        io::ErrorKind::PermissionDenied => "permission denied; make it readable".into(),
        _ => error.to_string(),
    }
}

/// What to say of required extensions that are unsupported.
fn refusal(names: &[String]) -> String {
    const MOST_NAMED: usize = 10;
    let list = names[..names.len().min(MOST_NAMED)].join(", ");
    let more = if names.len() > MOST_NAMED { " and more" } else { "" };
    let step = match OPTIONAL.iter().find(|(known, ..)| names == [*known]) {
        Some((_, feature, _)) => format!("build with the cargo feature `{feature}`"),
        None => "export the model again without that".into(),
    };
    format!("it requires {list}{more}, which Vergence does not support; {step}")
}
