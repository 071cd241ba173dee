//! Thin owning wrappers over ash and gpu-allocator. Nothing here knows of scenes or OpenXR.
//!
//! Every object is labelled when it is made, and may be dropped at any time: it is destroyed once
//! the GPU has finished the submissions that could use it.

mod barrier;
mod buffer;
mod commands;
mod debug;
mod depth_readback;
mod descriptors;
mod device;
mod error;
mod frames;
mod image;
mod owned;
mod pipeline;
mod pipeline_cache;
mod queries;
mod readback;
mod scratch;
mod setup;
mod support;
mod transfer;

pub use barrier::Use;
pub use buffer::{Buffer, Memory, Slice};
pub use commands::{Attachment, Commands};
pub use depth_readback::Depths;
pub use descriptors::Descriptors;
pub use device::Gpu;
pub use error::GpuError;
pub use frames::{FRAMES_IN_FLIGHT, Frames};
pub use image::{Image, ImageDesc, ImageKind};
pub use owned::Owned;
pub use pipeline::{Blend, GraphicsDesc, Pipeline, PipelineFactory, Shader};
pub use queries::Measured;
pub use readback::{Picture, Readback};
pub use scratch::Scratch;
pub use setup::{Creator, Direct};
