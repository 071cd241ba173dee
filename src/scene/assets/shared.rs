use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, LazyLock};

/// Immutable data that is compared and hashed by identity, so that a cache can key on it.
pub(crate) struct Shared<T: Asset>(Arc<T>);

/// Freeing a large asset takes longer than a frame, so another thread does it.
pub(crate) trait Asset {
    /// An allocator gives a block of this size straight back to the system, which is slow.
    const LARGE_BYTES: usize = 128 << 10;

    /// Moves out whatever is slow to free, just before the rest is dropped.
    fn take_if_large(&mut self) -> Option<Box<dyn Send>>;
}

static FREEING_THREAD: LazyLock<Sender<Box<dyn Send>>> = LazyLock::new(|| {
    let (sender, garbage) = channel();
    let thread = std::thread::Builder::new().name("freeing".into());
    let _then_sending_fails = thread.spawn(move || garbage.iter().for_each(drop));
    sender
});

impl<T: Asset> Drop for Shared<T> {
    fn drop(&mut self) {
        if Arc::strong_count(&self.0) == 1
            && let Some(large) = Arc::get_mut(&mut self.0).and_then(T::take_if_large)
        {
            let _or_freed_here = FREEING_THREAD.send(large);
        }
    }
}

impl<T: Asset> Shared<T> {
    pub fn new(data: T) -> Self {
        Self(Arc::new(data))
    }

    pub fn handle_count(&self) -> usize {
        Arc::strong_count(&self.0)
    }
}

impl<T: Asset + Clone> Shared<T> {
    /// A copy, unless this is the last handle.
    pub fn into_inner(self) -> T {
        let data = Arc::clone(&self.0);
        drop(self);
        Arc::unwrap_or_clone(data)
    }
}

impl<T: Asset> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T: Asset> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Asset> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T: Asset> Eq for Shared<T> {}

impl<T: Asset> Hash for Shared<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

/// The address alone: the data may be megabytes.
impl<T: Asset> std::fmt::Debug for Shared<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:p}", self.0)
    }
}

#[cfg(test)]
mod tests {
    use std::thread::{self, ThreadId};

    use super::*;

    struct Witness(Sender<ThreadId>);

    impl Drop for Witness {
        fn drop(&mut self) {
            self.0.send(thread::current().id()).unwrap();
        }
    }

    impl Asset for Option<Witness> {
        fn take_if_large(&mut self) -> Option<Box<dyn Send>> {
            Some(Box::new(self.take()))
        }
    }

    #[test]
    fn the_last_handle_has_a_large_asset_freed_on_another_thread() {
        let (sender, freed_on) = channel();
        let first = Shared::new(Some(Witness(sender)));
        let last = first.clone();
        drop(first);
        assert!(last.is_some());
        drop(last);
        assert_ne!(freed_on.recv().unwrap(), thread::current().id());
    }
}
