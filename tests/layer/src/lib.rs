//! An OpenXR API layer that changes Monado's answers as a test asks, and records every call.
//!
//! The test and the layer share the folder that [`FOLDER_VARIABLE`] names. The test writes
//! [`Quirks`] there, and may change them at any time; the layer writes a [`Record`] for each call.
//!
//! The same library is also a Vulkan layer, to lose the device and to see the order of teardown,
//! and a proxy for Monado's own library, because the list of extensions never passes through layers.
#![allow(
    unsafe_op_in_unsafe_fn,
    reason = "every unsafe function here has the one contract: its arguments are those that the \
              specification gives the call that it stands in for"
)]

mod call;
mod capture;
mod controllers;
mod features;
mod foveation;
mod frames;
mod loaders;
mod quirks;
mod setup;
mod state;
mod swapchains;
mod vulkan;

pub use quirks::{ControllerInputs, Event, Eye, Fault, Gaze, QuadViews, Quirks, Tracking};

pub const FOLDER_VARIABLE: &str = "VERGENCE_LAYER_FOLDER";
/// In that folder: a link to this library.
pub const LIBRARY: &str = "layer.so";
/// In that folder: [`Quirks`], as JSON.
pub const QUIRKS: &str = "quirks.json";
/// In that folder: a [`Record`] on each line, as JSON.
pub const CALL_LOG: &str = "calls.jsonl";

/// A call that has returned.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Record {
    pub call: String,
    /// An `XrResult` or a `VkResult`.
    pub code: i32,
    /// Whether a [`Fault`] gave that code.
    pub injected: bool,
    pub thread: String,
    /// What was asked or answered, for the calls where that matters.
    pub detail: serde_json::Value,
}
