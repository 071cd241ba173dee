//! What surfaces, lights and files look like. Every expected value is worked out here, from the
//! glTF specification and from geometry.
#![cfg(feature = "command")]
#![allow(clippy::unwrap_used, reason = "it is test code")]

#[path = "../gltf_builder/mod.rs"]
mod gltf_builder;
#[path = "../rig/mod.rs"]
mod rig;

mod albedo;
#[cfg(feature = "shaders")]
mod compute;
mod coplanar;
#[cfg(feature = "shaders")]
mod custom;
mod cutouts;
mod deformation;
mod display;
mod fixture;
mod furnace;
mod layers;
mod lights;
mod loading;
mod optics;
mod showcase;
mod textures;
mod transparency;
mod viewer;
mod window;
