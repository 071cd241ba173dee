//! Finds what a view or a shadow cascade sees. `gpu_culling` culls opaque objects and selects their
//! LODs in compute shaders, testing occlusion against the `depth_pyramid`. `cpu_culling` handles the
//! few that the CPU must draw itself: blended objects, which need sorting, and the overlay.
//! `cluster_culling` takes large meshes a part at a time. Both GPU paths write to `buffers`.

mod buffers;
mod cluster_culling;
mod cpu_culling;
mod depth_pyramid;
mod gpu_culling;

pub use cpu_culling::{CpuDraws, CullFrusta, Queue};
pub use depth_pyramid::DepthPyramid;
pub use gpu_culling::{Casters, CullFor, CullPipelines, GpuCulling, frustum_planes};
