//! Thin owning wrappers over ash and gpu-allocator. Nothing here knows of scenes or OpenXR.
//!
//! Every object is labelled when it is made, and may be dropped at any time: it is destroyed once
//! the GPU has finished the submissions that could use it.

mod barrier;
mod buffer;
mod capabilities;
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
mod setup;
mod staging;
mod transfer;

pub use barrier::ResourceState;
pub use buffer::{Buffer, BufferSlice, Memory};
pub use commands::{Attachment, Commands};
pub use depth_readback::DepthReadback;
pub use descriptors::Descriptors;
pub use device::Gpu;
pub use error::GpuError;
pub use frames::{FRAMES_IN_FLIGHT, Frames};
pub use image::{Image, ImageDesc, ImageKind};
pub use owned::Owned;
pub use pipeline::{Blend, GraphicsDesc, Pipeline, PipelineFactory, Shader};
pub use queries::QueryResults;
pub use readback::{HostImage, Readback};
pub use setup::{DeviceFactory, SystemVulkan};
pub use staging::StagingBuffer;
