use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};

/// The last few edits of something that changes in place, so that a copy of it can catch up.
#[derive(Clone, Debug)]
pub(crate) struct EditLog<T> {
    /// Each with the version that it was made to. No two logs ever have the same version, but zero.
    edits: VecDeque<(u64, T)>,
    pub version: u64,
}

impl<T> Default for EditLog<T> {
    fn default() -> Self {
        Self { edits: VecDeque::new(), version: 0 }
    }
}

impl<T> EditLog<T> {
    const CAPACITY: usize = 64;

    pub fn push(&mut self, edit: T) {
        static VERSIONS: AtomicU64 = AtomicU64::new(1);
        if self.edits.len() == Self::CAPACITY {
            self.edits.pop_front();
        }
        self.edits.push_back((self.version, edit));
        self.version = VERSIONS.fetch_add(1, Ordering::Relaxed);
    }

    /// What a copy of that version lacks. If it is too old, that is the `whole`.
    pub fn missed(&self, version: u64, whole: T) -> impl Iterator<Item = T>
    where
        T: Clone,
    {
        let edits = self.since(version);
        let whole = edits.is_none().then_some(whole);
        edits.into_iter().flatten().cloned().chain(whole)
    }

    fn since(&self, version: u64) -> Option<impl Iterator<Item = &T>> {
        let first = self.edits.iter().position(|(before, _)| *before == version);
        let first = first.or((version == self.version).then_some(self.edits.len()))?;
        Some(self.edits.range(first..).map(|(_, edit)| edit))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_gets_the_edits_that_it_lacks_unless_it_is_too_far_behind() {
        let mut log = EditLog::default();
        let since = |log: &EditLog<u8>, version| log.since(version).map(|it| it.copied().collect());
        log.push(1);
        let first = log.version;
        log.push(2);
        assert_eq!(
            [0, first, log.version].map(|it| since(&log, it)),
            [vec![1, 2], vec![2], vec![]].map(Some)
        );
        (0..63).for_each(|edit| log.push(edit));
        assert!(log.since(0).is_none() && log.since(first).is_some());
    }
}
