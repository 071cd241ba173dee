//! Which parts of the shaders a surface needs.

use glam::Vec3;

use super::{Pass, VertexAttributes};
use crate::render::interface::constants::*;
use crate::scene::{AlphaMode, Material, Opacity, Program, Slot, Topology};

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
    pub struct FeatureFlags: u32 {
        const UNLIT = UNLIT;
        const MASKED = MASKED;
        const BLENDED = BLENDED;
        const METALLIC = METALLIC;
        const EMISSIVE = EMISSIVE;
        const SPECULAR = SPECULAR;
        const CLEARCOAT = CLEARCOAT;
        const SHEEN = SHEEN;
        const TRANSMISSION = TRANSMISSION;
        const DIFFUSE_TRANSMISSION = DIFFUSE_TRANSMISSION;
        const VOLUME = VOLUME;
        const DISPERSION = DISPERSION;
        const IRIDESCENCE = IRIDESCENCE;
        const ANISOTROPY = ANISOTROPY;
        const GLOSSINESS = GLOSSINESS;
        const UV_TRANSFORMS = UV_TRANSFORMS;
        /// Occlusion is the red of the metallic-roughness texture, so one sample gives all three.
        const PACKED_OCCLUSION = PACKED_OCCLUSION;
        /// These two say what the base colour texture holds; see `AlphaEncoding`.
        const PREMULTIPLIED = PREMULTIPLIED;
        const COVERAGE_MIPS = COVERAGE_MIPS;
        /// With `MASKED` it draws a blended surface's opaque fragments, and with `BLENDED` the rest.
        const TWO_PASS_ALPHA = TWO_PASS_ALPHA;
        /// Of a point cloud, whose points are discs as wide as their spacing.
        const SIZED_POINTS = SIZED_POINTS;
        /// A program's own shader moves its vertices.
        const DISPLACED = 1 << 31;
        // These five come from the scene, not the material.
        const IBL = IBL;
        const LIGHTS = LIGHTS;
        const SHADOWS = SHADOWS;
        const BAKED_LIGHT = BAKED_LIGHT;
        const SECTION = SECTION;
    }
}

/// Where the shaders find a slot's texture among a material's.
pub fn map_index(slot: Slot) -> u32 {
    match slot {
        Slot::BaseColor => BASE_COLOR_MAP,
        Slot::MetallicRoughness => METALLIC_ROUGHNESS_MAP,
        Slot::Normal => NORMAL_MAP,
        Slot::Occlusion => OCCLUSION_MAP,
        Slot::Emissive => EMISSIVE_MAP,
        Slot::Specular => SPECULAR_MAP,
        Slot::SpecularColor => SPECULAR_COLOR_MAP,
        Slot::Clearcoat => CLEARCOAT_MAP,
        Slot::ClearcoatRoughness => CLEARCOAT_ROUGHNESS_MAP,
        Slot::ClearcoatNormal => CLEARCOAT_NORMAL_MAP,
        Slot::SheenColor => SHEEN_COLOR_MAP,
        Slot::SheenRoughness => SHEEN_ROUGHNESS_MAP,
        Slot::Transmission => TRANSMISSION_MAP,
        Slot::Thickness => THICKNESS_MAP,
        Slot::Iridescence => IRIDESCENCE_MAP,
        Slot::IridescenceThickness => IRIDESCENCE_THICKNESS_MAP,
        Slot::Anisotropy => ANISOTROPY_MAP,
        Slot::SpecularGlossiness => SPECULAR_GLOSSINESS_MAP,
        Slot::DiffuseTransmission => DIFFUSE_TRANSMISSION_MAP,
        Slot::DiffuseTransmissionColor => DIFFUSE_TRANSMISSION_COLOR_MAP,
    }
}

/// What a material asks of a pipeline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MaterialFeatures {
    pub flags: FeatureFlags,
    /// A bit for each slot that has a texture.
    pub maps: u32,
    /// A bit for each slot that uses the second UV set.
    pub second_uvs: u32,
    /// The id of a program's own shader, or zero.
    pub program: u32,
}

/// All that tells one surface's pipelines from another's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ShaderVariant {
    pub features: MaterialFeatures,
    pub attributes: VertexAttributes,
    pub topology: Topology,
    /// As the shaders number them.
    pub tone_map: u32,
}

