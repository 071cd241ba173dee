use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// The files that a load tried to read, with the mtime and size that each had just before, if any.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Sources(Vec<(PathBuf, Option<(SystemTime, u64)>)>);

impl Sources {
    pub fn note(&mut self, path: &Path) {
        let stamp = path.metadata().and_then(|it| Ok((it.modified()?, it.len())));
        self.0.push((path.into(), stamp.ok()));
    }

    /// Adds the files of `others` that are not listed yet.
    pub fn include(&mut self, others: &Self) {
        let missing = others.0.iter().filter(|(path, _)| self.0.iter().all(|(own, _)| own != path));
        self.0.extend(Vec::from_iter(missing.cloned()));
    }

    /// The same files, with their current mtimes and sizes.
    pub fn now(&self) -> Self {
        let mut now = Self::default();
        self.0.iter().for_each(|(path, _)| now.note(path));
        now
    }
}
