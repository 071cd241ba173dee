//! Which parts of the shaders a surface needs. The numbers are those of `variant.glsl`.

use glam::Vec3;

use super::vertices::Attributes;
use crate::scene::{AlphaMode, Material, Slot, Topology};

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
    pub struct Features: u32 {
        const UNLIT = 1;
        const MASKED = 1 << 1;
        const BLENDED = 1 << 2;
        const EMISSIVE = 1 << 3;
        const SPECULAR = 1 << 4;
        const CLEARCOAT = 1 << 5;
        const SHEEN = 1 << 6;
        const TRANSMISSION = 1 << 7;
        const VOLUME = 1 << 8;
        const DISPERSION = 1 << 9;
        const IRIDESCENCE = 1 << 10;
        const ANISOTROPY = 1 << 11;
        const GLOSSINESS = 1 << 12;
        const UV_TRANSFORMS = 1 << 13;
        /// Occlusion is the red of the metallic-roughness texture, so one reading gives all three.
        const PACKED_OCCLUSION = 1 << 17;
        const METALLIC = 1 << 18;
        // These three come from the scene, not the material.
        const ENVIRONMENT = 1 << 14;
        const LIGHTS = 1 << 15;
        const SHADOWS = 1 << 16;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pass {
    Eyes,
    /// The linear picture that transmissive surfaces look through.
    OpaquePicture,
    Occluders,
    Shadow,
    /// The outside view, coloured by level of detail. No style holds its pipelines.
    Levels,
}

/// What a material asks of a pipeline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Look {
    pub features: Features,
    /// A bit for each slot that has a texture.
    pub maps: u32,
    /// A bit for each slot that follows the second coordinates.
    pub second_uvs: u32,
}

/// All that tells one surface's pipelines from another's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variant {
    pub look: Look,
    pub attributes: Attributes,
    pub topology: Topology,
}

impl Look {
    pub fn of(material: &Material) -> Self {
        let mut look = Self::default();
        for (slot, texture) in material.textures() {
            look.maps |= 1 << slot as u32;
            look.second_uvs |= u32::from(texture.uv_set != 0) << slot as u32;
            if texture.image_from_uv() != glam::Affine2::IDENTITY {
                look.features |= Features::UV_TRANSFORMS;
            }
        }
        let has_map = |slot| material.texture(slot).is_some();
        let specular = (material.ior, material.specular, material.specular_color)
            != (1.5, 1.0, Vec3::ONE)
            || has_map(Slot::Specular)
            || has_map(Slot::SpecularColor);
        let volume = material.transmission > 0.0 && material.thickness > 0.0;
        let packed = material
            .texture(Slot::Occlusion)
            .is_some_and(|occlusion| material.texture(Slot::MetallicRoughness) == Some(occlusion));
        for (feature, wanted) in [
            (Features::PACKED_OCCLUSION, packed),
            (Features::METALLIC, material.metallic > 0.0),
            (Features::UNLIT, material.unlit),
            (Features::MASKED, material.alpha_mode == AlphaMode::Mask),
            (Features::BLENDED, material.alpha_mode == AlphaMode::Blend),
            (Features::EMISSIVE, material.emissive != Vec3::ZERO),
            (Features::SPECULAR, specular),
            (Features::CLEARCOAT, material.clearcoat > 0.0),
            (Features::SHEEN, material.sheen_color != Vec3::ZERO),
            (Features::TRANSMISSION, material.transmission > 0.0),
            (Features::VOLUME, volume),
            (Features::DISPERSION, volume && material.dispersion > 0.0),
            (Features::IRIDESCENCE, material.iridescence > 0.0),
            (Features::ANISOTROPY, material.anisotropy > 0.0),
            (Features::GLOSSINESS, material.glossiness.is_some()),
        ] {
            look.features.set(feature, wanted);
        }
        look
    }

    /// Only the base colour and what becomes of its alpha.
    fn unlit(self) -> Self {
        let kept = Features::MASKED | Features::BLENDED | Features::UV_TRANSFORMS;
        let base_color = 1 << Slot::BaseColor as u32;
        Self {
            features: self.features & kept | Features::UNLIT,
            maps: self.maps & base_color,
            second_uvs: self.second_uvs & base_color,
        }
    }
}

impl Variant {
    pub fn new(look: Look, lighting: Features, attributes: Attributes, topology: Topology) -> Self {
        let shadeable = topology == Topology::Triangles || attributes.contains(Attributes::NORMALS);
        let lit = shadeable && !look.features.contains(Features::UNLIT);
        let look =
            if lit { Look { features: look.features | lighting, ..look } } else { look.unlit() };
        Self { look, attributes, topology }
    }

    pub fn has(&self, any: Features) -> bool {
        self.look.features.intersects(any)
    }

    /// Whether its fragments need no more than a position and a normal; see `varyings.glsl`.
    pub fn is_plain(&self) -> bool {
        self.look.maps == 0
            && !self.attributes.contains(Attributes::COLORS)
            && !self.has(Features::ANISOTROPY | Features::MASKED)
    }

    /// With no more than a pass needs, so that variants share pipelines; `None` if it is not drawn.
    pub fn in_pass(self, pass: Pass) -> Option<Self> {
        let solid = self.topology == Topology::Triangles
            && !self.has(Features::BLENDED | Features::TRANSMISSION);
        let depth_only = Self { look: Look::default(), ..self };
        match pass {
            Pass::Eyes => Some(self),
            Pass::Levels => Some(depth_only),
            Pass::OpaquePicture => (!self.has(Features::TRANSMISSION)).then_some(self),
            Pass::Occluders => (solid && !self.has(Features::MASKED)).then_some(depth_only),
            Pass::Shadow if self.has(Features::MASKED) => {
                solid.then(|| Self { look: self.look.unlit(), ..self })
            }
            Pass::Shadow => solid.then_some(depth_only),
        }
    }
}