impl MaterialFeatures {
    pub fn of(material: &Material, program: Option<&Program>) -> Self {
        let mut features = Self::default();
        for (slot, texture) in material.textures() {
            features.maps |= 1 << map_index(slot);
            features.second_uvs |= u32::from(texture.uv_set != 0) << map_index(slot);
            if texture.image_from_uv() != glam::Affine2::IDENTITY {
                features.flags |= FeatureFlags::UV_TRANSFORMS;
            }
        }
        let has_map = |slot| material.texture(slot).is_some();
        let specular = (material.ior, material.specular, material.specular_color)
            != (1.5, 1.0, Vec3::ONE)
            || has_map(Slot::Specular)
            || has_map(Slot::SpecularColor);
        let transmits = material.transmission > 0.0 || material.diffuse_transmission > 0.0;
        let volume = transmits && material.thickness > 0.0;
        let packed = material
            .texture(Slot::Occlusion)
            .is_some_and(|occlusion| material.texture(Slot::MetallicRoughness) == Some(occlusion));
        for (feature, wanted) in [
            (FeatureFlags::PACKED_OCCLUSION, packed),
            (FeatureFlags::METALLIC, material.metallic > 0.0),
            (FeatureFlags::UNLIT, material.unlit),
            (FeatureFlags::MASKED, material.alpha_mode == AlphaMode::Mask && material.uses_alpha()),
            (FeatureFlags::BLENDED, material.alpha_mode == AlphaMode::Blend),
            (FeatureFlags::EMISSIVE, material.emissive != Vec3::ZERO),
            (FeatureFlags::SPECULAR, specular),
            (FeatureFlags::CLEARCOAT, material.clearcoat > 0.0),
            (FeatureFlags::SHEEN, material.sheen_color != Vec3::ZERO),
            (FeatureFlags::TRANSMISSION, material.transmission > 0.0),
            (FeatureFlags::DIFFUSE_TRANSMISSION, material.diffuse_transmission > 0.0),
            (FeatureFlags::VOLUME, volume),
            (FeatureFlags::DISPERSION, volume && material.dispersion > 0.0),
            (FeatureFlags::IRIDESCENCE, material.iridescence > 0.0),
            (FeatureFlags::ANISOTROPY, material.anisotropy > 0.0),
            (FeatureFlags::GLOSSINESS, material.glossiness.is_some()),
        ] {
            features.flags.set(feature, wanted);
        }
        if let Some(program) = program {
            features.program = program.id;
            features.flags |= FeatureFlags::METALLIC;
            features.flags.set(FeatureFlags::DISPLACED, program.moves_vertices);
            features.flags.set(FeatureFlags::MASKED, material.opacity() == Some(Opacity::Mixed));
        }
        features
    }

    /// Only the base colour and what becomes of its alpha.
    fn unlit(self) -> Self {
        let kept = FeatureFlags::MASKED
            | FeatureFlags::BLENDED
            | FeatureFlags::UV_TRANSFORMS
            | FeatureFlags::PREMULTIPLIED
            | FeatureFlags::COVERAGE_MIPS
            | FeatureFlags::TWO_PASS_ALPHA
            | FeatureFlags::DISPLACED
            | FeatureFlags::SECTION;
        let base_color = 1 << BASE_COLOR_MAP;
        Self {
            flags: self.flags & kept | FeatureFlags::UNLIT,
            maps: self.maps & base_color,
            second_uvs: self.second_uvs & base_color,
            ..self
        }
    }
}

impl ShaderVariant {
    pub fn new(
        features: MaterialFeatures,
        (lighting, tone_map): (FeatureFlags, u32),
        attributes: VertexAttributes,
        topology: Topology,
    ) -> Self {
        let shadeable =
            topology == Topology::Triangles || attributes.contains(VertexAttributes::NORMALS);
        let lit = shadeable && !features.flags.contains(FeatureFlags::UNLIT);
        let features = MaterialFeatures { flags: features.flags | lighting, ..features };
        match lit {
            true => Self { features, attributes, topology, tone_map },
            false => Self { features: features.unlit(), attributes, topology, tone_map: 0 },
        }
    }

    pub fn has(&self, any: FeatureFlags) -> bool {
        self.features.flags.intersects(any)
    }

    /// Whether its fragments need no more than a position and a normal; see `varyings.glsl`.
    pub fn is_untextured(&self) -> bool {
        self.features.maps == 0
            && !self.attributes.contains(VertexAttributes::COLORS)
            && !self.has(FeatureFlags::ANISOTROPY | FeatureFlags::MASKED | FeatureFlags::SECTION)
    }

    fn without_lighting(self) -> Self {
        use FeatureFlags as Flags;
        let flags =
            self.features.flags - Flags::IBL - Flags::LIGHTS - Flags::SHADOWS - Flags::BAKED_LIGHT;
        Self { features: MaterialFeatures { flags, ..self.features }, ..self }
    }

    pub fn geometry_only(self) -> Self {
        let flags = self.features.flags & (FeatureFlags::SECTION | FeatureFlags::DISPLACED);
        let program = if self.has(FeatureFlags::DISPLACED) { self.features.program } else { 0 };
        Self {
            features: MaterialFeatures { flags, program, ..Default::default() },
            tone_map: 0,
            ..self
        }
    }

    /// With no more than a pass needs, so that variants share pipelines; `None` if it is not drawn.
    pub fn in_pass(self, pass: Pass) -> Option<Self> {
        let opaque = self.topology == Topology::Triangles
            && !self.has(FeatureFlags::BLENDED | FeatureFlags::TRANSMISSION);
        let depth_only = self.geometry_only();
        let glass = self.has(FeatureFlags::TRANSMISSION) && !self.has(FeatureFlags::BLENDED);
        match pass {
            Pass::Forward => Some(self),
            Pass::LodDebug => Some(depth_only),
            Pass::Transmission => (!self.has(FeatureFlags::TRANSMISSION)).then_some(self),
            Pass::TransmissionTiles => {
                self.has(FeatureFlags::TRANSMISSION).then(|| self.without_lighting())
            }
            Pass::NearestGlass => glass.then_some(depth_only),
            Pass::FarGlass => glass.then(|| self.without_lighting()),
            Pass::DepthPrepass => (opaque && !self.has(FeatureFlags::MASKED)).then_some(depth_only),
            Pass::Shadow if self.has(FeatureFlags::MASKED) => {
                opaque.then(|| Self { features: self.features.unlit(), tone_map: 0, ..self })
            }
            Pass::Shadow => opaque.then_some(depth_only),
        }
    }
}
