//! What is computed from scene data ahead of drawing: a mesh's levels of detail (`lod`) or `clusters`, an
//! environment's image-based lighting (`ibl`), the texels of cut-outs and of reduced `textures`, and which of two
//! surfaces in one plane is seen (`coplanar`). `order` sorts meshes for the GPU. `light` bakes a whole
//! scene's bounced light, which is kept in the disk `cache`. `section` closes the solids that a plane cuts.
//!
//! Most results are types of `scene`, which does not use this module. So their public constructors,
//! such as `Mesh::optimized` and `Environment::sky`, are implemented here.

mod cache;
mod clusters;
mod coplanar;
mod ibl;
mod light;
mod lod;
mod order;
#[cfg(feature = "section-caps")]
pub(crate) mod section;
mod textures;

pub(crate) use cache::DiskCache;
pub(crate) use coplanar::max_scale;
pub(crate) use light::{BakeProgress, BakedLight, Snapshot};
pub(crate) use order::compact_indices;
pub(crate) use textures::{AlphaEncoding, Reduction, coverage_rows, premultiplied_rows};

/// Slow work calls this with the share of it that it has just done. `None` tells it to stop.
pub(crate) type Advance<'a> = &'a (dyn Fn(f64) -> Option<()> + Sync);
