//! Keeps a model's appearance when it is shown at another size.
//!
//! In glTF a node's scale does not affect light intensities or attenuation distances. So a model
//! that was merely shrunk would be overexposed by its own lights, and its glass would lose its
//! colour.

use crate::scene::{LightKind, Model, Target};

impl Model {
    /// The model as it must be to look the same at `scale` times its size, with its own lights
    /// multiplied by `gain`.
    pub(crate) fn rescaled(self, scale: f32, gain: f32) -> Self {
        if (scale, gain) == (1.0, 1.0) {
            return self;
        }
        let intensity_factor =
            |kind| if kind == LightKind::Directional { gain } else { gain * scale * scale };
        let mut data = self.into_data();
        for light in data.nodes.iter_mut().filter_map(|node| node.light.as_mut()) {
            light.intensity = (light.intensity * intensity_factor(light.kind)).min(f32::MAX);
            light.range *= scale;
        }
        data.materials.iter_mut().for_each(|material| material.attenuation_distance *= scale);
        for channel in data.clips.iter_mut().flat_map(|clip| &mut clip.channels) {
            let factor = match channel.target {
                Target::Light(node, to) if to.property == "intensity" => {
                    data.nodes[node].light.map_or(1.0, |light| intensity_factor(light.kind))
                }
                Target::Light(_, to) if to.property == "range" => scale,
                Target::Material(_, to) if to.property.ends_with("attenuationDistance") => scale,
                _ => continue,
            };
            channel.values = channel.values.iter().map(|value| value * factor).collect();
        }
        Self::new(data)
    }
}
