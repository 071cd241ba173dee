//! Chooses the pipelines that a batch is drawn with.

use super::materials::MaterialEntry;
use super::meshes::GpuMesh;
use super::objects::Batch;
use crate::render::material::{
    FeatureFlags, Pass, PipelineCompiler, PipelineKey, PipelineState, ShaderVariant,
};
use crate::scene::{Opacity, Topology};

/// What the frame as a whole asks of every batch's pipelines.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Requirements {
    pub lighting: FeatureFlags,
    pub tone_map: u32,
    /// Whether an environment has been uploaded, for the pipelines that sample one.
    pub has_ibl: bool,
    pub depth_prepass: bool,
    /// Whether any surface is seen through a transmissive one.
    pub transmission: bool,
    /// Whether blended surfaces draw their opaque fragments first, with the opaque surfaces.
    pub two_pass_alpha: bool,
    /// Whether the device can draw a point wider than a pixel.
    pub large_points: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum StateUpdate {
    Unchanged,
    Changed,
    /// It keeps its old state until its mesh, its textures and its pipelines are all ready.
    Pending,
}

impl Batch {
    /// Requests the pipelines that it lacks.
    pub fn update_state(
        &mut self,
        material: &MaterialEntry,
        mesh: &GpuMesh,
        compiler: &mut PipelineCompiler,
        requirements: Requirements,
    ) -> StateUpdate {
        let (topology, mesh_opacity) = (mesh.mesh.data().topology, mesh.mesh.opacity());
        let Requirements { lighting, transmission, depth_prepass, large_points, .. } = requirements;
        material.program.iter().for_each(|program| compiler.add_program(program));
        let shadows = self.key.casts_shadow && lighting.contains(FeatureFlags::SHADOWS);
        let far_glass = lighting.contains(FeatureFlags::BAKED_LIGHT);
        let wanted = [true, transmission, depth_prepass, shadows, true, far_glass, far_glass];
        let keys_for = |opacity| {
            let (last, first) = material.features.for_opacity(opacity, requirements.two_pass_alpha);
            let depth_bias = match topology {
                Topology::Triangles if last.flags.contains(FeatureFlags::BLENDED) => {
                    self.key.depth_bias.one_layer_up()
                }
                Topology::Triangles => self.key.depth_bias,
                Topology::Lines | Topology::Points => self.key.depth_bias.above_faces(),
            };
            [Some(last), first].map(|features| {
                let mut variant = ShaderVariant::new(
                    features?,
                    (lighting, requirements.tone_map),
                    mesh.layout.attributes,
                    topology,
                );
                let is_cloud = topology == Topology::Points && mesh.hierarchy().is_some();
                variant.features.flags.set(FeatureFlags::SIZED_POINTS, is_cloud && large_points);
                Some(PipelineKey {
                    late: variant.has(FeatureFlags::MASKED | FeatureFlags::TRANSMISSION),
                    variant,
                    double_sided: material.double_sided,
                    mirrored: self.key.mirrored,
                    u32_indices: mesh.layout.u32_indices,
                    depth_bias,
                    passes: PipelineState::PASSES
                        .map(|pass| wanted[pass as usize] && variant.in_pass(pass).is_some()),
                })
            })
        };
        let keys = keys_for(material.opacity.map_or(Opacity::Opaque, |it| it.max(mesh_opacity)));
        if keys == [&self.state, &self.opaque_state].map(|state| state.as_ref().map(|it| it.key)) {
            return StateUpdate::Unchanged;
        }

        let states = keys.map(|key| PipelineState::compiled(key?, compiler));
        let mut compiled = states.each_ref().map(Option::is_some) == keys.map(|it| it.is_some());
        if material.opacity.is_some() && material.program.is_none() {
            // A program may fade it in or out, and that must not wait for a pipeline.
            let faded = [material.texture_opacity.max(mesh_opacity), Opacity::Translucent];
            for key in faded.into_iter().flat_map(keys_for).flatten() {
                compiled &= PipelineState::compiled(key, compiler).is_some();
            }
        }
        let needs_ibl = keys.iter().flatten().any(|key| key.variant.has(FeatureFlags::IBL));
        if !compiled || (needs_ibl && !requirements.has_ibl) || !mesh.is_ready || material.dirty {
            return StateUpdate::Pending;
        }
        [self.state, self.opaque_state] = states;
        StateUpdate::Changed
    }

    pub fn has(&self, feature: FeatureFlags) -> bool {
        self.state.as_ref().is_some_and(|state| state.key.variant.has(feature))
    }

    /// Whether it is being drawn into the shadow maps.
    pub fn is_casting(&self) -> bool {
        self.indirect_state().is_some_and(|state| state.is_in(Pass::Shadow))
    }

    /// What the GPU's culling draws it with. The CPU sorts whatever is blended.
    pub fn indirect_state(&self) -> Option<&PipelineState> {
        if self.has(FeatureFlags::BLENDED) { &self.opaque_state } else { &self.state }.as_ref()
    }
}
