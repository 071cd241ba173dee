//! Applies the settings that say what a file cannot: `up`, `double-sided`, `hide` and `lighting`.

use std::f64::consts::PI;

use glam::DQuat;
use glob::Pattern;

use crate::app::baking::with_backdrops_marked;
use crate::app::{LightingMode, Settings};
use crate::player::placement::{Arrangement, adapt};
use crate::player::{Placement, UpAxis};
use crate::scene::{Model, NodeProperty, Target};
use crate::text::sanitize;

/// They are applied to each model as soon as it is read, before it is placed.
#[derive(Clone, Debug)]
pub struct Overrides {
    up: UpAxis,
    face_the_viewer: bool,
    double_sided: bool,
    hide: Vec<Pattern>,
    lighting: LightingMode,
    dims_lights: bool,
}

impl Overrides {
    /// The settings must be valid.
    pub fn new(settings: &Settings) -> Self {
        Self {
            up: settings.up,
            face_the_viewer: settings.placement != Placement::World,
            double_sided: settings.double_sided,
            hide: settings.hide.iter().filter_map(|it| Pattern::new(it).ok()).collect(),
            lighting: settings.lighting,
            dims_lights: !settings.lighting.is_baked()
                && settings.lighting != LightingMode::Exact
                && settings.placement != Placement::World,
        }
    }

    pub fn apply(&self, model: Model) -> Model {
        let mut data = model.into_data();
        for (index, material) in data.materials.iter_mut().enumerate() {
            material.double_sided |= self.double_sided;
            if self.lighting == LightingMode::Unlit && !std::mem::replace(&mut material.unlit, true)
            {
                data.made_unlit.push(index);
            }
        }
        if !self.hide.is_empty() {
            let is_hidden = |name| self.hide.iter().any(|pattern| matches(pattern, name));
            let hidden = Vec::from_iter(data.nodes.iter().map(|node| is_hidden(&node.name)));
            data.nodes.iter_mut().zip(&hidden).for_each(|(node, hide)| node.hidden |= hide);
            for clip in &mut data.clips {
                clip.channels.retain(|channel| {
                    !matches!(channel.target, Target::Node(node, NodeProperty::Visible) if hidden[node])
                });
            }
        }
        let mut rotation = DQuat::IDENTITY;
        if let Some(upright) = self.up.rotation_to_y() {
            rotation = upright * data.model_from_file.inverse();
            data.model_from_file = upright;
            (data.up_axis_is_given, data.likely_z_up) = (true, false);
        }
        if data.faces_negative_z && self.face_the_viewer {
            rotation = DQuat::from_rotation_y(PI) * rotation;
        }
        Model::new(data).turned(rotation)
    }

    /// Once it has been placed: makes it ready to be inserted.
    pub fn finish(&self, model: Model, arrangement: &Arrangement) -> Model {
        let model = adapt(model, self.dims_lights, arrangement).with_depth_layers();
        with_backdrops_marked(model, arrangement.transform.scale.x, self.lighting.is_baked())
    }

    /// A pattern that hides nothing is most likely misspelt.
    pub fn warn_of_unmatched_patterns(&self, models: &[Model]) {
        for pattern in &self.hide {
            let mut nodes = models.iter().flat_map(|model| &model.data().nodes);
            if !nodes.any(|node| matches(pattern, &node.name)) {
                log::warn!("--hide '{}' matches the name of no node", sanitize(pattern.as_str()));
            }
        }
    }
}

/// A whole name matches itself, even one with brackets, such as Revit's `Door [1234]`.
fn matches(pattern: &Pattern, name: &str) -> bool {
    pattern.as_str() == name || pattern.matches(name)
}
