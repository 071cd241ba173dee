//! What is computed from scene data ahead of drawing: a mesh's levels of detail (`lod`), an
//! environment's image-based lighting (`ibl`), the texels of cut-outs (`alpha`), and which of two
//! surfaces in one plane is seen (`coplanar`). `order` sorts meshes for the GPU.
//!
//! The results are types of `scene`, which does not use this module. So their public constructors,
//! such as `Mesh::optimized` and `Environment::sky`, are implemented here.

mod alpha;
mod coplanar;
mod ibl;
mod lod;
mod order;

pub(crate) use alpha::{coverage_rows, premultiplied_rows};
pub(crate) use coplanar::max_scale;
