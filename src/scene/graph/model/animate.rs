//! Plays a model's clips on its nodes and materials.

use std::mem::take;

use glam::Vec3;

use super::instance::{ModelInstance, choice_at};
use crate::scene::animation::Playback;
use crate::scene::{
    Clips, MaterialId, NodeId, NodeProperty, Pace, Scene, SceneError, Target, quaternion,
};

impl Scene {
    /// Selects the clips that a model loops, on the scene's shared clock. Whatever the previous
    /// clips animated returns to its rest pose.
    ///
    /// # Errors
    /// Fails if the node is not a model's root, or the model has no such clip.
    #[doc(alias = "animate")]
    pub fn play(&mut self, root: NodeId, clips: Clips) -> Result<(), SceneError> {
        let model = self.model(root)?;
        let playback = match clips {
            Clips::Compatible => Playback::from_compatible_clips(&model.data().clips),
            Clips::Only(clip) => choice_at(model, "clip", &model.data().clips, clip)
                .map(|_| Playback::new(&model.data().clips, [clip]))?,
            Clips::Rest => Playback::default(),
        };
        let mut instance = self.models.remove(&root.key).ok_or(SceneError::NotAModel)?;
        for &(clip, _) in &instance.playback.clips {
            for channel in &instance.model.data().clips[clip].channels {
                self.reset_to_rest(&instance, channel.target);
            }
        }
        (instance.playback, instance.selection.clips) = (playback, clips);
        self.models.insert(root.key, instance);
        Ok(())
    }

    /// Works like [`play`](Self::play), but the clips start from their beginning in the next frame
    /// drawn.
    ///
    /// # Errors
    /// Fails as [`play`](Self::play) does, or if the speed is not finite.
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

    /// Loops two of a model's clips on the scene's shared clock, and mixes their poses. A `weight`
    /// of 0 or less gives the first, and 1 or more the second. Call it in each frame to cross-fade.
    /// Visibility, materials and lights follow the clip that has more weight.
    ///
    /// # Errors
    /// Fails as [`play`](Self::play) does.
    #[doc(alias("crossfade", "mix"))]
    pub fn blend(
        &mut self,
        root: NodeId,
        clips: [usize; 2],
        weight: f32,
    ) -> Result<(), SceneError> {
        let model = self.model(root)?.clone();
        choice_at(&model, "clip", &model.data().clips, clips[1])?;
        self.play(root, Clips::Only(clips[0]))?;
        let playback = &mut self.models.get_mut(&root.key).ok_or(SceneError::NotAModel)?.playback;
        *playback = Playback::new(&model.data().clips, clips);
        playback.blend = Some(if weight > 0.0 { weight.min(1.0) } else { 0.0 });
        Ok(())
    }

    /// Returns false if a model is at rest, or if the clips that it plays once have ended.
    pub fn is_playing(&self, root: NodeId) -> Result<bool, SceneError> {
        Ok(self.instance(root)?.playback.is_playing())
    }

    /// Poses every model as it is `time` seconds into its clips.
    pub(crate) fn animate(&mut self, time: f64) {
        let mut models = take(&mut self.models);
        for instance in models.values_mut() {
            if !instance.playback.advance_to(time) {
                continue;
            }
            let mut value = take(&mut instance.playback.value);
            match (instance.playback.blend, &instance.playback.clips[..]) {
                (Some(weight), &[first, second]) => {
                    self.pose_between(instance, [first, second], weight, time, &mut value)
                }
                (_, clips) => {
                    clips.iter().for_each(|&clip| self.pose(instance, clip, time, &mut value))
                }
            }
            instance.playback.value = value;
        }
        self.models = models;
    }

    fn pose(
        &mut self,
        instance: &ModelInstance,
        (clip, duration): (usize, f32),
        time: f64,
        value: &mut Vec<f32>,
    ) {
        let time = instance.playback.clip_time(duration.into(), time);
        for channel in &instance.model.data().clips[clip].channels {
            channel.sample(time as f32, value);
            self.apply_sample(instance, channel.target, value);
        }
    }

    /// What only one clip animates is mixed with its rest pose.
    fn pose_between(
        &mut self,
        instance: &ModelInstance,
        mut clips: [(usize, f32); 2],
        weight: f32,
        time: f64,
        value: &mut Vec<f32>,
    ) {
        // The heavier is posed last, and keeps whatever is not mixed.
        clips.rotate_left(usize::from(weight < 0.5));
        let channels =
            clips.iter().flat_map(|&(clip, _)| &instance.model.data().clips[clip].channels);
        let nodes = channels.clone().filter_map(|it| {
            if let Target::Node(index, _) = it.target { Some(instance.nodes[index]) } else { None }
        });
        let nodes = std::collections::BTreeSet::from_iter(nodes);
        let [lighter, heavier] = clips.map(|clip| {
            channels.clone().for_each(|channel| _ = self.reset_to_rest(instance, channel.target));
            self.pose(instance, clip, time, value);
            let posed = nodes.iter().filter_map(|&key| Some((key, &self.nodes.get(key)?.node)));
            Vec::from_iter(posed.map(|(key, node)| (key, node.transform, node.weights().to_vec())))
        });
        let share = weight.max(1.0 - weight);
        for ((key, from, from_weights), (_, to, _)) in lighter.into_iter().zip(heavier) {
            let node = &mut self.nodes[key].node;
            node.transform.translation = from.translation.lerp(to.translation, share.into());
            node.transform.rotation = from.rotation.slerp(to.rotation, share.into());
            node.transform.scale = from.scale.lerp(to.scale, share.into());
            let weights = node.rigging.iter_mut().flat_map(|it| &mut it.weights);
            weights.zip(from_weights).for_each(|(to, from)| *to = from + (*to - from) * share);
        }
    }

    /// Returns `None` if the program has removed the target.
    fn apply_sample(
        &mut self,
        instance: &ModelInstance,
        target: Target,
        value: &[f32],
    ) -> Option<()> {
        let material = |index: usize| MaterialId { scene: self.id, key: instance.materials[index] };
        match target {
            Target::Node(index, property) => {
                let graph_node = self.mark_dirty(instance.nodes[index])?;
                graph_node.is_animated = true;
                let node = &mut graph_node.node;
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
                (to.set)(self.mark_dirty(instance.nodes[index])?.node.light.as_mut()?, value);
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

    fn reset_to_rest(&mut self, instance: &ModelInstance, target: Target) -> Option<()> {
        let data = instance.model.data();
        match target {
            Target::Node(index, property) => {
                let (node, rest) =
                    (&mut self.mark_dirty(instance.nodes[index])?.node, &data.nodes[index]);
                match property {
                    NodeProperty::Visible => node.visible = !rest.hidden,
                    NodeProperty::Weights | NodeProperty::Weight(_) => {
                        node.rigging.as_mut()?.weights.clone_from(&rest.weights)
                    }
                    _ => node.transform = rest.transform,
                }
            }
            Target::Light(index, _) => {
                self.mark_dirty(instance.nodes[index])?.node.light = data.nodes[index].light;
            }
            Target::Material(index, _) | Target::Texture(index, ..) => {
                let id = self.material_id(instance.materials[index]);
                self.material_mut(id).ok()?.clone_from(&data.materials[index]);
            }
        }
        Some(())
    }
}
