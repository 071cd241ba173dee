//! From each eye's pose and field of view to its matrices, in a view's uniform buffers.

use glam::{DMat3, DMat4, DVec3, DVec4};

use crate::camera::{CameraError, Pose, Projection, StereoPair};
use crate::render::interface::{Eye, FrameUniforms};
use crate::render::resources::split_f64;
use crate::render::visibility::frustum_planes;

impl FrameUniforms {
    /// Inverts each eye's pose and builds its projection. All of it is done in f64 and relative to
    /// `origin`, so only small numbers are ever rounded.
    pub(super) fn set_eyes(
        &mut self,
        eyes: &StereoPair,
        origin: DVec3,
        near: f64,
    ) -> Result<(), CameraError> {
        (self.origin_high, self.origin_low) = split_f64(origin);
        for (index, eye) in eyes.iter().enumerate() {
            let pose = Pose::new(eye.pose.position - origin, eye.pose.orientation);
            let view_from_relative = pose.view_from_world()?;
            let projection = Projection::headset(eye.fov, near)?;
            let (clip_from_view, view_from_clip) =
                (projection.clip_from_view(), projection.view_from_clip());
            let clip_from_relative = clip_from_view * view_from_relative;

            let ray = |column: DVec4| {
                (DMat3::from_quat(pose.orientation) * column.truncate()).as_vec3().extend(0.0)
            };
            let DMat4 { x_axis, y_axis, z_axis, .. } = clip_from_view;
            self.planes[index] = frustum_planes(clip_from_relative);
            self.eyes[index] = Eye {
                clip_from_relative: clip_from_relative.as_mat4(),
                ray_from_ndc: [view_from_clip.x_axis, view_from_clip.y_axis, view_from_clip.w_axis]
                    .map(ray),
                ndc_from_tangents: DVec4::new(x_axis.x, y_axis.y, -z_axis.x, -z_axis.y).as_vec4(),
                position: pose.position.as_vec3(),
                padding: 0,
            };
        }
        Ok(())
    }
}
