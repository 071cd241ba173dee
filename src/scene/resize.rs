//! Keeps a model's look when it is shown at another size.
//!
//! In glTF a node's scale leaves candelas and metres of absorption alone, so a model that was merely
//! shrunk would be burnt out by its own lamps, and its glass would lose its colour.

use std::f32::consts::PI;

use super::clip::Target;
use super::{LightKind, Model, Scene};

impl Model {
    /// The model as it must be to look the same at `scale` times its size, with its own lights
    /// multiplied by `gain`.
    pub(crate) fn rescaled(self, scale: f32, gain: f32) -> Self {
        if (scale, gain) == (1.0, 1.0) {
            return self;
        }
        let brightening =
            |kind| if kind == LightKind::Directional { gain } else { gain * scale * scale };
        let mut data = self.into_data();
        for light in data.nodes.iter_mut().filter_map(|node| node.light.as_mut()) {
            light.intensity = (light.intensity * brightening(light.kind)).min(f32::MAX);
            light.range *= scale;
        }
        data.materials.iter_mut().for_each(|material| material.attenuation_distance *= scale);
        for channel in data.clips.iter_mut().flat_map(|clip| &mut clip.channels) {
            let factor = match channel.target {
                Target::Light(node, to) if to.property == "intensity" => {
                    data.nodes[node].light.map_or(1.0, |light| brightening(light.kind))
                }
                Target::Light(_, to) if to.property == "range" => scale,
                Target::Material(_, to) if to.property.ends_with("attenuationDistance") => scale,
                _ => continue,
            };
            channel.values = channel.values.iter().map(|value| value * factor).collect();
        }
        Self::new(data)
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
