//! The Windows build of the command, under Wine. `scripts/windows` builds it and runs these.
#![allow(clippy::unwrap_used, reason = "it is test code")]

#[path = "../mirror/desktop.rs"]
#[allow(dead_code, reason = "the mirror's tests use the rest")]
mod desktop;
#[path = "../gltf_builder/mod.rs"]
mod gltf_builder;
#[path = "../mirror/markers.rs"]
#[allow(dead_code, reason = "the mirror's tests use the rest")]
mod markers;
#[path = "../rig/mod.rs"]
mod rig;
#[path = "../stereo/markers.rs"]
mod stereo_markers;
#[path = "../stereo/trigonometry.rs"]
mod trigonometry;

mod command;
mod doctor;
mod window;
mod wine;
