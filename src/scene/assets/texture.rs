use glam::{Affine2, Vec2};

use super::Image;

/// An image as a material reads it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Texture {
    /// The pixels.
    pub image: Image,
    /// How they are filtered and repeated.
    pub sampler: Sampler,
    /// 0 follows the mesh's [`uvs`](super::MeshData::uvs), and 1 its
    /// [`second_uvs`](super::MeshData::second_uvs). Other values are reserved.
    pub uv_set: u8,
    /// Multiplies the coordinates, first.
    pub scale: Vec2,
    /// Radians, as in `KHR_texture_transform`, second.
    pub rotation: f32,
    /// Is added to the coordinates, last.
    pub offset: Vec2,
}

impl Texture {
    /// Repeating, smoothly filtered, on the first set of coordinates.
    pub fn new(image: Image) -> Self {
        let sampler = Sampler::default();
        Self { image, sampler, uv_set: 0, scale: Vec2::ONE, rotation: 0.0, offset: Vec2::ZERO }
    }

    pub(crate) fn image_from_uv(&self) -> Affine2 {
        // V points down, so glTF's counter-clockwise is the negative angle.
        Affine2::from_scale_angle_translation(self.scale, -self.rotation, self.offset)
    }
}

/// How a texture is filtered and repeated. A wholly linear one is also anisotropic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sampler {
    /// Where a texel is larger than a pixel.
    pub magnify: Filter,
    /// Where it is smaller.
    pub minify: Filter,
    /// Between mip levels; `None` reads the largest alone.
    pub mipmap: Option<Filter>,
    /// Outside 0 to 1, along U and V.
    pub wrap: [Wrap; 2],
}

impl Default for Sampler {
    fn default() -> Self {
        let linear = Filter::Linear;
        Self { magnify: linear, minify: linear, mipmap: Some(linear), wrap: [Wrap::Repeat; 2] }
    }
}

/// How neighbouring texels are mixed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Filter {
    /// They are not.
    Nearest,
    /// By distance.
    Linear,
}

/// What lies beyond an image's edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// The image again.
    Repeat,
    /// The image again, mirrored each time.
    Mirror,
    /// The edge's own colour.
    Clamp,
}
