//! Reads regular files only, and identifies files of the wrong format.

use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::Path;

use super::job::Job;
use super::limits;
use crate::import::error::{Result, ensure, invalid};

/// How many bytes are read to detect the format.
const HEAD_BYTES: u64 = 1024;
/// How many bytes are read between checks for cancellation.
const CHUNK_BYTES: u64 = 16 << 20;

/// Reads a whole file, unless `check_head` rejects its first bytes.
pub fn read(path: &Path, job: &Job, check_head: fn(&[u8]) -> Result<()>) -> Result<Vec<u8>> {
    job.record_source(path);
    // Opening a pipe blocks, so check before opening, and again in case the path has changed.
    regular_file_size(&path.metadata()?)?;
    let file = File::open(path)?;
    let size = regular_file_size(&file.metadata()?)?;
    // The kernel's endless pseudo-files report a size of zero, so never read past the size.
    let mut file = file.take(size);

    let mut bytes = Vec::new();
    file.by_ref().take(HEAD_BYTES).read_to_end(&mut bytes)?;
    ensure!(!bytes.is_empty(), "the file is empty; download or export it again");
    ensure!(
        !bytes.starts_with(b"version https://git-lfs"),
        "it is a Git LFS pointer, not the file itself; run `git lfs pull`"
    );
    check_head(&bytes)?;
    bytes.try_reserve_exact(file.limit() as usize).map_err(io::Error::from)?;
    while file.by_ref().take(CHUNK_BYTES).read_to_end(&mut bytes)? > 0 {
        job.check_cancelled()?;
    }
    Ok(bytes)
}

fn regular_file_size(metadata: &Metadata) -> Result<u64> {
    ensure!(!metadata.is_dir(), "it is a folder; name a file in it");
    ensure!(metadata.is_file(), "it is a device or a pipe, and only ordinary files are read");
    limits::check(metadata.len(), limits::MAX_FILE_BYTES, "bytes in one file")?;
    Ok(metadata.len())
}

/// Returns the error for a file that is not `wanted`, naming its real format if that is known.
pub fn wrong_format<T>(head: &[u8], wanted: &str) -> Result<T> {
    const UNPACK: &str = "unpack it first";
    const CONVERT: &str = "convert it first, with Blender for example";
    const DOWNLOAD: &str = "download the file itself";
    const OTHER: &str = "choose another file";
    const KNOWN: &[(&[u8], &str, &str)] = &[
        (b"PK\x03\x04", "a ZIP archive (or USDZ, or 3MF)", UNPACK),
        (b"\x1F\x8B", "a gzip archive", UNPACK),
        (b"7z\xBC\xAF", "a 7-Zip archive", UNPACK),
        (b"Rar!", "a RAR archive", UNPACK),
        (b"\x28\xB5\x2F\xFD", "a Zstandard archive (or a Blender file)", UNPACK),
        (b"Kaydara FBX", "an FBX file", CONVERT),
        (b"; FBX", "an FBX file", CONVERT),
        (b"BLENDER", "a Blender file", CONVERT),
        (b"PXR-USDC", "a USD file", CONVERT),
        (b"#usda", "a USD file", CONVERT),
        (b"ply", "a PLY file", CONVERT),
        (b"solid", "an STL file", CONVERT),
        (b"ISO-10303", "a STEP or IFC file", CONVERT),
        (b"DRACO", "a bare Draco mesh", CONVERT),
        (b"v/1\x01", "an OpenEXR image", CONVERT),
        (b"<?xml", "an XML file, such as COLLADA", CONVERT),
        (b"<!DOCTYPE html", "a web page", DOWNLOAD),
        (b"<html", "a web page", DOWNLOAD),
        (b"\x89PNG", "a PNG image", OTHER),
        (b"\xFF\xD8\xFF", "a JPEG image", OTHER),
        (b"#?RADIANCE", "an HDR environment", OTHER),
        (b"glTF", "a glTF model", OTHER),
    ];
    let head = head.trim_ascii_start();
    let starts =
        |magic: &[u8]| head.get(..magic.len()).is_some_and(|it| it.eq_ignore_ascii_case(magic));
    let is_obj = (head.split(|&byte| byte == b'\n'))
        .any(|line| line.starts_with(b"v ") || line.starts_with(b"mtllib "));
    Err(match KNOWN.iter().find(|(magic, ..)| starts(magic)) {
        Some((_, format, advice)) => invalid!("it is {format}, not {wanted}; {advice}"),
        None if is_obj => invalid!("it is an OBJ file, not {wanted}; {CONVERT}"),
        None => invalid!("it is not {wanted}; {CONVERT}"),
    })
}
