//! Reads regular files only.

use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::Path;

use super::job::Job;
use super::limits;
use crate::import::error::{Result, ensure};

/// How many bytes are read to detect the format.
const HEAD_BYTES: u64 = 16 << 10;
/// How many bytes are read between checks for cancellation.
const CHUNK_BYTES: u64 = 16 << 20;

/// Reads a whole file, unless `identify` rejects it on seeing its first bytes and its size.
pub fn read<T>(
    path: &Path,
    job: &Job,
    identify: impl FnOnce(&[u8], u64) -> Result<T>,
) -> Result<(Vec<u8>, T)> {
    job.record_source(path);
    // Opening a pipe blocks, so check before opening, and again in case the path has changed.
    regular_file_size(&path.metadata()?)?;
    let file = File::open(path)?;
    let size = regular_file_size(&file.metadata()?)?;
    read_from(file, size, job, identify)
}

pub fn read_from<T>(
    file: impl Read,
    size: u64,
    job: &Job,
    identify: impl FnOnce(&[u8], u64) -> Result<T>,
) -> Result<(Vec<u8>, T)> {
    limits::check(size, limits::MAX_FILE_BYTES, "bytes in one file")?;
    // The kernel's endless pseudo-files report a size of zero, so never read past the size.
    let mut file = file.take(size);

    let mut bytes = Vec::new();
    file.by_ref().take(HEAD_BYTES).read_to_end(&mut bytes)?;
    ensure!(!bytes.is_empty(), "the file is empty; download or export it again");
    ensure!(
        !bytes.starts_with(b"version https://git-lfs"),
        "it is a Git LFS pointer, not the file itself; run `git lfs pull`"
    );
    let identity = identify(&bytes, size)?;
    bytes.try_reserve_exact(file.limit() as usize).map_err(io::Error::from)?;
    while file.by_ref().take(CHUNK_BYTES).read_to_end(&mut bytes)? > 0 {
        job.check_cancelled()?;
    }
    Ok((bytes, identity))
}

fn regular_file_size(metadata: &Metadata) -> Result<u64> {
    ensure!(!metadata.is_dir(), "it is a folder; name a file in it");
    ensure!(metadata.is_file(), "it is a device or a pipe, and only ordinary files are read");
    Ok(metadata.len())
}
