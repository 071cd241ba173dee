//! Animations, with `KHR_animation_pointer`.

use std::collections::HashMap;
use std::sync::Arc;

use super::accessor::{Accessor, DecodeState};
use super::schema::properties::{self, LIGHT, MATERIAL, Property, SLOTS, TEXTURE};
use super::schema::{self, ChannelTarget, Document, Uint, lookup};
use crate::import::error::{Context, Result, ensure};
use crate::scene::{Channel, Clip, Interpolation, ModelData, NodeProperty, Target, quaternion};
use crate::text::sanitize;

/// For each of the file's lights, the nodes that use it.
pub type LightNodes = Vec<Vec<usize>>;

/// Reads the clips. The model's nodes and materials must already be complete.
pub fn clips(
    document: &Document,
    model: &ModelData,
    light_nodes: &LightNodes,
    state: &DecodeState,
) -> Result<Vec<Clip>> {
    let mut reader = Reader { model, light_nodes, state, decoded: HashMap::new() };
    let mut clips = Vec::new();
    for (index, animation) in document.animations.iter().enumerate() {
        let mut channels = Vec::new();
        for channel in animation.channels.iter() {
            state.job.check_cancelled()?;
            reader.add(channel, &animation.samplers, &mut channels).context("animation", index)?;
        }
        clips.push(Clip { name: animation.name.0.clone(), channels });
    }
    Ok(clips)
}

struct Reader<'a> {
    model: &'a ModelData,
    light_nodes: &'a LightNodes,
    state: &'a DecodeState<'a>,
    /// A cache, because channels often share accessors, especially for their times.
    decoded: HashMap<(Uint, ValueKind), Arc<[f32]>>,
}

/// What an accessor holds, which decides how its values are repaired.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum ValueKind {
    Times,
    Rotations,
    Booleans,
    Other,
}

/// A channel's targets, and the number of components in a value. With no target it has no effect.
type Targets = (Vec<Target>, usize);

