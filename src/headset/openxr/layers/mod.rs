//! Composition layers: the `swapchain` images that are drawn to, and the `projection` that submits them.

mod projection;
mod swapchain;

pub use projection::submit;
pub use swapchain::Swapchains;
