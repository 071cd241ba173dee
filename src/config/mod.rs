//! Reading the TOML files that people write, for settings and headsets alike.

mod error;
mod field;
mod file;
mod values;

pub use error::ConfigError;
pub(crate) use field::{Field, Table};
pub(crate) use file::TomlFile;
pub(crate) use values::{is_path, number, resolution, string_enum, unknown};