impl Reader<'_> {
    fn add(
        &mut self,
        raw: &schema::Channel,
        samplers: &[schema::AnimationSampler],
        channels: &mut Vec<Channel>,
    ) -> Result<()> {
        let sampler = lookup(samplers, raw.sampler.get(), "sampler")?;
        let (targets, width) = self.resolve(&raw.target)?;
        let Some(first) = targets.first() else { return Ok(()) };
        self.state.budget.reserve(targets.len(), size_of::<Channel>())?;
        let interpolation = match sampler.interpolation.as_deref() {
            Some("STEP") => Interpolation::Step,
            Some("LINEAR") | None => Interpolation::Linear,
            Some("CUBICSPLINE") => Interpolation::CubicSpline,
            Some(other) => {
                self.state.job.warn(format!("{} interpolation is not supported", sanitize(other)));
                return Ok(());
            }
        };
        let cubic = interpolation == Interpolation::CubicSpline;
        let (kind, interpolation) = match first {
            Target::Node(_, NodeProperty::Rotation) if !cubic => {
                (ValueKind::Rotations, interpolation)
            }
            Target::Node(_, NodeProperty::Visible) if !cubic => {
                (ValueKind::Booleans, Interpolation::Step)
            }
            _ => (ValueKind::Other, interpolation),
        };

        let keys = Accessor::lookup(self.state.accessors, sampler.input, &[1])?.format.count;
        let output = Accessor::lookup(self.state.accessors, sampler.output, &[width, 1])?.format;
        let given = output.count as u64 * output.width as u64;
        let needed = keys as u64 * width as u64 * if cubic { 3 } else { 1 };
        ensure!(given >= needed, "a channel has {given} numbers where its keyframes need {needed}");
        if keys == 0 {
            return Ok(());
        }
        if given > needed {
            self.state.job.warn("an animation channel with more values than keyframes is left out");
            return Ok(());
        }
        let times = self.decode(sampler.input, ValueKind::Times)?;
        let values = self.decode(sampler.output, kind)?;
        channels.extend(targets.into_iter().map(|target| Channel {
            target,
            interpolation,
            times: times.clone(),
            width,
            values: values.clone(),
        }));
        Ok(())
    }

    fn decode(&mut self, index: Uint, kind: ValueKind) -> Result<Arc<[f32]>> {
        if let Some(numbers) = self.decoded.get(&(index, kind)) {
            return Ok(Arc::clone(numbers));
        }
        let accessor = &self.state.accessors[index.get()];
        accessor.reserve(accessor.format.count, 4 * accessor.format.width, self.state.budget)?;
        let mut numbers = accessor.open()?.floats(None);
        match kind {
            ValueKind::Times if !numbers.is_sorted() => {
                self.state.job.warn("some keyframes are out of order; their times are clamped");
                (1..numbers.len())
                    .for_each(|key| numbers[key] = numbers[key].max(numbers[key - 1]));
            }
            ValueKind::Rotations => {
                for xyzw in numbers.as_chunks_mut::<4>().0 {
                    *xyzw = quaternion(xyzw).as_quat().to_array();
                }
            }
            ValueKind::Booleans => numbers.iter_mut().for_each(|it| *it = f32::from(*it != 0.0)),
            ValueKind::Times | ValueKind::Other => {}
        }
        Ok(Arc::clone(self.decoded.entry((index, kind)).or_insert(numbers.into())))
    }

    fn resolve(&self, target: &ChannelTarget) -> Result<Targets> {
        let (targets, name) = match (target.pointer(), target.node) {
            (Some(pointer), _) => (self.resolve_pointer(pointer)?, pointer),
            (None, Some(node)) => (self.node(node.get(), &target.path)?, &*target.path),
            (None, None) => return Ok(Targets::default()),
        };
        if targets.is_none() {
            self.state.job.warn(format!("the animation of {} is not supported", sanitize(name)));
        }
        Ok(targets.unwrap_or_default())
    }

    /// Returns `None` for a pointer to something that cannot be animated.
    fn resolve_pointer(&self, pointer: &str) -> Result<Option<Targets>> {
        let split = |list| {
            let (index, path) = pointer.strip_prefix(list)?.split_once('/')?;
            Some((index.parse().ok()?, path))
        };
        if let Some((index, path)) = split("/nodes/") {
            self.node(index, path)
        } else if let Some((index, path)) = split("/materials/") {
            self.material(index, path)
        } else if let Some((index, path)) = split("/extensions/KHR_lights_punctual/lights/") {
            let nodes = lookup(self.light_nodes, index, "light")?.iter();
            Ok(Property::find(LIGHT, path).map(|property| {
                (nodes.map(|&node| Target::Light(node, property.setter)).collect(), property.width)
            }))
        } else {
            Ok(None)
        }
    }

    fn node(&self, index: usize, path: &str) -> Result<Option<Targets>> {
        let weights = lookup(&self.model.nodes, index, "node")?.weights.len();
        let (property, width) = match path {
            "translation" => (NodeProperty::Translation, 3),
            "rotation" => (NodeProperty::Rotation, 4),
            "scale" => (NodeProperty::Scale, 3),
            "weights" if weights == 0 => return Ok(Some(Targets::default())),
            "weights" => (NodeProperty::Weights, weights),
            "extensions/KHR_node_visibility/visible" => (NodeProperty::Visible, 1),
            _ => match path.strip_prefix("weights/").and_then(|target| target.parse().ok()) {
                Some(target) => {
                    lookup(&self.model.nodes[index].weights, target, "morph target")?;
                    (NodeProperty::Weight(target), 1)
                }
                None => return Ok(None),
            },
        };
        Ok(Some((vec![Target::Node(index, property)], width)))
    }

    fn material(&self, index: usize, path: &str) -> Result<Option<Targets>> {
        let material = lookup(&self.model.materials, index, "material")?;
        if !properties::applies(path, material.glossiness.is_some()) {
            return Ok(Some(Targets::default()));
        }
        if let Some(property) = Property::find(MATERIAL, path) {
            return Ok(Some((vec![Target::Material(index, property.setter)], property.width)));
        }
        Ok(SLOTS.iter().find_map(|&(texture, slot)| {
            let property = Property::find(TEXTURE, path.strip_prefix(texture)?.strip_prefix('/')?)?;
            let target =
                material.texture(slot).map(|_| Target::Texture(index, slot, property.setter));
            Some((Vec::from_iter(target), property.width))
        }))
    }
}
