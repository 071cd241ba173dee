//! The punctual lights, rewritten each frame relative to the viewer.

use std::collections::BTreeSet;

use glam::DVec3;

use crate::gpu::{GpuError, StagingBuffer};
use crate::render::interface::GpuLight;
use crate::scene::{GraphNode, LightKind, NodeKey, Scene};

/// The nodes that have one, shown or not, so that a blinking light never changes a pipeline.
#[derive(Default)]
pub struct Lights(BTreeSet<NodeKey>);

impl Lights {
    pub fn sync(&mut self, key: NodeKey, scene: &Scene) {
        match scene.nodes().get(key).and_then(|graph_node| graph_node.node.light) {
            Some(_) => self.0.insert(key),
            None => self.0.remove(&key),
        };
    }

    pub fn any(&self) -> bool {
        !self.0.is_empty()
    }

    /// The address and the count of those that shine.
    pub fn write(
        &self,
        scene: &Scene,
        origin: DVec3,
        staging: &mut StagingBuffer,
    ) -> Result<(u64, u32), GpuError> {
        let mut count = 0;
        let rows = self.0.iter().filter_map(|&key| row(scene.nodes().get(key)?, origin));
        let slice = staging.put_each(self.0.len(), rows.inspect(|_| count += 1))?;
        Ok((slice.address_for_draws(), count))
    }
}

/// The cone's scale and offset are those of `KHR_lights_punctual`.
fn row(graph_node: &GraphNode, origin: DVec3) -> Option<GpuLight> {
    let light = graph_node.node.light.filter(|_| graph_node.visible_in_tree)?;
    let (cone_scale, cone_offset) = match light.kind {
        LightKind::Spot { inner_angle, outer_angle } => {
            let scale = 1.0 / (inner_angle.cos() - outer_angle.cos()).max(0.001);
            (scale, -outer_angle.cos() * scale)
        }
        LightKind::Directional | LightKind::Point => (0.0, 1.0),
    };
    let directional = light.kind == LightKind::Directional;
    Some(GpuLight {
        position: (graph_node.world_from_node.translation - origin).as_vec3(),
        inverse_range: if directional { 0.0 } else { light.range.recip() },
        direction: (-graph_node.world_from_node.z_axis).normalize_or(DVec3::NEG_Z).as_vec3(),
        cone_scale,
        intensity: light.color * light.intensity,
        cone_offset,
        directional: directional.into(),
        padding: [0; 3],
    })
}
