//! The bounds of what a scene or a model draws, and the light that reaches them.

use std::f32::consts::PI;

use glam::DAffine3;

use crate::scene::{Bounds, LightKind, MeshInstance, Model, Scene};

impl Scene {
    /// Each mesh that is drawn, with its `world_from_posed`. The scene must be settled.
    pub(crate) fn drawn(&self) -> impl Iterator<Item = (MeshInstance<'_>, DAffine3)> {
        self.nodes.values().filter(|graph_node| graph_node.visible_in_tree).flat_map(
            move |graph_node| {
                graph_node.node.parts.iter().flat_map(move |part| {
                    let posed = MeshInstance { scene: self, graph_node, mesh: &part.mesh };
                    graph_node
                        .node
                        .instance_transforms()
                        .iter()
                        .map(move |&copy| (posed, posed.world_from_posed() * copy))
                })
            },
        )
    }

    /// Around each mesh that is drawn, in world space. The scene must be settled.
    pub(crate) fn world_aabbs(&self) -> impl Iterator<Item = Bounds> {
        self.drawn().map(|(posed, world_from_posed)| posed.bounds().transformed(&world_from_posed))
    }
}

impl Model {
    /// Around its default scene at rest, in metres.
    pub fn bounds(&self) -> Bounds {
        let mut scene = Scene::new();
        scene.add_model(self);
        scene.sync_transforms();
        scene.world_aabbs().fold(Bounds::EMPTY, Bounds::union)
    }

    /// Roughly how bright its own lights make a white surface of it, where 1 is the display's white.
    pub(crate) fn estimated_brightness(&self) -> f32 {
        if self.data().nodes.iter().all(|node| node.light.is_none()) {
            return 0.0;
        }
        let (mut scene, bounds) = (Scene::new(), self.bounds());
        scene.add_model(self);
        scene.sync_transforms();
        let lux = scene
            .nodes()
            .values()
            .filter(|graph_node| graph_node.visible_in_tree)
            .filter_map(|graph_node| {
                let light = graph_node.node.light?;
                // A lamp within the model is near to a little of it, and far from most.
                let to_centre = graph_node.world_from_node.translation.distance(bounds.center());
                let distance = to_centre.max(bounds.size().length() / 2.0) as f32;
                let reaching = match light.kind {
                    LightKind::Directional => 1.0,
                    _ => (1.0 - (distance / light.range).powi(4)).max(0.0) / (distance * distance),
                };
                Some(light.intensity * light.color.max_element() * reaching)
                    .filter(|lux| lux.is_finite())
            });
        lux.sum::<f32>() / PI
    }
}
