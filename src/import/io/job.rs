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
    /// Once a mesh awaits its hierarchy: what was done then. Building those takes all the rest.
    before_clusters: Mutex<Option<f64>>,
    clusters_done: AtomicU64,
    cancelled: AtomicBool,
    sources: Mutex<Sources>,
    lost_images: AtomicU64,
}

impl Progress {
    const SCALE: f64 = 1e15;

    /// The fraction done, from 0 to 1. It never decreases, and is 1 once the load has succeeded.
    pub fn fraction(&self) -> f32 {
        match *self.before_clusters.lock() {
            Some(before) => (before + (1.0 - before) * Self::read(&self.clusters_done)) as f32,
            None => Self::read(&self.done) as f32,
        }
    }

    fn read(fixed_point: &AtomicU64) -> f64 {
        (fixed_point.load(Relaxed) as f64 / Self::SCALE).min(1.0)
    }

    /// Adds a fraction of all the hierarchies. `None` once the load is cancelled.
    pub(in crate::import) fn advance_clusters(&self, share: f64) -> Option<()> {
        (!self.cancelled.load(Relaxed)).then(|| {
            self.clusters_done.fetch_add((share * Self::SCALE) as u64, Relaxed);
        })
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
    /// In place of the file at that path.
    pub contents: Option<&'a [u8]>,
    /// Whether to reorder meshes and build their LODs. A report needs neither.
    pub optimize_meshes: bool,
    progress: &'a Progress,
    /// Sorted, so that their order does not depend on thread timing.
    warnings: Mutex<BTreeSet<String>>,
}

impl<'a> Job<'a> {
    pub fn new(path: &'a Path, progress: &'a Progress) -> Self {
        Self { path, contents: None, optimize_meshes: true, progress, warnings: Mutex::default() }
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

    pub fn leave_rest_to_clusters(&self) {
        let progress = self.progress;
        progress.before_clusters.lock().get_or_insert_with(|| Progress::read(&progress.done));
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
