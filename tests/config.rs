//! Settings and headset files, as people write them and get them wrong; and the command line.
#![cfg(feature = "renderer")]

mod config {
    mod files;
    mod headsets;
    #[cfg(feature = "command")]
    mod manual;
    #[cfg(feature = "command")]
    mod promises;
    mod settings;
}

#[cfg(feature = "command")]
mod gltf_builder;
#[cfg(feature = "command")]
mod rig;
