//! Animation stacks. ufbx bakes their layers, pivots and Euler curves into linear keyframes.

use std::sync::Arc;

use super::meshes::Morphs;
use super::{convert, parse};
use crate::import::builder::Builder;
use crate::import::error::Result;
use crate::import::io::limits::{Budget, clamp_finite};
use crate::scene::{Channel, Clip, Interpolation, NodeProperty, Target};
use crate::text::sanitize;

/// Makes a clip of each stack that animates something.
pub fn clips(scene: &ufbx::Scene, morphs: &Morphs, builder: &Builder) -> Result<Vec<Clip>> {
    let Builder { budget, job, .. } = builder;
    let mut clips = Vec::new();
    for stack in &scene.anim_stacks {
        job.check_cancelled()?;
        let name = sanitize(&stack.element.name);
        let options = ufbx::BakeOpts {
            temp_allocator: parse::allocator(budget),
            result_allocator: parse::allocator(budget),
            trim_start_time: true,
            key_reduction_enabled: true,
            ..Default::default()
        };
        let baked = ufbx::bake_anim(scene, &stack.anim, options)
            .map_err(|error| parse::explain(&error, &format!("in the animation \"{name}\"")))?;
        let channels = channels(&baked, morphs, budget)?;
        if !channels.is_empty() {
            clips.push(Clip { name, channels });
        }
    }
    Ok(clips)
}

fn channels(baked: &ufbx::BakedAnim, morphs: &Morphs, budget: &Budget) -> Result<Vec<Channel>> {
    let vector = |key: &ufbx::BakedVec3| (key.time, convert::vector(&key.value).to_array());
    let rotation = |key: &ufbx::BakedQuat| (key.time, convert::rotation(&key.value).to_array());
    let mut channels = Vec::new();
    for node in &baked.nodes {
        let target = |property| Target::Node(node.typed_id as usize, property);
        let translations = node.translation_keys.iter().map(vector);
        let rotations = node.rotation_keys.iter().map(rotation);
        let scales = node.scale_keys.iter().map(vector);
        channels.extend(channel(target(NodeProperty::Translation), translations, budget)?);
        channels.extend(channel(target(NodeProperty::Rotation), rotations, budget)?);
        channels.extend(channel(target(NodeProperty::Scale), scales, budget)?);
    }
    for element in &baked.elements {
        let Some(percent) = element.props.iter().find(|it| &*it.name == "DeformPercent") else {
            continue;
        };
        for &(node, index) in morphs.get(&element.element_id).into_iter().flatten() {
            let weights = percent.keys.iter().map(|key| (key.time, [key.value.x / 100.0]));
            let target = Target::Node(node, NodeProperty::Weight(index));
            channels.extend(channel(target, weights, budget)?);
        }
    }
    Ok(channels)
}

/// Returns `None` if there are no keyframes.
fn channel<const WIDTH: usize>(
    target: Target,
    keys: impl ExactSizeIterator<Item = (f64, [f64; WIDTH])> + Clone,
    budget: &Budget,
) -> Result<Option<Channel>> {
    budget.reserve(keys.len() * (1 + WIDTH) + size_of::<Channel>() / 4, 4)?;
    let never_decreasing = keys.clone().scan(f32::MIN, |latest, (time, _)| {
        *latest = clamp_finite(time as f32).max(*latest);
        Some(*latest)
    });
    let times: Arc<[f32]> = never_decreasing.collect();
    let values = keys.flat_map(|(_, value)| value.map(|it| clamp_finite(it as f32))).collect();
    let interpolation = Interpolation::Linear;
    Ok((!times.is_empty()).then_some(Channel {
        target,
        interpolation,
        times,
        width: WIDTH,
        values,
    }))
}
