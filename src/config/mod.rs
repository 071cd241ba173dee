//! Reads the TOML files that people write, for settings and headsets alike. A `file` is read
//! `field` by field, and `values` parses each as it would parse a command-line flag.

mod error;
mod field;
mod file;
mod values;

pub use error::ConfigError;
pub(crate) use field::{Field, Table};
pub(crate) use file::TomlFile;
pub(crate) use values::{is_path, number, resolution, string_enum, unknown};
