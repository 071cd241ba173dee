use ash::vk;

use crate::gpu::{Blend, GraphicsDesc};
use crate::render::interface::constants::*;
use crate::render::{RenderOptions, ToneMap};

pub const DEPTH_FORMAT: vk::Format = vk::Format::D32_SFLOAT;
pub const SHADOW_FORMAT: vk::Format = vk::Format::D16_UNORM;
pub const TRANSMISSION_FORMAT: vk::Format = vk::Format::R16G16B16A16_SFLOAT;

/// Reverse-z: the depths of the near plane and of infinity.
pub const NEAR_DEPTH: f32 = 1.0;
pub const FAR_DEPTH: f32 = 0.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u32)]
pub enum Pass {
    Forward = PASS_FORWARD,
    /// The linear image that transmissive surfaces refract.
    Transmission = PASS_TRANSMISSION,
    DepthPrepass = PASS_DEPTH_PREPASS,
    Shadow = PASS_SHADOW,
    /// Finds the parts of that image that are needed.
    TransmissionTiles = PASS_TRANSMISSION_TILES,
    /// The depth of the nearest transmissive surface, and then the tint of those behind it.
    NearestGlass = PASS_NEAREST_GLASS,
    FarGlass = PASS_FAR_GLASS,
    /// Colours by LOD, in place of the forward pass. Its pipelines are compiled on demand.
    LodDebug = PASS_LOD_DEBUG,
}

impl ToneMap {
    pub(in crate::render) fn constant(self) -> u32 {
        match self {
            Self::Neutral => TONE_MAP_NEUTRAL,
            Self::Aces => TONE_MAP_ACES,
            Self::Agx => TONE_MAP_AGX,
            Self::None => TONE_MAP_NONE,
        }
    }
}

impl Pass {
    /// The specialisation constants, with those that depend on the surface left at zero.
    pub fn constants(self, options: &RenderOptions) -> [u32; SPEC_COUNT as usize] {
        let mut constants = [0; SPEC_COUNT as usize];
        constants[SPEC_PASS as usize] = self as u32;
        constants[SPEC_SAMPLES as usize] = self.pipeline_desc(options, &[]).samples;
        constants[SPEC_TONE_MAP as usize] = options.tone_map.constant();
        constants
    }

    /// What all the pipelines of this pass have in common.
    pub fn pipeline_desc<'a>(self, options: &RenderOptions, vertex: &'a [u32]) -> GraphicsDesc<'a> {
        let forward = GraphicsDesc {
            vertex,
            fragment: None,
            constants: &[],
            bindings: &[],
            attributes: &[],
            topology: vk::PrimitiveTopology::TRIANGLE_LIST,
            stereo: true,
            samples: options.samples,
            color: Some(options.format),
            blend: Blend::Opaque,
            depth: DEPTH_FORMAT,
            // Or equal: the sky is at the cleared depth, and an occluder meets its own prepass.
            depth_test: vk::CompareOp::GREATER_OR_EQUAL,
            depth_write: true,
            depth_clamp: false,
        };
        match self {
            Self::Forward | Self::LodDebug => forward,
            Self::Transmission => {
                GraphicsDesc { samples: 1, color: Some(TRANSMISSION_FORMAT), ..forward }
            }
            Self::DepthPrepass => GraphicsDesc { color: None, ..forward },
            Self::TransmissionTiles => GraphicsDesc { color: None, depth_write: false, ..forward },
            Self::NearestGlass => GraphicsDesc { samples: 1, color: None, ..forward },
            Self::FarGlass => GraphicsDesc {
                blend: Blend::Multiply,
                depth_write: false,
                ..Self::Transmission.pipeline_desc(options, vertex)
            },
            Self::Shadow => GraphicsDesc {
                stereo: false,
                samples: 1,
                color: None,
                depth: SHADOW_FORMAT,
                depth_test: vk::CompareOp::LESS_OR_EQUAL,
                depth_clamp: true,
                ..forward
            },
        }
    }
}
