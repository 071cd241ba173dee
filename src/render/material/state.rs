use std::rc::Rc;

use super::{DepthBias, Pass, PipelineCompiler, ShaderVariant};
use crate::gpu::{BufferSlice, Commands, Pipeline};
use crate::render::interface::SurfacePush;
use crate::scene::Topology;

/// What a draw needs to know of its scene.
#[derive(Clone, Copy)]
pub struct Geometry {
    /// Of all the vertices and indices.
    pub buffer: BufferSlice,
    pub has_lines: bool,
}

/// All the state that a draw needs, in each pass.
#[derive(Clone)]
pub struct PipelineState {
    pub key: PipelineKey,
    /// By [`Pass`].
    pipelines: [Option<Rc<Pipeline>>; 7],
}

/// It sorts in drawing order: what can discard, or costs much, comes after what hides it cheaply.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct PipelineKey {
    pub late: bool,
    pub variant: ShaderVariant,
    pub double_sided: bool,
    pub mirrored: bool,
    pub u32_indices: bool,
    pub depth_bias: DepthBias,
    /// By [`Pass`].
    pub passes: [bool; 7],
}

impl PipelineState {
    pub const PASSES: [Pass; 7] = [
        Pass::Forward,
        Pass::Transmission,
        Pass::DepthPrepass,
        Pass::Shadow,
        Pass::TransmissionTiles,
        Pass::NearestGlass,
        Pass::FarGlass,
    ];

    /// `None` until all its pipelines are compiled.
    pub fn compiled(key: PipelineKey, compiler: &mut PipelineCompiler) -> Option<Self> {
        let pipelines = Self::PASSES.map(|pass| {
            let variant = key.variant.in_pass(pass).filter(|_| key.passes[pass as usize])?;
            compiler.request(pass, variant)
        });
        (pipelines.each_ref().map(Option::is_some) == key.passes).then_some(Self { key, pipelines })
    }

    pub fn is_in(&self, pass: Pass) -> bool {
        self.key.passes[pass as usize]
    }

    /// Binds it, if it is drawn in this pass. Only the shadow pass reads `cascade`.
    pub fn bind(
        &self,
        commands: &Commands<'_>,
        pass: Pass,
        geometry: Geometry,
        cascade: u32,
    ) -> bool {
        let Some(pipeline) = self.pipelines[pass as usize].as_deref() else { return false };
        commands.bind(pipeline);
        let PipelineKey { double_sided, mirrored, depth_bias, .. } = self.key;
        let behind_lines = geometry.has_lines && self.key.variant.topology == Topology::Triangles;
        let (cull_back, slope_bias, depth_scale) = match pass {
            // A wall keeps the sun out whichever way it faces. The bias is against shadow acne.
            Pass::Shadow => (false, 1.0, 1.0),
            _ => (!double_sided, depth_bias.slope(commands.gpu, behind_lines), depth_bias.scale()),
        };
        commands.push(pipeline, &SurfacePush { cascade, depth_scale });
        commands.set_faces(cull_back, mirrored, slope_bias);
        commands.bind_indices(geometry.buffer, self.key.u32_indices);
        true
    }
}
