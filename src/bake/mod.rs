//! What is computed from scene data ahead of drawing: a mesh's levels of detail (`lod`), and an
//! environment's image-based lighting (`ibl`).
//!
//! The results are types of `scene`, which does not use this module. So their public constructors,
//! such as `Mesh::optimized` and `Environment::sky`, are implemented here.

mod ibl;
mod lod;
