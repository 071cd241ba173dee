//! Animations, with `KHR_animation_pointer`.

use std::collections::HashMap;
use std::sync::Arc;

use super::accessor::{Accessor, Data};
use super::schema::properties::{self, LIGHT, MATERIAL, Property, SLOTS, TEXTURE};
use super::schema::{self, ChannelTarget, Document, Whole, pick};
use crate::import::error::{Result, Within, ensure};
use crate::scene::{Channel, Clip, Interpolation, ModelData, NodeProperty, Target, quaternion};
use crate::text::sanitize;

/// The nodes that carry each of the file's lights.
pub type Carriers = Vec<Vec<usize>>;

/// The clips of a model whose nodes and materials are finished.
pub fn clips(
    document: &Document,
    model: &ModelData,
    carriers: &Carriers,
    data: &Data,
) -> Result<Vec<Clip>> {
    let mut reader = Reader { model, carriers, data, decoded: HashMap::new() };
    let mut clips = Vec::new();
    for (index, animation) in document.animations.iter().enumerate() {
        let mut channels = Vec::new();
        for channel in animation.channels.iter() {
            data.job.proceed()?;
            reader.add(channel, &animation.samplers, &mut channels).within("animation", index)?;
        }
        clips.push(Clip { name: animation.name.0.clone(), channels });
    }
    Ok(clips)
}

struct Reader<'a> {
    model: &'a ModelData,
    carriers: &'a Carriers,
    data: &'a Data<'a>,
    /// Channels share accessors, and times above all.
    decoded: HashMap<(Whole, Meaning), Arc<[f32]>>,
}

/// What an accessor's numbers are, as far as that decides how they are repaired.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Meaning {
    Times,
    Rotations,
    Switches,
    Other,
}

/// What a channel drives, and the numbers in one value. No target means no effect.
type Driven = (Vec<Target>, usize);

