//! Importing files, as a user of the library sees it. What files decode to is tested beside the
//! importer, in `src/import/tests`.
#![cfg(feature = "renderer")]
#![allow(clippy::unwrap_used, reason = "the helpers are test code too")]

mod access;
#[cfg(all(feature = "obj", feature = "stl", feature = "ply", feature = "fbx"))]
mod formats;
#[path = "../gltf_builder/mod.rs"]
mod gltf_builder;
mod info;
mod limits;
mod loading;
#[path = "../model_builder/mod.rs"]
mod model_builder;
mod refusals;

use std::path::Path;

use tempfile::TempDir;
use vergence::import::{self, ImportError};

/// Writes `model.glb` in a new temporary folder.
fn write_model(file: &[u8]) -> (TempDir, std::path::PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.glb");
    std::fs::write(&path, file).unwrap();
    (folder, path)
}

/// The message must name the file and the cause, in one plain line.
#[track_caller]
fn assert_path_refused(path: &Path, cause: &str) -> ImportError {
    let Err(error) = import::load(path) else { panic!("it loaded, in spite of: {cause}") };
    let message = error.to_string();
    assert!(message.starts_with(&format!("{}: ", path.display())), "{message}");
    assert!(message.contains(cause), "{message:?} lacks {cause:?}");
    assert!(!message.contains(char::is_control), "{message:?}");
    error
}

#[track_caller]
fn assert_refused(file: &[u8], cause: &str) -> ImportError {
    let (_folder, path) = write_model(file);
    assert_path_refused(&path, cause)
}
