//! Identifies a file of the wrong format, so that the error can say what to do with it.

use crate::import::error::{ReadError, invalid};

const UNPACK: &str = "unpack it first";
const BLENDER: &str = "convert it first, with Blender for example";
const DOWNLOAD: &str = "download the file itself";
const OTHER: &str = "choose another file";

/// The name of a format, and advice on it.
type Known = (&'static str, &'static str);

const BLEND: Known = ("a Blender file", "open it in Blender, which is free, and export it as glTF");
const USD: Known = ("a USD file", "convert it to glTF with Blender, which is free");
const STEP: Known = ("a STEP file", "convert it to glTF with FreeCAD, which is free");
const IFC: Known =
    ("an IFC file", "convert it to glTF with IfcOpenShell's IfcConvert, which is free");
const SKP: Known = (
    "a SketchUp (SKP) file",
    "convert it to glTF with Blender and the SketchUp Importer add-on, which are free",
);
const RHINO: Known = (
    "a Rhino (3DM) file",
    "convert it to glTF with Blender and the import_3dm add-on, which are free",
);

const SIGNATURES: &[(&[u8], Known)] = &[
    (b"PK\x03\x04", ("a ZIP archive (or 3MF)", UNPACK)),
    (b"\x1F\x8B", ("a gzip archive", UNPACK)),
    (b"7z\xBC\xAF", ("a 7-Zip archive", UNPACK)),
    (b"Rar!", ("a RAR archive", UNPACK)),
    (b"\x28\xB5\x2F\xFD", ("a Zstandard archive (or a Blender file)", UNPACK)),
    (b"BLENDER", BLEND),
    (b"PXR-USDC", USD),
    (b"#usda", USD),
    (b"ISO-10303", STEP),
    (b"\xFF\xFE\xFF\x0ES\0k\0e\0t\0c\0h\0U\0p", SKP),
    (b"3D Geometry File Format", RHINO),
    (b"ASTM-E57", ("an E57 scan", "convert it to LAZ with CloudCompare or PDAL, which are free")),
    (b"DRACO", ("a bare Draco mesh", BLENDER)),
    (b"v/1\x01", ("an OpenEXR image", BLENDER)),
    (b"<?xml", ("an XML file, such as COLLADA", BLENDER)),
    (b"<!DOCTYPE html", ("a web page", DOWNLOAD)),
    (b"<html", ("a web page", DOWNLOAD)),
    (b"\x89PNG", ("a PNG image", OTHER)),
    (b"\xFF\xD8\xFF", ("a JPEG image", OTHER)),
    (b"#?RADIANCE", ("an HDR environment", OTHER)),
    (b"glTF", ("a glTF model", OTHER)),
    (b"Kaydara FBX", ("an FBX model", OTHER)),
];

/// Identifies a file from its first bytes. The lower-case extension only tells archives apart.
pub fn identify(head: &[u8], extension: &str) -> Option<Known> {
    let head = head.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(head).trim_ascii_start();
    let &(_, known) = SIGNATURES.iter().find(|(magic, _)| starts_with(head, magic))?;
    let holds = |part: &[u8]| (0..head.len()).any(|at| starts_with(&head[at..], part));
    Some(match (known, extension) {
        (STEP, _) if holds(b"'IFC2") || holds(b"'IFC4") => IFC,
        ((_, UNPACK), "blend") => BLEND,
        ((_, UNPACK), "usdz") => USD,
        ((_, UNPACK), "ifczip") => IFC,
        _ => known,
    })
}

/// The error for a file that is not `wanted`, naming its real format if that is known.
pub fn wrong_format(head: &[u8], extension: &str, wanted: &str) -> ReadError {
    match identify(head, extension) {
        Some((format, advice)) => invalid!("it is {format}, not {wanted}; {advice}"),
        None => invalid!("it is not {wanted}; {BLENDER}"),
    }
}

/// Ignores letter case.
pub fn starts_with(bytes: &[u8], prefix: &[u8]) -> bool {
    bytes.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
}
