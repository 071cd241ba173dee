//! The punctual lights. The baked lamps are in a table. The others are written again in each frame,
//! relative to the viewer.

use std::collections::BTreeSet;

use bytemuck::Zeroable;
use glam::DVec3;
use slotmap::SecondaryMap;

use super::table::Table;
use crate::bake::BakedLight;
use crate::gpu::{GpuError, StagingBuffer};
use crate::render::interface::{FrameUniforms, GpuLight};
use crate::scene::{LightKind, NodeKey, PlacedLight, Scene, Sun};

/// Every pixel shades every lamp that is not baked, so with baked light only so many of those shine:
/// of the ones that wait for their first bake, and of the ones that have moved or come since.
const MAX_STILL: usize = 16;
const MAX_MOVING: usize = 64;

/// Each set has the nodes with a light, shown or not, so that a blinking light never changes a pipeline.
#[derive(Default)]
pub struct Lights {
    directional: BTreeSet<NodeKey>,
    /// Those that are not where a shadow map was baked for them.
    unbaked: BTreeSet<NodeKey>,
    /// Each with its row, itself as it was baked, and its shadow map's reach.
    baked: SecondaryMap<NodeKey, (usize, PlacedLight, f32)>,
    pub baked_rows: Table<GpuLight>,
    pub baked_light: Option<BakedLight>,
    /// Those that shine in this frame, each with its rank: directional, moving and still.
    chosen: [Vec<(f32, NodeKey, PlacedLight)>; 3],
}

impl Lights {
    pub fn sync(&mut self, key: NodeKey, scene: &Scene) {
        let graph_node = scene.nodes().get(key);
        let kind = graph_node.and_then(|it| it.node.light).map(|light| light.kind);
        let is_directional = kind == Some(LightKind::Directional);
        let mut is_lamp = kind.is_some() && !is_directional;
        if let (Some(&(index, as_baked, reach)), Some(volume)) =
            (self.baked.get(key), &self.baked_light)
        {
            // Its brightness and colour may change, and it keeps its shadows.
            let light = graph_node.and_then(|it| it.placed_light());
            is_lamp &= light.is_some_and(|it| !it.has_reach_of(&as_baked));
            let light = light.filter(|_| !is_lamp && !is_directional);
            let row = light.map_or(GpuLight::zeroed(), |it| row(&it, volume.origin()));
            self.baked_rows.set(index, GpuLight { inverse_reach: reach.recip(), ..row });
        }
        for (set, is_member) in
            [(&mut self.directional, is_directional), (&mut self.unbaked, is_lamp)]
        {
            _ = if is_member { set.insert(key) } else { set.remove(&key) };
        }
    }

    pub fn set_baked_light(&mut self, light: Option<&BakedLight>, scene: &Scene) {
        if self.baked_light.as_ref() == light {
            return;
        }
        let before = std::mem::take(&mut self.baked);
        self.baked_light = light.cloned();
        self.baked_rows.refill();
        let mut lamps = Vec::from_iter(before.keys());
        for (index, (lamp, reach)) in light.iter().flat_map(|it| it.lamps()).enumerate() {
            self.baked.insert(lamp.node, (index, lamp.light, reach));
            self.baked_rows.grow_to(index + 1);
            lamps.push(lamp.node);
        }
        lamps.into_iter().for_each(|key| self.sync(key, scene));
    }

    /// Whether there is any besides one that `replaces_sun`.
    pub fn any(&self, replaces_sun: bool) -> bool {
        !self.unbaked.is_empty()
            || !self.baked.is_empty()
            || self.directional.len() > usize::from(replaces_sun)
    }

    pub fn has_directional(&self) -> bool {
        !self.directional.is_empty()
    }

    /// The brightest directional light.
    pub fn sun(&self, scene: &Scene) -> Option<Sun> {
        let lights =
            self.directional.iter().filter_map(|&key| scene.nodes().get(key)?.placed_light());
        Sun::brightest(lights.filter(PlacedLight::is_finite).map(|it| it.sun()))
    }

    /// Leaves out the light that is the `sun`. With `is_baked`, it keeps to the lamps that matter most.
    pub fn write(
        &mut self,
        scene: &Scene,
        origin: DVec3,
        mut sun: Option<Sun>,
        is_baked: bool,
        staging: &mut StagingBuffer,
        uniforms: &mut FrameUniforms,
    ) -> Result<(), GpuError> {
        self.chosen.iter_mut().for_each(Vec::clear);
        for &key in self.directional.iter().chain(&self.unbaked) {
            let Some(graph_node) = scene.nodes().get(key) else { continue };
            let Some(light) = graph_node.placed_light() else { continue };
            if sun.take_if(|sun| light.is_directional && light.sun() == *sun).is_none() {
                let is_moving = graph_node.is_animated || graph_node.is_unbaked;
                let group = if light.is_directional { 0 } else { 2 - usize::from(is_moving) };
                let dimness =
                    light.position.distance_squared(origin) as f32 / light.intensity.max_element();
                self.chosen[group].push((dimness, key, light));
            }
        }
        for (group, limit) in self.chosen[1..].iter_mut().zip([MAX_MOVING, MAX_STILL]) {
            if is_baked && group.len() > limit {
                group.select_nth_unstable_by(limit, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
                group.truncate(limit);
            }
        }
        let count = self.chosen.iter().map(Vec::len).sum();
        let rows = self.chosen.iter().flatten().map(|(.., light)| row(light, origin));
        uniforms.lights = staging.put_each(count, rows)?.address_for_draws();
        uniforms.light_count = count as u32;
        uniforms.baked_lamps = self.baked_rows.slice().address_for_draws();
        Ok(())
    }
}

fn row(light: &PlacedLight, origin: DVec3) -> GpuLight {
    let PlacedLight {
        direction, intensity, inverse_range, cone: [cone_scale, cone_offset], ..
    } = *light;
    GpuLight {
        position: (light.position - origin).as_vec3(),
        inverse_range,
        direction,
        cone_scale,
        intensity,
        cone_offset,
        directional: light.is_directional.into(),
        ..Zeroable::zeroed()
    }
}
