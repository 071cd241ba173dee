//! Thin owning wrappers over ash and gpu-allocator. Nothing here knows of scenes or OpenXR.
//!
//! Buffers, images, descriptors and pipelines are made from the `device`. `frames` is the ring of
//! command buffers, each with its `staging` buffer and `queries`, and `commands` records into one.
//! The `worker` thread stages large uploads, through the `transfer_queue` where there is one.
//!
//! Every object is labelled when it is made, and may be dropped at any time: it is destroyed once
//! the GPU has finished the submissions that could use it.

mod buffer;
mod capabilities;
mod command_pool;
mod commands;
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
mod resource_state;
mod shader_statistics;
mod staging;
mod transfer_queue;
mod worker;

use buffer::DownloadBuffer;
pub use buffer::{ALIGNMENT, Buffer, BufferSlice, Memory};
pub use commands::{Access, Attachment, Commands};
pub use depth_readback::DepthReadback;
pub use descriptors::{Descriptors, TextureSlot, UniformBuffer};
pub use device::{DeviceFactory, Gpu, Purpose, SystemVulkan};
pub use error::GpuError;
pub use frames::{FRAMES_IN_FLIGHT, FinishedFrame, Frames};
pub use image::{Image, ImageDesc, ImageKind};
pub use owned::Owned;
pub use pipeline::{Blend, GraphicsDesc, Pipeline, PipelineFactory};
pub use queries::QueryResults;
pub use readback::{HostImage, Readback};
pub use resource_state::ResourceState;
pub use staging::StagingBuffer;
pub use worker::{Task, Worker};
