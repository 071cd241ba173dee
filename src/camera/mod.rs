//! Poses, fields of view, projections and frusta, all in `f64`.
//!
//! World and view space are OpenXR's: right-handed, +X right, +Y up, looking along -Z, in metres.
//! Angles are radians. Matrices multiply column vectors, and are named for what they do, so that
//! `clip_from_view * view_from_world` reads correctly; code with row vectors needs their
//! transposes. Degenerate input gives a [`CameraError`], never a matrix with a NaN in it.
//!
//! ```
//! use vergence::camera::{Fov, Pose, Projection};
//! use vergence::glam::DVec3;
//!
//! let eye = Pose::from_yaw_pitch_roll(DVec3::new(-0.032, 1.6, 0.0), 0.1, 0.0, 0.0);
//! let fov = Fov::from_angles(-0.94, 0.70, 0.77, -0.96)?;
//! let clip_from_world = Projection::headset(fov, 0.05)?.clip_from_view() * eye.view_from_world()?;
//!
//! let ten_metres_ahead = eye.transform_point(DVec3::new(0.0, 0.0, -10.0));
//! let depth = clip_from_world.project_point3(ten_metres_ahead).z;
//! assert!((depth - 0.05 / 10.0).abs() < 1e-12);
//! # Ok::<(), vergence::camera::CameraError>(())
//! ```

mod convention;
mod depth;
mod error;
mod extents;
mod fov;
mod frustum;
mod pixels;
mod pose;
mod projection;
mod ray;
mod view;

pub use convention::{ClipSpace, Convention, Handedness};
pub use depth::DepthRange;
pub use error::CameraError;
pub use extents::Extents;
pub use fov::Fov;
pub use frustum::Frustum;
pub use pose::Pose;
pub use projection::Projection;
pub use ray::Ray;
pub use view::View;
#[cfg(feature = "renderer")]
pub(crate) use view::{StereoPair, midpoint};
