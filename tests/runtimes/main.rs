//! Vergence against the quirks of real runtimes, which `tests/layer` makes Monado emulate.
//! The numbers in the tests' names are those of the table in docs/runtimes.md.
#![cfg(feature = "command")]
#![allow(clippy::unwrap_used, reason = "it is test code")]

#[path = "../gltf_builder/mod.rs"]
mod gltf_builder;
#[path = "../rig/mod.rs"]
mod rig;

mod call_log;
mod case;
mod subprocess;
mod world;

mod continuity;
mod controllers;
mod emulations;
mod failures;
mod features;
mod foveation;
mod frames;
mod gpu_costs;
mod hooks;
mod labels;
mod lifetime;
mod memory;
mod panels;
mod recovery;
mod stalls;
mod start_up;
mod swapchains;
mod tracking;
mod waiting;
