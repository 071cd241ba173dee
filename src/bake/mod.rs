//! What is computed from scene data ahead of drawing: a mesh's levels of detail (`lod`), an
//! environment's image-based lighting (`ibl`), the texels of cut-outs (`alpha`), and which of two
//! surfaces in one plane is seen (`coplanar`). `order` sorts meshes for the GPU. `light` bakes a whole
//! scene's bounced light, which is kept in the disk `cache`.
//!
//! Most results are types of `scene`, which does not use this module. So their public constructors,
//! such as `Mesh::optimized` and `Environment::sky`, are implemented here.

mod alpha;
mod cache;
mod coplanar;
mod ibl;
mod light;
mod lod;
mod order;

pub(crate) use alpha::{coverage_rows, premultiplied_rows};
pub(crate) use cache::DiskCache;
pub(crate) use coplanar::max_scale;
pub(crate) use light::{BakeProgress, BakedLight, Snapshot};
