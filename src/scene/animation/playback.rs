//! Which of a model's clips are playing, and how far each has got.

use std::collections::HashSet;

use super::clip::{Clip, NodeProperty, Target};
use crate::scene::Slot;

/// Selects which of a model's animation clips play.
#[doc(alias = "animation")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Clips {
    /// Plays the first clip, and each later one that animates no property that is already animated.
    /// So a file with a clip for each moving part plays them all, and one with a walk and a run
    /// plays the walk.
    #[default]
    Compatible,
    /// Plays one clip, given by its index in [`Model::clips`](crate::scene::Model::clips).
    Only(usize),
    /// Plays no clip, so that the model is in its rest pose.
    Rest,
}

/// The loop mode and speed with which clips play.
#[doc(alias("loop mode", "playback speed"))]
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Pace {
    /// Loops at this speed. A speed of 1 is as authored, and a negative one plays backwards from
    /// the end.
    #[doc(alias = "Loop")]
    Repeat(f64),
    /// Plays once at this speed, and then holds the last pose.
    Once(f64),
}

#[derive(Default)]
pub(crate) struct Playback {
    /// `None` loops on the scene's shared clock.
    pub pace: Option<Pace>,
    /// When it was first posed, on that clock.
    started: Option<f64>,
    /// Each playing clip, and its duration.
    pub clips: Vec<(usize, f32)>,
    /// With two clips that are mixed, the share of the second.
    pub blend: Option<f32>,
    posed_at: Option<f64>,
    /// Kept between frames, so that sampling allocates nothing.
    pub value: Vec<f32>,
}

#[derive(PartialEq, Eq, Hash)]
enum AnimatedProperty {
    Node(usize, NodeProperty),
    Light(usize, &'static str),
    Material(usize, Option<Slot>, &'static str),
}

impl Playback {
    pub fn from_compatible_clips(all: &[Clip]) -> Self {
        let mut animated = HashSet::new();
        let compatible = (0..all.len()).filter(|&clip| {
            let properties = all[clip].channels.iter().map(|channel| match channel.target {
                Target::Node(node, property) => AnimatedProperty::Node(node, property),
                Target::Light(node, to) => AnimatedProperty::Light(node, to.property),
                Target::Material(index, to) => AnimatedProperty::Material(index, None, to.property),
                Target::Texture(index, slot, to) => {
                    AnimatedProperty::Material(index, Some(slot), to.property)
                }
            });
            let free = !properties.clone().any(|property| animated.contains(&property));
            animated.extend(properties.filter(|_| free));
            free
        });
        Self::new(all, compatible)
    }

    /// Takes over another playback's pace and start time.
    pub fn continue_from(&mut self, other: &Self) {
        (self.pace, self.started) = (other.pace, other.started);
    }

    /// Seconds into a clip, when the scene's clock says `time`.
    pub fn clip_time(&self, duration: f64, time: f64) -> f64 {
        let elapsed = time - self.started.unwrap_or(time);
        let run = |speed: f64| elapsed * speed + if speed < 0.0 { duration } else { 0.0 };
        let time = match self.pace {
            None => time,
            Some(Pace::Repeat(speed)) => run(speed),
            Some(Pace::Once(speed)) => run(speed).clamp(0.0, duration),
        };
        // The end time itself does not wrap, so that a paused clock can show the last pose.
        let repeating = !(0.0..=duration).contains(&time) && duration > 0.0;
        if repeating { time.rem_euclid(duration) } else { time }
    }

    /// Moves to `time` on the scene's clock. Returns whether the model needs a new pose.
    pub fn advance_to(&mut self, time: f64) -> bool {
        let changed = self.is_playing() && self.posed_at.replace(time) != Some(time);
        if changed {
            self.started.get_or_insert(time);
        }
        changed
    }

    pub fn is_playing(&self) -> bool {
        let elapsed = self.posed_at.zip(self.started).map_or(0.0, |(now, start)| now - start);
        self.clips.iter().any(|&(_, duration)| match self.pace {
            Some(Pace::Once(speed)) if self.started.is_some() => {
                elapsed * speed.abs() < duration.into()
            }
            _ => true,
        })
    }

    pub fn new(all: &[Clip], clips: impl IntoIterator<Item = usize>) -> Self {
        let clips = clips.into_iter().map(|clip| (clip, all[clip].duration())).collect();
        Self { clips, ..Self::default() }
    }
}
