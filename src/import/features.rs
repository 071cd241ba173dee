//! The cargo features that a file may need. The readers and the error messages share this table.

/// An extension, the cargo feature that provides it, and whether that feature is enabled.
pub const OPTIONAL: [(&str, &str, bool); 3] = [
    ("EXT_texture_webp", "webp", cfg!(feature = "webp")),
    ("KHR_draco_mesh_compression", "draco", cfg!(feature = "draco")),
    ("KHR_texture_basisu", "basisu", cfg!(feature = "basisu")),
];
