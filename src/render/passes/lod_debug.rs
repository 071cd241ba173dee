//! Draws opaque objects in the colour of their LOD.

use crate::gpu::Commands;
use crate::render::interface::LodDebugPush;
use crate::render::interface::constants::MAX_LODS;
use crate::render::material::{Pass, PipelineCompiler};
use crate::render::resources::GpuScene;
use crate::render::visibility::GpuCulling;

/// In sRGB, from the full mesh to the coarsest.
pub const LOD_COLORS: [[u8; 3]; MAX_LODS as usize] = [
    [240, 240, 240],
    [60, 200, 80],
    [240, 220, 50],
    [250, 140, 30],
    [230, 40, 40],
    [220, 60, 220],
    [70, 90, 250],
    [40, 210, 220],
];

pub fn request_lod_pipelines(scene: &GpuScene, compiler: &mut PipelineCompiler) {
    for group in &scene.draw_list.layout.groups {
        compiler.request(Pass::LodDebug, group.state.key.variant.geometry_only());
    }
}

/// A group is left out until its pipeline is compiled.
pub fn draw_lod_colors(
    commands: &Commands<'_>,
    scene: &GpuScene,
    culling: &GpuCulling,
    compiler: &PipelineCompiler,
) {
    let push =
        LodDebugPush { colors: LOD_COLORS.map(|[red, green, blue]| [red, green, blue, 255]) };
    culling.draw_groups(commands, scene, |state| {
        let pipeline = compiler.get(Pass::LodDebug, state.key.variant.geometry_only());
        let Some(pipeline) = pipeline else { return false };
        state.bind(commands, Pass::Forward, scene.geometry(), 0);
        commands.bind(pipeline);
        commands.push(pipeline, &push);
        true
    });
}
