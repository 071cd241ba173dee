//! How a material's alpha is drawn.

use super::{FeatureFlags, MaterialFeatures};
pub(crate) use crate::bake::AlphaEncoding;
use crate::scene::{AlphaMode, Material, Opacity, Slot};

impl AlphaEncoding {
    pub fn of(material: &Material) -> Self {
        let texture = material.texture(Slot::BaseColor);
        let Some(texture) = texture.filter(|_| material.texture_opacity() != Opacity::Opaque)
        else {
            return Self::Straight;
        };
        // Its pixels go to the GPU as they are.
        if texture.image.is_editable() {
            return Self::Straight;
        }
        let has_mipmaps = texture.sampler.mipmap.is_some() && texture.image.size() != [1, 1];
        if material.alpha_mode == AlphaMode::Mask && has_mipmaps {
            let threshold = (255.0 * material.alpha_cutoff / material.base_color.w).ceil() as u8;
            return Self::Coverage { threshold };
        }
        Self::Premultiplied
    }

    pub fn flags(self) -> FeatureFlags {
        match self {
            Self::Straight => FeatureFlags::empty(),
            Self::Premultiplied => FeatureFlags::PREMULTIPLIED,
            Self::Coverage { .. } => FeatureFlags::PREMULTIPLIED | FeatureFlags::COVERAGE_MIPS,
        }
    }
}

impl MaterialFeatures {
    /// What a surface of this `opacity` is drawn with, and what its opaque fragments are drawn with
    /// first if it takes two passes. Those write depth, so a blended figure hides its own far side
    /// (Scheuermann 2004, "Practical Real-Time Hair Rendering and Shading").
    pub fn for_opacity(self, opacity: Opacity, allow_two_passes: bool) -> (Self, Option<Self>) {
        let with = |flags| Self { flags, ..self };
        let opaque = self.flags - FeatureFlags::MASKED - FeatureFlags::BLENDED;
        match opacity {
            Opacity::Opaque => (with(opaque), None),
            Opacity::Mixed if allow_two_passes && self.flags.contains(FeatureFlags::BLENDED) => {
                let both = opaque | FeatureFlags::TWO_PASS_ALPHA;
                (with(both | FeatureFlags::BLENDED), Some(with(both | FeatureFlags::MASKED)))
            }
            Opacity::Mixed | Opacity::Translucent => (self, None),
        }
    }
}
