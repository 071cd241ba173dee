//! What the shaders and Rust must agree on. `build.rs` makes `shaders` and `constants` from the
//! GLSL, and a test checks each of `structs` against the compiled SPIR-V.

mod structs;

pub use structs::*;

/// SPIR-V, named after each shader's file.
pub mod shaders {
    include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
}

/// Those of `shaders/shared/constants.glsl`.
pub mod constants {
    include!(concat!(env!("OUT_DIR"), "/constants.rs"));
}
