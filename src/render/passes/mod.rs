//! The passes that a view records, in order: the `depth_prepass`, `transmission`, and `forward`,
//! which is the only one that always runs. The `visibility_mask`, the `background`, a program's
//! `custom_draws` and the `lod_debug` colours are drawn within the forward pass. `foveation` joins two
//! views into one picture.

mod background;
mod custom_draws;
mod depth_prepass;
mod forward;
mod foveation;
mod lod_debug;
mod transmission;
mod visibility_mask;

pub use background::{Background, SkyPipelines};
pub use custom_draws::{CustomDraw, CustomDraws, VulkanHandles, VulkanPass};
pub use depth_prepass::DepthPrepass;
pub use forward::{ForwardPass, Target};
pub use foveation::{CompositeSource, FoveaPipelines};
#[cfg(feature = "panel")]
pub use lod_debug::LOD_COLORS;
pub use lod_debug::{draw_lod_colors, request_lod_pipelines};
pub use transmission::{TilePipelines, TransmissionBuffer};
pub use visibility_mask::VisibilityMask;
