//! Hands, moving about, the library and its examples.
#![cfg(feature = "command")]
#![allow(clippy::unwrap_used, reason = "it is test code")]

#[path = "../gltf_builder/mod.rs"]
mod gltf_builder;
#[path = "../rig/mod.rs"]
mod rig;

mod bindings;
mod controls;
mod examples;
mod library;
mod point_clouds;
mod remote;
mod support;
