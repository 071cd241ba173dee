//! The kinds of file that people really have, each as a small model with the picture it must give.
#![cfg(feature = "command")]
#![allow(clippy::unwrap_used, reason = "it is test code")]

#[path = "../gltf_builder/mod.rs"]
mod gltf_builder;
#[path = "../model_builder/mod.rs"]
mod model_builder;
#[path = "../rig/mod.rs"]
mod rig;

mod exporters;
mod overrides;
mod start;
mod support;
