//! What the threads of one import share: progress, cancellation and warnings.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

use parking_lot::Mutex;
use rayon::prelude::*;

use super::sources::Sources;
use crate::import::error::{ReadError, Result};
use crate::text::sanitize;

const MAX_WARNINGS: usize = 100;

/// The progress of one load, and a way to cancel it. Share it with the loading thread.
#[derive(Debug, Default)]
#[doc(alias = "CancellationToken")]
pub struct Progress {
    /// Fixed point, where [`Self::SCALE`] is 1.
    done: AtomicU64,
    cancelled: AtomicBool,
    sources: Mutex<Sources>,
    lost_images: AtomicU64,
}

impl Progress {
    const SCALE: f64 = 1e15;

    /// The fraction done, from 0 to 1. It never decreases, and is 1 once the load has succeeded.
    pub fn fraction(&self) -> f32 {
        (self.done.load(Relaxed) as f64 / Self::SCALE).min(1.0) as f32
    }

    /// Makes the load end with [`ImportError::Cancelled`](crate::import::ImportError::Cancelled) as
    /// soon as the images and meshes that are being decoded are done.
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

/// The state of one import.
pub struct Job<'a> {
    pub path: &'a Path,
    /// Whether to reorder meshes and build their LODs. A report needs neither.
    pub optimize_meshes: bool,
    progress: &'a Progress,
    /// Sorted, so that their order does not depend on thread timing.
    warnings: Mutex<BTreeSet<String>>,
}

impl<'a> Job<'a> {
    pub fn new(path: &'a Path, progress: &'a Progress) -> Self {
        Self { path, optimize_meshes: true, progress, warnings: Mutex::default() }
    }

    pub fn model_name(&self) -> String {
        sanitize(&self.path.file_name().unwrap_or_default().to_string_lossy())
    }

    pub fn check_cancelled(&self) -> Result<()> {
        if self.progress.cancelled.load(Relaxed) { Err(ReadError::Cancelled) } else { Ok(()) }
    }

    /// Adds a fraction of the whole load to the progress.
    pub fn advance(&self, share: f64) {
        self.progress.done.fetch_add((share * Progress::SCALE) as u64, Relaxed);
    }

    pub fn finish(&self) {
        self.progress.done.fetch_max(Progress::SCALE as u64, Relaxed);
    }

    pub fn record_source(&self, path: &Path) {
        self.progress.sources.lock().note(path);
    }

    pub fn record_failed_image(&self) {
        self.progress.lost_images.fetch_add(1, Relaxed);
    }

    pub fn warn(&self, warning: impl Into<String>) {
        let mut warnings = self.warnings.lock();
        warnings.insert(warning.into());
        // Keep one more than the limit, to show that some were dropped.
        if warnings.len() > MAX_WARNINGS + 1 {
            warnings.pop_last();
        }
    }

    pub fn into_warnings(self) -> Vec<String> {
        let mut warnings = Vec::from_iter(self.warnings.into_inner());
        if let Some(last) = warnings.get_mut(MAX_WARNINGS) {
            *last = "further warnings are left out".into();
        }
        warnings
    }
}

/// Maps in parallel. Returns the error that is first in the file, regardless of thread timing.
pub fn try_par_map<T: Sync, U: Send>(
    items: &[T],
    job: &Job,
    work: impl Fn(&T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    let first_error = AtomicUsize::new(usize::MAX);
    let attempt = |(index, item)| {
        (index < first_error.load(Relaxed)).then(|| {
            let result = job.check_cancelled().and_then(|()| work(item));
            result.inspect_err(|_| _ = first_error.fetch_min(index, Relaxed))
        })
    };
    let results: Vec<_> = items.par_iter().enumerate().with_max_len(1).map(attempt).collect();
    results.into_iter().flatten().collect()
}
