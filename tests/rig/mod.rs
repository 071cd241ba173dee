//! Private displays and OpenXR runtimes for tests, which `scripts/test` runs inside `scripts/rig`.
//!
//! Whatever is missing or fails to start is a panic: no test passes by skipping.
#![allow(dead_code, unused_imports, reason = "each test binary uses a part of it")]
#![allow(clippy::unwrap_used, reason = "it is test code")]

mod command;
mod footprint;
mod monado;
mod remote;
mod server;
mod stage;
mod validation;
mod weston;
mod xvfb;

use image::RgbImage;

pub use command::{Finished, Running, Vergence, signal};
pub use footprint::Footprint;
pub use monado::{Compositor, Driver, Monado};
pub use remote::{Controller, Remote};
pub use server::wait_for;
pub use stage::Stage;
pub use validation::Validated;
pub use weston::Weston;
pub use xvfb::Xvfb;

/// The left and right halves of an image.
pub fn halves(picture: &RgbImage) -> [RgbImage; 2] {
    let width = picture.width() / 2;
    [0, width].map(|x| image::imageops::crop_imm(picture, x, 0, width, picture.height()).to_image())
}
