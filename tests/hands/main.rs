//! Hands, moving about, the library and its examples.
#![cfg(feature = "command")]
#![allow(clippy::unwrap_used, reason = "it is test code")]

#[path = "../gltf_builder/mod.rs"]
mod gltf_builder;
#[path = "../rig/mod.rs"]
mod rig;

// The menu again, built here as any program could build it.
#[path = "../../src/app/menu/mod.rs"]
mod menu_source;
use vergence::*;

mod bindings;
mod controls;
mod editing;
mod examples;
mod library;
mod menu;
mod panels;
mod point_clouds;
mod remote;
mod support;
