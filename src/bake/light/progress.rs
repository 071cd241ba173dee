use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

/// Shared between a bake and whoever waits for it.
#[derive(Default)]
pub(crate) struct BakeProgress {
    thousandths: AtomicU32,
    is_cancelled: AtomicBool,
}

impl BakeProgress {
    pub fn fraction(&self) -> f32 {
        self.thousandths.load(Ordering::Relaxed) as f32 / 1000.0
    }

    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// `None` once the bake is cancelled, so that `?` stops it.
    pub(super) fn check(&self) -> Option<()> {
        (!self.is_cancelled.load(Ordering::Relaxed)).then_some(())
    }

    pub(super) fn advance_to(&self, fraction: f32) -> Option<()> {
        self.thousandths.fetch_max((fraction * 1000.0) as u32, Ordering::Relaxed);
        self.check()
    }
}
