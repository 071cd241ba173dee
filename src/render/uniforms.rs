//! The `Frame` block of `frame.glsl`, and each eye's matrices.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DMat4, DVec3, DVec4, Mat4, Vec3, Vec4};

use super::shadows::CASCADES;
use crate::camera::{CameraError, Pose, Projection, View};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Uniforms {
    eyes: [Eye; 2],
    pub shadow_from_relative: [Mat4; CASCADES],
    pub planes: [[Vec4; 5]; 2 + CASCADES],
    pub irradiance: [Vec4; 9],
    pub cascade_reach: Vec4,
    pub cascade_texel: Vec4,
    pub origin_high: Vec3,
    pub exposure: f32,
    pub origin_low: Vec3,
    near: f32,
    pub sun_direction: Vec3,
    pub last_reflection_level: f32,
    pub sun_illuminance: Vec3,
    pub sun_disc: f32,
    pub objects: u64,
    pub materials: u64,
    pub lights: u64,
    pub size: [u32; 2],
    pub light_count: u32,
    pub sky: u32,
    pub reflections: u32,
    pub shadow_maps: u32,
    pub opaque_picture: u32,
    padding: [u32; 3],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Eye {
    clip_from_relative: Mat4,
    ray_from_ndc: [Vec4; 3],
    ndc_from_tangents: Vec4,
    position: Vec4,
}

impl Uniforms {
    pub fn clip_from_relative(&self) -> [Mat4; 2] {
        self.eyes.map(|eye| eye.clip_from_relative)
    }

    /// Inverts each eye's pose and builds its projection. All of it is done in f64 and relative to
    /// `origin`, so only small numbers are ever rounded.
    pub fn look_from(
        &mut self,
        views: &[View; 2],
        origin: DVec3,
        near: f64,
    ) -> Result<(), CameraError> {
        self.near = near as f32;
        for (eye, view) in views.iter().enumerate() {
            let pose = Pose::new(view.pose.position - origin, view.pose.orientation);
            let view_from_relative = pose.view_from_world()?;
            let projection = Projection::headset(view.fov, near)?;
            let (clip_from_view, view_from_clip) =
                (projection.clip_from_view(), projection.view_from_clip());
            let clip_from_relative = clip_from_view * view_from_relative;

            let ray = |column: DVec4| {
                (DMat3::from_quat(pose.orientation) * column.truncate()).as_vec3().extend(0.0)
            };
            let DMat4 { x_axis, y_axis, z_axis, .. } = clip_from_view;
            self.planes[eye] = planes(clip_from_relative);
            self.eyes[eye] = Eye {
                clip_from_relative: clip_from_relative.as_mat4(),
                ray_from_ndc: [view_from_clip.x_axis, view_from_clip.y_axis, view_from_clip.w_axis]
                    .map(ray),
                ndc_from_tangents: DVec4::new(x_axis.x, y_axis.y, -z_axis.x, -z_axis.y).as_vec4(),
                position: pose.position.as_vec3().extend(1.0),
            };
        }
        Ok(())
    }
}

/// The four sides of a clip volume, and the plane where depth is 1.
pub fn planes(clip_from_relative: DMat4) -> [Vec4; 5] {
    let [x, y, z, w] = [0, 1, 2, 3].map(|row| clip_from_relative.row(row));
    [w + x, w - x, w + y, w - y, w - z].map(|plane| plane.as_vec4())
}
