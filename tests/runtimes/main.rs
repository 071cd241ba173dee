//! Vergence against the habits of real runtimes, which `tests/layer` makes Monado imitate.
//! The numbers in the tests' names are those of the table in docs/runtimes.md.
#![cfg(feature = "command")]
#![allow(clippy::unwrap_used, reason = "it is test code")]

#[path = "../gltf_builder/mod.rs"]
mod gltf_builder;
#[path = "../rig/mod.rs"]
mod rig;

mod case;
mod journal;
mod program;
mod world;

mod continuity;
mod failures;
mod frames;
mod imitations;
mod labels;
mod lifetime;
mod offers;
mod recovery;
mod start_up;
mod swapchains;
