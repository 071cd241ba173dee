//! Plays a model's clips on its nodes and materials.

use std::collections::HashSet;
use std::mem::take;

use glam::Vec3;

use super::clip::{NodeProperty, Target, quaternion};
use super::instance::{Instance, choose};
use super::model::ModelData;
use super::{NodeId, Scene, SceneError, Slot};

/// Which of a model's clips play.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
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

/// How clips run once they are started.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Pace {
    /// Again and again, at this speed: 1 is as authored, and below 0 runs back from the end.
    Repeat(f64),
    /// Once at this speed, and then the last pose is held.
    Once(f64),
}

#[derive(Default)]
pub(super) struct Playback {
    /// `None` repeats on the scene's one clock.
    pace: Option<Pace>,
    /// When it was first posed, on that clock.
    started: Option<f64>,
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

    /// Goes on from where another has come to.
    pub fn keep_time(&mut self, other: &Self) {
        (self.pace, self.started) = (other.pace, other.started);
    }

    /// Seconds into a clip, when the scene's clock says `time`.
    fn time_in(&self, duration: f64, time: f64) -> f64 {
        let elapsed = time - self.started.unwrap_or(time);
        let run = |speed: f64| elapsed * speed + if speed < 0.0 { duration } else { 0.0 };
        let time = match self.pace {
            None => time,
            Some(Pace::Repeat(speed)) => run(speed),
            Some(Pace::Once(speed)) => run(speed).clamp(0.0, duration),
        };
        // The very end is a pose of its own, which a held clock can ask for.
        let repeating = !(0.0..=duration).contains(&time) && duration > 0.0;
        if repeating { time.rem_euclid(duration) } else { time }
    }

    fn is_playing(&self) -> bool {
        let elapsed = self.posed_at.zip(self.started).map_or(0.0, |(now, start)| now - start);
        self.clips.iter().any(|&(_, duration)| match self.pace {
            Some(Pace::Once(speed)) if self.started.is_some() => {
                elapsed * speed.abs() < duration.into()
            }
            _ => true,
        })
    }

    fn of(data: &ModelData, clips: impl IntoIterator<Item = usize>) -> Self {
        let clips = clips.into_iter().map(|clip| (clip, data.clips[clip].duration())).collect();
        Self { clips, ..Self::default() }
    }
}

impl Scene {
    /// Chooses the clips that a model repeats, on the scene's one clock. What the earlier ones drove
    /// returns to rest.
    ///
    /// # Errors
    /// If the node is not a model's root, or the model has no such clip.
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
        (instance.playback, instance.chosen.clips) = (playback, clips);
        self.models.insert(root.key, instance);
        Ok(())
    }

    /// Like [`play`](Self::play), but the clips start from their beginning in the next frame drawn.
    ///
    /// # Errors
    /// As [`play`](Self::play), or if the speed is not finite.
    pub fn play_from_start(
        &mut self,
        root: NodeId,
        clips: Clips,
        pace: Pace,
    ) -> Result<(), SceneError> {
        let (Pace::Repeat(speed) | Pace::Once(speed)) = pace;
        if !(0.0..=1e9).contains(&speed.abs()) {
            return Err(SceneError::BadSpeed);
        }
        self.play(root, clips)?;
        self.models.get_mut(&root.key).ok_or(SceneError::NotAModel)?.playback.pace = Some(pace);
        Ok(())
    }

    /// False if a model is at rest, or the clips that it plays once have ended.
    pub fn is_playing(&self, root: NodeId) -> Result<bool, SceneError> {
        Ok(self.instance(root)?.playback.is_playing())
    }

    /// Poses every model as it is `time` seconds into its clips.
    pub(crate) fn animate(&mut self, time: f64) {
        let mut models = take(&mut self.models);
        for instance in models.values_mut() {
            if !instance.playback.is_playing()
                || instance.playback.posed_at.replace(time) == Some(time)
            {
                continue;
            }
            instance.playback.started.get_or_insert(time);
            let mut value = take(&mut instance.playback.value);
            for &(clip, duration) in &instance.playback.clips {
                let time = instance.playback.time_in(duration.into(), time);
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
