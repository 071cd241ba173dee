//! Settings and headset files, as people write them and get them wrong.
#![cfg(feature = "renderer")]

mod config {
    mod files;
    mod headsets;
    mod settings;
}
