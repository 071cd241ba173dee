use glam::{Affine2, Vec2};

use super::Image;

/// An image, with the sampler and UV transform through which a material reads it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Texture {
    /// The pixels.
    pub image: Image,
    /// How the image is filtered and wrapped.
    pub sampler: Sampler,
    /// Selects the mesh's [`uvs`](super::MeshData::uvs) if 0, and its
    /// [`second_uvs`](super::MeshData::second_uvs) if 1. Other values are reserved.
    pub uv_set: u8,
    /// The scale of the coordinates, which is applied first.
    pub scale: Vec2,
    /// The rotation in radians, as in `KHR_texture_transform`, which is applied second.
    pub rotation: f32,
    /// The offset of the coordinates, which is applied last.
    pub offset: Vec2,
}

impl Texture {
    /// Creates a repeating, linearly filtered texture that uses the first set of coordinates.
    pub fn new(image: Image) -> Self {
        let sampler = Sampler::default();
        Self { image, sampler, uv_set: 0, scale: Vec2::ONE, rotation: 0.0, offset: Vec2::ZERO }
    }

    pub(crate) fn image_from_uv(&self) -> Affine2 {
        // V points down, so glTF's counter-clockwise is the negative angle.
        Affine2::from_scale_angle_translation(self.scale, -self.rotation, self.offset)
    }
}

/// How a texture is filtered and wrapped. If all three filters are linear, filtering is also
/// anisotropic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sampler {
    /// The filter that is used where a texel is larger than a pixel.
    #[doc(alias = "mag_filter")]
    pub magnify: Filter,
    /// The filter that is used where a texel is smaller than a pixel.
    #[doc(alias = "min_filter")]
    pub minify: Filter,
    /// The filter between mip levels. `None` reads only the largest level.
    pub mipmap: Option<Filter>,
    /// The wrap modes along U and V.
    pub wrap: [Wrap; 2],
}

impl Default for Sampler {
    fn default() -> Self {
        let linear = Filter::Linear;
        Self { magnify: linear, minify: linear, mipmap: Some(linear), wrap: [Wrap::Repeat; 2] }
    }
}

/// How neighbouring texels are interpolated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Filter {
    /// Uses the nearest texel.
    Nearest,
    /// Interpolates linearly between texels.
    Linear,
}

/// How coordinates outside 0 to 1 are treated.
#[doc(alias = "address mode")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// The image repeats.
    Repeat,
    /// The image repeats, mirrored each time.
    Mirror,
    /// Coordinates are clamped to the image's edge.
    Clamp,
}
