//! Reads glTF 2.0 files, `.glb` and `.gltf`, into a [`Model`].
//!
//! ```no_run
//! let model = vergence::import::load("building.glb")?;
//! println!("{} has {} clips", model.name(), model.clips().count());
//! # Ok::<(), vergence::import::ImportError>(())
//! ```
//!
//! No file is trusted. Every index and count is checked, and what will be decoded is added up and
//! held against a limit before it is allocated. What can be repaired is a warning through [`log`].
//! `docs/files.md` lists what is tolerated, what is refused, and the limits.
//!
//! The schema is this module's own rather than the `gltf` crate's, which rounds translations to
//! `f32`, refuses whole numbers written as `4.0`, and lacks most extensions.

mod accessor;
mod animation;
mod assemble;
mod buffers;
mod container;
#[cfg(feature = "draco")]
mod draco;
mod error;
mod extensions;
mod files;
mod geometry;
mod hdr;
mod images;
mod indices;
mod info;
mod job;
#[cfg(feature = "basisu")]
mod ktx;
mod limits;
mod materials;
mod meshes;
mod meshopt;
mod nodes;
mod properties;
mod repair;
mod schema;
mod sources;
mod tangents;
#[cfg(test)]
mod tests;
mod uri;

use std::path::Path;

pub use error::ImportError;
pub(crate) use hdr::load_hdr;
pub use info::{ClipInfo, ImageInfo, Info, inspect};
pub use job::Progress;
pub(crate) use sources::Sources;

use crate::scene::Model;
use assemble::Source;
use error::Fault;
use job::Job;

/// Reads a glTF file and the files that it names, decoding on rayon's threads.
///
/// The format is told by content, not by the file's extension. The same files always give the
/// same model.
///
/// # Errors
///
/// If the file is unreadable, broken, past a limit, or requires an unsupported extension. A
/// missing or corrupt texture is only a warning.
pub fn load(path: impl AsRef<Path>) -> Result<Model, ImportError> {
    load_with_progress(path, &Progress::default())
}

/// As [`load`], while another thread watches or cancels it through `progress`.
///
/// # Errors
///
/// Those of [`load`], and [`ImportError::Cancelled`].
pub fn load_with_progress(
    path: impl AsRef<Path>,
    progress: &Progress,
) -> Result<Model, ImportError> {
    let path = path.as_ref();
    let job = Job::new(path, progress);
    let model = run(&job).map_err(|fault| fault.in_file(path))?;
    for warning in job.into_warnings() {
        log::warn!("{}: {warning}", error::shown(path));
    }
    Ok(model)
}

fn run(job: &Job) -> Result<Model, Fault> {
    let source = Source::open(job)?;
    let missing = extensions::unsupported(&source.document.extensions_required);
    if !missing.is_empty() {
        return Err(Fault::Unsupported(missing));
    }
    Ok(source.assemble(job)?.model)
}
