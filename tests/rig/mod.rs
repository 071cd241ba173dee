//! Private X servers and OpenXR runtimes for tests, which `scripts/test` runs inside `scripts/rig`.
//!
//! Whatever is missing or fails to start is a panic: no test passes by skipping.

mod monado;
mod remote;
mod server;
mod xvfb;

pub use monado::{Compositor, Driver, Monado};
pub use remote::Remote;
pub use server::wait_for;
pub use xvfb::Xvfb;
