//! The bounds of what a scene or a model draws, and the light that reaches them.

use std::f32::consts::PI;

use glam::DAffine3;

use crate::scene::{Bounds, LightKind, MeshInstance, Model, NodeId, Scene};

impl Scene {
    /// Each mesh that is drawn, with its `world_from_deformed`. Call `sync_transforms` first.
    pub(crate) fn visible_instances(&self) -> impl Iterator<Item = (MeshInstance<'_>, DAffine3)> {
        self.visible_parts().map(|(.., mesh, world_from_deformed)| (mesh, world_from_deformed))
    }

    /// The same, each after its node and its index among that node's parts.
    pub(crate) fn visible_parts(
        &self,
    ) -> impl Iterator<Item = (NodeId, usize, MeshInstance<'_>, DAffine3)> {
        let visible = self.nodes.iter().filter(|(_, it)| it.visible_in_tree);
        let parts = visible.flat_map(|(key, it)| {
            let node = self.node_id(key);
            it.meshes(self).enumerate().map(move |(part, mesh)| (node, part, mesh))
        });
        parts.flat_map(|(node, part, mesh)| {
            let transforms = mesh.graph_node.node.instance_transforms().iter();
            transforms.map(move |&it| (node, part, mesh, mesh.world_from_deformed() * it))
        })
    }

    /// The world-space AABB of each mesh that is drawn. Call `sync_transforms` first.
    pub(crate) fn world_aabbs(&self) -> impl Iterator<Item = Bounds> {
        self.visible_instances().map(|(instance, world_from_deformed)| {
            instance.bounds().transformed(&world_from_deformed)
        })
    }
}

impl Model {
    /// Returns the bounding box of the model's default scene in its rest pose, in metres.
    pub fn bounds(&self) -> Bounds {
        let mut scene = Scene::new();
        scene.add_model(self);
        scene.sync_transforms();
        scene.world_aabbs().fold(Bounds::EMPTY, Bounds::union)
    }

    /// Roughly how bright its own lights make a white surface, where 1 is the display's white, if
    /// it is shown at `scale` times its size.
    pub(crate) fn estimated_brightness(&self, scale: f64) -> f32 {
        if self.data().nodes.iter().all(|node| node.light.is_none()) {
            return 0.0;
        }
        let (mut scene, bounds) = (Scene::new(), self.bounds());
        scene.add_model(self);
        scene.sync_transforms();
        let lux = scene.nodes().values().filter(|it| it.visible_in_tree).filter_map(|graph_node| {
            let light = graph_node.node.light?;
            // A light inside the model is far from most of it, so the distance has a minimum.
            let to_centre = graph_node.world_from_node.translation.distance(bounds.center());
            let distance = (scale * to_centre.max(bounds.size().length() / 2.0)) as f32;
            let attenuation = match light.kind {
                LightKind::Directional => 1.0,
                _ => (1.0 - (distance / light.range).powi(4)).max(0.0) / (distance * distance),
            };
            Some(light.intensity * light.color.max_element() * attenuation)
                .filter(|lux| lux.is_finite())
        });
        lux.sum::<f32>() / PI
    }
}
