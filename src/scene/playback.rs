//! Plays a model's clips on its nodes and materials.

use std::collections::HashSet;
use std::mem::take;

use glam::Vec3;

use super::clip::{NodeProperty, Target, quaternion};
use super::instance::{Instance, choose};
use super::model::ModelData;
use super::{NodeId, Scene, SceneError, Slot};

/// Which of a model's clips play. Each repeats, on the scene's one clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Clips {
    /// The first, and each later one that drives nothing that is already driven. So a file with a
    /// clip for each moving part plays them all, and one with a walk and a run plays the walk.
    #[default]
    Compatible,
    /// One, by its place in [`Model::clips`](super::Model::clips).
    Only(usize),
    /// None: the model is at rest.
    Rest,
}

#[derive(Default)]
pub(super) struct Playback {
    /// Each playing clip, and its duration.
    clips: Vec<(usize, f32)>,
    posed_at: Option<f64>,
    /// Kept between frames, so that sampling allocates nothing.
    value: Vec<f32>,
}

#[derive(PartialEq, Eq, Hash)]
enum Driven {
    Node(usize, NodeProperty),
    Light(usize, &'static str),
    Material(usize, Option<Slot>, &'static str),
}

impl Playback {
    pub fn of_default_clips(data: &ModelData) -> Self {
        let mut driven = HashSet::new();
        let compatible = (0..data.clips.len()).filter(|&clip| {
            let drives = data.clips[clip].channels.iter().map(|channel| match channel.target {
                Target::Node(node, property) => Driven::Node(node, property),
                Target::Light(node, to) => Driven::Light(node, to.property),
                Target::Material(index, to) => Driven::Material(index, None, to.property),
                Target::Texture(index, slot, to) => {
                    Driven::Material(index, Some(slot), to.property)
                }
            });
            let free = !drives.clone().any(|property| driven.contains(&property));
            driven.extend(drives.filter(|_| free));
            free
        });
        Self::of(data, compatible)
    }

    fn of(data: &ModelData, clips: impl IntoIterator<Item = usize>) -> Self {
        let clips = clips.into_iter().map(|clip| (clip, data.clips[clip].duration())).collect();
        Self { clips, ..Self::default() }
    }
}

impl Scene {
    /// Chooses the clips that a model plays. What the earlier ones drove returns to rest.
    pub fn play(&mut self, root: NodeId, clips: Clips) -> Result<(), SceneError> {
        let model = self.model(root)?;
        let playback = match clips {
            Clips::Compatible => Playback::of_default_clips(model.data()),
            Clips::Only(clip) => choose(model, "clip", &model.data().clips, clip)
                .map(|_| Playback::of(model.data(), [clip]))?,
            Clips::Rest => Playback::default(),
        };
        let mut instance = self.models.remove(&root.key).ok_or(SceneError::NotAModel)?;
        for &(clip, _) in &instance.playback.clips {
            for channel in &instance.model.data().clips[clip].channels {
                self.rest(&instance, channel.target);
            }
        }
        (instance.playback, instance.chosen.2) = (playback, clips);
        self.models.insert(root.key, instance);
        Ok(())
    }

    /// Poses every model as it is `time` seconds into its clips.
    pub(crate) fn animate(&mut self, time: f64) {
        let mut models = take(&mut self.models);
        for instance in models.values_mut() {
            if instance.playback.posed_at.replace(time) == Some(time) {
                continue;
            }
            let mut value = take(&mut instance.playback.value);
            for &(clip, duration) in &instance.playback.clips {
                let duration = f64::from(duration);
                // The very end is a pose of its own, which a held clock can ask for.
                let repeating = time > duration && duration > 0.0;
                let time = if repeating { time % duration } else { time };
                for channel in &instance.model.data().clips[clip].channels {
                    channel.sample(time as f32, &mut value);
                    self.drive(instance, channel.target, &value);
                }
            }
            instance.playback.value = value;
        }
        self.models = models;
    }

    /// `None` where the program has removed the target.
    fn drive(&mut self, instance: &Instance, target: Target, value: &[f32]) -> Option<()> {
        let material =
            |index: usize| super::MaterialId { scene: self.id, key: instance.materials[index] };
        match target {
            Target::Node(index, property) => {
                let node = &mut self.touch(instance.nodes[index])?.node;
                let transform = &mut node.transform;
                match property {
                    NodeProperty::Translation => {
                        transform.translation = Vec3::from_slice(value).into();
                    }
                    NodeProperty::Rotation => transform.rotation = quaternion(value),
                    NodeProperty::Scale => transform.scale = Vec3::from_slice(value).into(),
                    NodeProperty::Visible => node.visible = value[0] != 0.0,
                    NodeProperty::Weights => {
                        value.clone_into(&mut node.rigging.get_or_insert_default().weights);
                    }
                    NodeProperty::Weight(target) => {
                        *node.rigging.as_mut()?.weights.get_mut(target)? = value[0];
                    }
                }
            }
            Target::Light(index, to) => {
                (to.set)(self.touch(instance.nodes[index])?.node.light.as_mut()?, value);
            }
            Target::Material(index, to) => {
                (to.set)(self.material_mut(material(index)).ok()?, value)
            }
            Target::Texture(index, slot, to) => {
                (to.set)(self.material_mut(material(index)).ok()?.texture_mut(slot)?, value);
            }
        }
        Some(())
    }

    fn rest(&mut self, instance: &Instance, target: Target) -> Option<()> {
        let data = instance.model.data();
        match target {
            Target::Node(index, property) => {
                let (node, rest) =
                    (&mut self.touch(instance.nodes[index])?.node, &data.nodes[index]);
                match property {
                    NodeProperty::Visible => node.visible = !rest.hidden,
                    NodeProperty::Weights | NodeProperty::Weight(_) => {
                        node.rigging.as_mut()?.weights.clone_from(&rest.weights)
                    }
                    _ => node.transform = rest.transform,
                }
            }
            Target::Light(index, _) => {
                self.touch(instance.nodes[index])?.node.light = data.nodes[index].light;
            }
            Target::Material(index, _) | Target::Texture(index, ..) => {
                let id = self.material_id(instance.materials[index]);
                self.material_mut(id).ok()?.clone_from(&data.materials[index]);
            }
        }
        Some(())
    }
}
