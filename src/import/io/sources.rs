use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// The files that a load tried to read, each with its time and length just before, if it was there.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Sources(Vec<(PathBuf, Option<(SystemTime, u64)>)>);

impl Sources {
    pub fn note(&mut self, path: &Path) {
        let stamp = path.metadata().and_then(|it| Ok((it.modified()?, it.len())));
        self.0.push((path.into(), stamp.ok()));
    }

    /// Adds those of the others that it lacks.
    pub fn include(&mut self, others: &Self) {
        let lacking = others.0.iter().filter(|(path, _)| self.0.iter().all(|(own, _)| own != path));
        self.0.extend(Vec::from_iter(lacking.cloned()));
    }

    /// The same files, as they are now.
    pub fn now(&self) -> Self {
        let mut now = Self::default();
        self.0.iter().for_each(|(path, _)| now.note(path));
        now
    }
}
