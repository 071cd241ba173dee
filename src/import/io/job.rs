//! What the threads of one import share: progress, cancellation and warnings.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use parking_lot::Mutex;

use super::sources::Sources;
use crate::import::error::{Fault, Result};

const MOST_WARNINGS: usize = 100;

/// How far one load has come, and a way to stop it. Share it with the loading thread.
#[derive(Debug, Default)]
pub struct Progress {
    /// In parts of [`Self::WHOLE`].
    done: AtomicU64,
    cancelled: AtomicBool,
    sources: Mutex<Sources>,
    lost_images: AtomicU64,
}

impl Progress {
    const WHOLE: f64 = 1e15;

    /// From 0 to 1. It never falls, and is 1 once the load has succeeded.
    pub fn fraction(&self) -> f32 {
        (self.done.load(Relaxed) as f64 / Self::WHOLE).min(1.0) as f32
    }

    /// Makes the load end with [`ImportError::Cancelled`](crate::import::ImportError::Cancelled) as soon
    /// as the images and meshes in hand are done.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub(crate) fn sources(&self) -> Sources {
        self.sources.lock().clone()
    }

    /// How many images were missing or corrupt.
    pub(crate) fn lost_images(&self) -> u64 {
        self.lost_images.load(Relaxed)
    }
}

/// One import.
pub struct Job<'a> {
    pub path: &'a Path,
    /// Whether meshes are worth reordering and giving levels of detail.
    pub for_drawing: bool,
    progress: &'a Progress,
    /// Sorted, so that they do not depend on which thread came first.
    warnings: Mutex<BTreeSet<String>>,
}

impl<'a> Job<'a> {
    pub fn new(path: &'a Path, progress: &'a Progress) -> Self {
        Self { path, for_drawing: true, progress, warnings: Mutex::default() }
    }

    /// Fails once the load is cancelled.
    pub fn proceed(&self) -> Result<()> {
        if self.progress.cancelled.load(Relaxed) { Err(Fault::Cancelled) } else { Ok(()) }
    }

    /// Counts a share of the whole load as done.
    pub fn advance(&self, share: f64) {
        self.progress.done.fetch_add((share * Progress::WHOLE) as u64, Relaxed);
    }

    pub fn finish(&self) {
        self.progress.done.fetch_max(Progress::WHOLE as u64, Relaxed);
    }

    pub fn note_reading(&self, path: &Path) {
        self.progress.sources.lock().note(path);
    }

    pub fn note_lost_image(&self) {
        self.progress.lost_images.fetch_add(1, Relaxed);
    }

    pub fn warn(&self, warning: impl Into<String>) {
        let mut warnings = self.warnings.lock();
        warnings.insert(warning.into());
        // One over the limit stays, to show that there were more.
        if warnings.len() > MOST_WARNINGS + 1 {
            warnings.pop_last();
        }
    }

    pub fn into_warnings(self) -> Vec<String> {
        let mut warnings = Vec::from_iter(self.warnings.into_inner());
        if let Some(last) = warnings.get_mut(MOST_WARNINGS) {
            *last = "further warnings are left out".into();
        }
        warnings
    }
}
