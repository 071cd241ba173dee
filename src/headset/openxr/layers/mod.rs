//! Composition layers: the `swapchain` images that are drawn to, the `projection` that submits them,
//! and the `panels` under that.

mod panels;
mod projection;
mod swapchain;

pub use panels::PanelLayers;
pub use projection::submit;
pub use swapchain::Swapchains;
