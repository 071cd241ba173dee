//! Headsets, real and simulated.

mod geometry;

pub use geometry::HeadsetGeometry;
