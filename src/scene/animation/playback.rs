//! Which of a model's clips are playing, and how far each has got.

use std::collections::HashSet;

use super::clip::{Clip, NodeProperty, Target};
use crate::scene::Slot;

/// Which of a model's clips play.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Clips {
    /// The first, and each later one that drives nothing that is already driven. So a file with a
    /// clip for each moving part plays them all, and one with a walk and a run plays the walk.
    #[default]
    Compatible,
    /// One, by its place in [`Model::clips`](crate::scene::Model::clips).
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
pub(crate) struct Playback {
    /// `None` repeats on the scene's one clock.
    pub pace: Option<Pace>,
    /// When it was first posed, on that clock.
    started: Option<f64>,
    /// Each playing clip, and its duration.
    pub clips: Vec<(usize, f32)>,
    posed_at: Option<f64>,
    /// Kept between frames, so that sampling allocates nothing.
    pub value: Vec<f32>,
}

#[derive(PartialEq, Eq, Hash)]
enum Driven {
    Node(usize, NodeProperty),
    Light(usize, &'static str),
    Material(usize, Option<Slot>, &'static str),
}

impl Playback {
    pub fn of_default_clips(all: &[Clip]) -> Self {
        let mut driven = HashSet::new();
        let compatible = (0..all.len()).filter(|&clip| {
            let drives = all[clip].channels.iter().map(|channel| match channel.target {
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
        Self::of(all, compatible)
    }

    /// Goes on from where another has come to.
    pub fn keep_time(&mut self, other: &Self) {
        (self.pace, self.started) = (other.pace, other.started);
    }

    /// Seconds into a clip, when the scene's clock says `time`.
    pub fn time_in(&self, duration: f64, time: f64) -> f64 {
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

    pub fn of(all: &[Clip], clips: impl IntoIterator<Item = usize>) -> Self {
        let clips = clips.into_iter().map(|clip| (clip, all[clip].duration())).collect();
        Self { clips, ..Self::default() }
    }
}
