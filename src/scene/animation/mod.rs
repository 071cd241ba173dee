//! Keyframe animation. A `clip` is sampled at a time, and `playback` says which clips play and at
//! what time. Neither knows of nodes: the scene graph applies the samples.

mod clip;
mod playback;

pub(crate) use clip::{Channel, Clip, Interpolation, NodeProperty, Setter, Target, quaternion};
pub(super) use playback::Playback;
pub use playback::{Clips, Pace};
