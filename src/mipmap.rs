//! The sizes of an image's mip levels, on which files, the scene and Vulkan all agree.

/// The number of levels in a full mip chain, down to one pixel.
pub(crate) fn count([width, height]: [u32; 2]) -> u32 {
    width.max(height).max(1).ilog2() + 1
}

/// Level 0 is the image itself.
pub(crate) fn size(size: [u32; 2], level: u32) -> [u32; 2] {
    size.map(|side| side.unbounded_shr(level).max(1))
}
