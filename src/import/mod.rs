//! Reads glTF 2.0, OBJ, STL, PLY, FBX, LAS and LAZ files into a [`Model`].
//!
//! ```no_run
//! let model = vergence::import::load("building.glb")?;
//! println!("{} has {} clips", model.name(), model.clips().count());
//! # Ok::<(), vergence::import::ImportError>(())
//! ```
//!
//! No file is trusted. Every index and count is checked, and decoded sizes are checked against a
//! limit before they are allocated. A defect that can be repaired is a warning through [`log`].
//! `docs/files.md` lists what is tolerated, what is refused, and the limits.
//!
//! Inside, `format` picks a reader, and each reader has a module of its own, such as `gltf`. They
//! share `io` (files and limits), `image` (decoders) and `mesh` (clean-up), none of which depends on
//! a format. All but glTF's make their model with `builder`.

#[cfg(any(feature = "obj", feature = "stl", feature = "ply", feature = "fbx", feature = "las"))]
#[cfg_attr(
    not(all(feature = "obj", feature = "stl", feature = "ply", feature = "fbx", feature = "las")),
    allow(dead_code, unused_imports, reason = "each reader uses a part of it")
)]
mod builder;
mod clusters;
mod error;
#[cfg(feature = "fbx")]
mod fbx;
mod features;
mod format;
mod gltf;
mod image;
mod info;
mod io;
#[cfg(feature = "las")]
mod las;
mod mesh;
#[cfg(feature = "obj")]
mod obj;
#[cfg(feature = "ply")]
mod ply;
#[cfg(feature = "stl")]
mod stl;
#[cfg(test)]
mod tests;

use std::path::Path;

pub(crate) use clusters::PendingClusters;
pub use error::ImportError;
pub(crate) use image::hdr::load_hdr;
pub use info::{ClipInfo, ImageInfo, Info};
pub use io::job::Progress;
pub(crate) use io::sources::Sources;

use crate::scene::Model;
use io::job::Job;

/// Reads a model file and the files that it names, decoding on rayon's threads.
///
/// The format is detected from the content, not the file extension. The result is deterministic.
/// Units and the up axis are converted if the file states them, and are never guessed here.
///
/// # Errors
///
/// If the file is unreadable, broken, past a limit, or requires an unsupported extension. A
/// missing or corrupt texture is only a warning.
#[doc(alias("gltf", "glb", "obj", "stl", "ply", "fbx", "las", "laz"))]
pub fn load(path: impl AsRef<Path>) -> Result<Model, ImportError> {
    load_with_progress(path, &Progress::default())
}

/// Like [`load`], but another thread can watch or cancel it through `progress`.
///
/// # Errors
///
/// Those of [`load`], and [`ImportError::Cancelled`].
pub fn load_with_progress(
    path: impl AsRef<Path>,
    progress: &Progress,
) -> Result<Model, ImportError> {
    read_whole(path.as_ref(), progress).map(Model::with_depth_layers)
}

/// Like [`load`], for a file that is already in memory, such as one from `include_bytes!`.
///
/// `name` stands for its path, which need not exist. It names the model, and any files that the model
/// refers to are looked for beside it.
///
/// # Errors
///
/// Those of [`load`].
#[doc(alias("from_memory", "from_slice"))]
pub fn load_bytes(name: impl AsRef<Path>, bytes: &[u8]) -> Result<Model, ImportError> {
    let (path, progress) = (name.as_ref(), Progress::default());
    let mut job = Job::new(path, &progress);
    job.contents = Some(bytes);
    with_clusters(run(job)?, path, &progress).map(Model::with_depth_layers)
}

/// Like [`read`], with the [`PendingClusters`] built.
pub(crate) fn read_whole(path: &Path, progress: &Progress) -> Result<Model, ImportError> {
    with_clusters(read(path, progress)?, path, progress)
}

fn with_clusters(model: Model, path: &Path, progress: &Progress) -> Result<Model, ImportError> {
    let is_built = PendingClusters::of(&model).build(progress);
    is_built.then_some(model).ok_or_else(|| ImportError::Cancelled { path: path.into() })
}

/// Leaves out the depth layers, for a caller that will first change the model, and the
/// [`PendingClusters`].
pub(crate) fn read(path: &Path, progress: &Progress) -> Result<Model, ImportError> {
    run(Job::new(path, progress))
}

fn run(job: Job<'_>) -> Result<Model, ImportError> {
    let path = job.path;
    let model = format::load(&job).map_err(|error| error.with_path(path))?;
    for warning in job.into_warnings() {
        log::warn!("{}: {warning}", error::display_path(path));
    }
    Ok(model)
}

/// Reads a model file as [`load`] does, and reports on it. Nothing is logged.
///
/// # Errors
///
/// Those of `load`, except that an unsupported extension is reported and not refused.
#[doc(alias = "probe")]
pub fn inspect(path: impl AsRef<Path>) -> Result<Info, ImportError> {
    let (path, progress) = (path.as_ref(), Progress::default());
    let mut job = Job::new(path, &progress);
    job.optimize_meshes = false;
    let info = format::inspect(&job).map_err(|error| error.with_path(path))?;
    Ok(Info { file: error::display_path(path), warnings: job.into_warnings(), ..info })
}