impl Reader<'_> {
    fn add(
        &mut self,
        written: &schema::Channel,
        samplers: &[schema::Keyframes],
        channels: &mut Vec<Channel>,
    ) -> Result<()> {
        let keyframes = pick(samplers, written.sampler.get(), "sampler")?;
        let (targets, width) = self.resolve(&written.target)?;
        let Some(first) = targets.first() else { return Ok(()) };
        self.data.budget.spend(targets.len(), size_of::<Channel>())?;
        let interpolation = match keyframes.interpolation.as_deref() {
            Some("STEP") => Interpolation::Step,
            Some("LINEAR") | None => Interpolation::Linear,
            Some("CUBICSPLINE") => Interpolation::CubicSpline,
            Some(other) => {
                self.data.job.warn(format!("{} interpolation is not supported", sanitize(other)));
                return Ok(());
            }
        };
        let cubic = interpolation == Interpolation::CubicSpline;
        let (meaning, interpolation) = match first {
            Target::Node(_, NodeProperty::Rotation) if !cubic => {
                (Meaning::Rotations, interpolation)
            }
            Target::Node(_, NodeProperty::Visible) if !cubic => {
                (Meaning::Switches, Interpolation::Step)
            }
            _ => (Meaning::Other, interpolation),
        };

        let keys = Accessor::pick(self.data.accessors, keyframes.input, &[1])?.format.count;
        let output = Accessor::pick(self.data.accessors, keyframes.output, &[width, 1])?.format;
        let given = output.count as u64 * output.width as u64;
        let needed = keys as u64 * width as u64 * if cubic { 3 } else { 1 };
        ensure!(given >= needed, "a channel has {given} numbers where its keyframes need {needed}");
        if keys == 0 {
            return Ok(());
        }
        if given > needed {
            self.data.job.warn("an animation channel with more values than keyframes is left out");
            return Ok(());
        }
        let times = self.decode(keyframes.input, Meaning::Times)?;
        let values = self.decode(keyframes.output, meaning)?;
        channels.extend(targets.into_iter().map(|target| Channel {
            target,
            interpolation,
            times: times.clone(),
            width,
            values: values.clone(),
        }));
        Ok(())
    }

    fn decode(&mut self, index: Whole, meaning: Meaning) -> Result<Arc<[f32]>> {
        if let Some(numbers) = self.decoded.get(&(index, meaning)) {
            return Ok(Arc::clone(numbers));
        }
        let accessor = &self.data.accessors[index.get()];
        accessor.spend(accessor.format.count, 4 * accessor.format.width, self.data.budget)?;
        let mut numbers = accessor.open()?.floats(None);
        match meaning {
            Meaning::Times if !numbers.is_sorted() => {
                self.data.job.warn("some keyframes are out of order; they are held back");
                (1..numbers.len())
                    .for_each(|key| numbers[key] = numbers[key].max(numbers[key - 1]));
            }
            Meaning::Rotations => {
                for xyzw in numbers.as_chunks_mut::<4>().0 {
                    *xyzw = quaternion(xyzw).as_quat().to_array();
                }
            }
            Meaning::Switches => numbers.iter_mut().for_each(|it| *it = f32::from(*it != 0.0)),
            Meaning::Times | Meaning::Other => {}
        }
        Ok(Arc::clone(self.decoded.entry((index, meaning)).or_insert(numbers.into())))
    }

    fn resolve(&self, target: &ChannelTarget) -> Result<Driven> {
        let (driven, name) = match (target.pointer(), target.node) {
            (Some(pointer), _) => (self.follow(pointer)?, pointer),
            (None, Some(node)) => (self.node(node.get(), &target.path)?, &*target.path),
            (None, None) => return Ok(Driven::default()),
        };
        if driven.is_none() {
            self.data.job.warn(format!("the animation of {} is not supported", sanitize(name)));
        }
        Ok(driven.unwrap_or_default())
    }

    /// `None` for a pointer to something that cannot be animated.
    fn follow(&self, pointer: &str) -> Result<Option<Driven>> {
        let below = |list| {
            let (index, path) = pointer.strip_prefix(list)?.split_once('/')?;
            Some((index.parse().ok()?, path))
        };
        if let Some((index, path)) = below("/nodes/") {
            self.node(index, path)
        } else if let Some((index, path)) = below("/materials/") {
            self.material(index, path)
        } else if let Some((index, path)) = below("/extensions/KHR_lights_punctual/lights/") {
            let nodes = pick(self.carriers, index, "light")?.iter();
            Ok(Property::find(LIGHT, path).map(|property| {
                (nodes.map(|&node| Target::Light(node, property.setter)).collect(), property.width)
            }))
        } else {
            Ok(None)
        }
    }

    fn node(&self, index: usize, path: &str) -> Result<Option<Driven>> {
        let weights = pick(&self.model.nodes, index, "node")?.weights.len();
        let (property, width) = match path {
            "translation" => (NodeProperty::Translation, 3),
            "rotation" => (NodeProperty::Rotation, 4),
            "scale" => (NodeProperty::Scale, 3),
            "weights" if weights == 0 => return Ok(Some(Driven::default())),
            "weights" => (NodeProperty::Weights, weights),
            "extensions/KHR_node_visibility/visible" => (NodeProperty::Visible, 1),
            _ => match path.strip_prefix("weights/").and_then(|target| target.parse().ok()) {
                Some(target) => {
                    pick(&self.model.nodes[index].weights, target, "morph target")?;
                    (NodeProperty::Weight(target), 1)
                }
                None => return Ok(None),
            },
        };
        Ok(Some((vec![Target::Node(index, property)], width)))
    }

    fn material(&self, index: usize, path: &str) -> Result<Option<Driven>> {
        let material = pick(&self.model.materials, index, "material")?;
        if !properties::applies(path, material.glossiness.is_some()) {
            return Ok(Some(Driven::default()));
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
