//! Reading the TOML files that people write, for settings and headsets alike.

mod error;
mod field;
mod file;
mod words;

pub use error::ConfigError;
pub(crate) use field::{Field, Table};
pub(crate) use file::TomlFile;
pub(crate) use words::{is_path, number, resolution, string_enum, unknown};
