//! The mirror's views in a real window on X11 and Wayland, picture tests, recordings, reloading and the doctor.
#![cfg(feature = "command")]
#![allow(clippy::unwrap_used, reason = "it is test code")]

#[path = "../gltf_builder/mod.rs"]
mod gltf_builder;
#[path = "../rig/mod.rs"]
mod rig;

mod desktop;
mod displays;
mod doctor;
mod markers;
#[cfg(feature = "panel")]
mod panel;
mod picture_test;
mod reload;
mod replay;
mod views;
