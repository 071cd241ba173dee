use std::fmt::Display;

use toml::de::{DeTable, DeValue};

use super::{ConfigError, TomlFile, number, unknown};
use crate::text::sanitize;

/// The newest `version` that a file may declare.
const VERSION: f64 = 1.0;

/// A table of a file, from which fields are taken one by one.
pub(crate) struct Table<'file> {
    file: &'file TomlFile,
    /// The keys that lead here, each followed by a dot.
    prefix: String,
    offset: usize,
    entries: DeTable<'file>,
}

/// A value with its key and line, so that every error about it names both.
pub(crate) struct Field<'file> {
    file: &'file TomlFile,
    key: String,
    offset: usize,
    value: DeValue<'file>,
}

impl TomlFile {
    /// The top-level table, without its `version`.
    pub(crate) fn parse(&self) -> Result<Table<'_>, ConfigError> {
        let mut table =
            Table { file: self, prefix: String::new(), offset: 0, entries: self.entries()? };
        // Before any other key, as a later version's keys would be reported as mistakes.
        if let Some(field) = table.take("version") {
            let version = field.number()?;
            if version != VERSION {
                return Err(field.error(format!(
                    "this Vergence reads version {VERSION}, not version {version}; \
                     update Vergence, or write the file for version {VERSION}"
                )));
            }
        }
        Ok(table)
    }
}

impl<'file> Table<'file> {
    /// Refuses the first key in the file that is not one of `known`.
    pub(crate) fn only(self, known: &[&str]) -> Result<Self, ConfigError> {
        let unknown_keys =
            self.entries.keys().filter(|key| !known.contains(&key.get_ref().as_ref()));
        match unknown_keys.min_by_key(|key| key.span().start) {
            Some(key) => {
                Err(self.file.error_at(key.span().start, unknown("key", key.get_ref(), known)))
            }
            None => Ok(self),
        }
    }

    pub(crate) fn take(&mut self, key: &str) -> Option<Field<'file>> {
        let value = self.entries.remove(key)?;
        let (key, offset) = (format!("{}{}", self.prefix, sanitize(key)), value.span().start);
        Some(Field { file: self.file, key, offset, value: value.into_inner() })
    }

    /// Takes a field that must be there; `example` is a value to suggest if it is not.
    pub(crate) fn require(
        &mut self,
        key: &str,
        example: &str,
    ) -> Result<Field<'file>, ConfigError> {
        self.take(key).ok_or_else(|| {
            let problem = format!("`{}{key}` is missing; add `{key} = {example}`", self.prefix);
            self.file.error_at(self.offset, problem)
        })
    }

    /// The keys that are left, in the file's order.
    pub(crate) fn keys(&self) -> Vec<String> {
        let mut keys: Vec<_> = self.entries.keys().collect();
        keys.sort_by_key(|key| key.span().start);
        keys.into_iter().map(|key| key.get_ref().to_string()).collect()
    }
}

impl<'file> Field<'file> {
    pub(crate) fn error(&self, problem: impl Display) -> ConfigError {
        self.file.error_at(self.offset, format!("`{}`: {problem}", self.key))
    }

    pub(crate) fn is_table(&self) -> bool {
        self.value.is_table()
    }

    pub(crate) fn table(&self) -> Result<Table<'file>, ConfigError> {
        let entries = self.value.as_table().ok_or_else(|| self.expected("a table"))?;
        let prefix = format!("{}.", self.key);
        Ok(Table { file: self.file, prefix, offset: self.offset, entries: entries.clone() })
    }

    pub(crate) fn text(&self) -> Result<&str, ConfigError> {
        self.value.as_str().ok_or_else(|| self.expected("text in quotes"))
    }

    /// A finite number, however it is written: `4`, `4.0` or `"4"`.
    pub(crate) fn number(&self) -> Result<f64, ConfigError> {
        self.read(number)
    }

    pub(crate) fn numbers<const N: usize>(&self) -> Result<[f64; N], ConfigError> {
        self.read(|text| {
            let numbers = text.split(',').map(number).collect::<Result<Vec<_>, _>>()?;
            let count = numbers.len();
            numbers.try_into().map_err(|_| format!("expected {N} numbers, found {count}"))
        })
    }

    /// Hands the value to `parse` as a command line would spell it, with commas between an array's
    /// items, so that files and flags share one parser.
    pub(crate) fn read<T>(
        &self,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Result<T, ConfigError> {
        self.read_joined(",", parse)
    }

    pub(crate) fn read_joined<T>(
        &self,
        separator: &str,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Result<T, ConfigError> {
        let flag_text = match &self.value {
            DeValue::Array(items) => {
                let items = items.iter().map(|item| to_flag_text(item.get_ref()));
                items.collect::<Option<Vec<_>>>().map(|items| items.join(separator))
            }
            single => to_flag_text(single),
        };
        let flag_text =
            flag_text.ok_or_else(|| self.expected("a value or a flat list of values"))?;
        parse(&flag_text).map_err(|problem| self.error(problem))
    }

    fn expected(&self, what: &str) -> ConfigError {
        self.error(format!("expected {what}, found a TOML {}", self.value.type_str()))
    }
}

fn to_flag_text(value: &DeValue) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Boolean(switch) => Some(switch.to_string()),
        DeValue::Float(float) => Some(float.as_str().to_owned()),
        DeValue::Integer(integer) => Some(
            i128::from_str_radix(integer.as_str(), integer.radix())
                .map_or_else(|_| integer.to_string(), |value| value.to_string()),
        ),
        _ => None,
    }
}
