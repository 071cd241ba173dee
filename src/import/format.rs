//! Detects a model's format, and runs its reader.

use super::error::{Result, ensure, invalid};
use super::gltf;
use super::info::Info;
use super::io::signatures::{self, starts_with};
use super::io::{files, job::Job};
use crate::scene::Model;

type Reader = fn(Vec<u8>, &Job) -> Result<(Model, Info)>;

/// The formats other than glTF, by extension, which is also the name of the cargo feature.
const EXTENSIONS: [&str; 5] = ["obj", "stl", "ply", "fbx", "las"];
const READERS: &[(&str, Reader)] = &[
    #[cfg(feature = "obj")]
    ("obj", super::obj::read),
    #[cfg(feature = "stl")]
    ("stl", super::stl::read),
    #[cfg(feature = "ply")]
    ("ply", super::ply::read),
    #[cfg(feature = "fbx")]
    ("fbx", super::fbx::read),
    #[cfg(feature = "las")]
    ("las", super::las::read),
];

pub fn load(job: &Job) -> Result<Model> {
    match open(job)? {
        (bytes, None) => gltf::load(bytes, job),
        (bytes, Some(read)) => Ok(read(bytes, job)?.0),
    }
}

/// Reports on the file. The caller adds its path and the warnings.
pub fn inspect(job: &Job) -> Result<Info> {
    match open(job)? {
        (bytes, None) => gltf::inspect(bytes, job),
        (bytes, Some(read)) => Ok(read(bytes, job)?.1),
    }
}

/// Returns the file and its reader, which is `None` for glTF.
fn open(job: &Job) -> Result<(Vec<u8>, Option<Reader>)> {
    let extension = job.path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let identify = |head: &[u8], size| detect(head, size, &extension)?.map(reader).transpose();
    match job.contents {
        Some(bytes) => files::read_from(bytes, bytes.len() as u64, job, identify),
        None => files::read(job.path, job, identify),
    }
}

fn reader(format: &str) -> Result<Reader> {
    let found = READERS.iter().find(|(name, _)| *name == format).map(|&(_, reader)| reader);
    let name = format.to_uppercase();
    found.ok_or_else(|| invalid!("its format is {name}; build with the cargo feature `{format}`"))
}

/// Returns one of [`EXTENSIONS`], or `None` for glTF. The extension is the last resort.
fn detect(head: &[u8], size: u64, extension: &str) -> Result<Option<&'static str>> {
    if head.starts_with(b"glTF") {
        return Ok(None);
    }
    if head.starts_with(b"LASF") {
        return Ok(Some("las"));
    }
    // A binary STL file may start with anything, but its size follows from its triangle count.
    let count = head.get(80..).and_then(<[u8]>::first_chunk).map(|&it| u32::from_le_bytes(it));
    if count.is_some_and(|count| size == 84 + 50 * u64::from(count)) {
        return Ok(Some("stl"));
    }
    // Dropping byte-order marks and zeros makes UTF-16 look like ASCII.
    let text = Vec::from_iter(head.iter().copied().filter(|byte| (1..0x80).contains(byte)));
    let text = text.trim_ascii_start();
    let has_line = |starts: &[&[u8]]| {
        let mut lines = text.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii_start);
        lines.any(|line| starts.iter().any(|start| line.starts_with(start)))
    };
    let named = EXTENSIONS.into_iter().find(|&known| known == extension);
    let wrong_format =
        || signatures::wrong_format(head, extension, "glTF, OBJ, STL, PLY, FBX or LAS");

    if head.starts_with(b"Kaydara FBX") || text.starts_with(b"; FBX") {
        Ok(Some("fbx"))
    } else if signatures::identify(head, extension).is_some() {
        Err(wrong_format())
    } else if starts_with(text, b"ply") && text.get(3).is_none_or(u8::is_ascii_whitespace) {
        Ok(Some("ply"))
    } else if starts_with(text, b"solid") {
        Ok(Some("stl"))
    } else if has_line(&[b"FBXHeaderExtension:"]) {
        Ok(Some("fbx"))
    } else if named == Some("stl") && head.contains(&0) {
        Ok(named)
    } else if has_line(&[b"v ", b"v\t", b"mtllib "]) && (is_text(head) || named == Some("obj")) {
        Ok(Some("obj"))
    } else if (named.is_none() || text.starts_with(b"{")) && gltf::recognize(head)? {
        Ok(None)
    } else {
        ensure!(!has_line(&[b"newmtl "]), "it is an MTL file, which has no shapes; open the OBJ");
        named.map(Some).ok_or_else(wrong_format)
    }
}

/// Whether there is no control character but white space and the zeros of UTF-16.
fn is_text(head: &[u8]) -> bool {
    !head.iter().any(|byte| (1..9).contains(byte))
}
