//! A panel as plain data: what `ui` makes, and `render` draws.
#![cfg_attr(not(feature = "ui"), allow(dead_code, reason = "nothing else makes a panel"))]

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, DVec3, Vec2};

use super::Image;
use crate::camera::{Pose, Ray};

/// One that is in this frame.
#[derive(Clone)]
pub(crate) struct ShownPanel {
    pub id: u64,
    pub shape: PanelShape,
    /// It is the same allocation for as long as nothing changes.
    pub picture: Arc<PanelPicture>,
    pub is_interactive: bool,
}

/// A rectangle that faces its pose's +Z, and may bend towards that about a vertical axis.
#[derive(Clone, Copy)]
pub(crate) struct PanelShape {
    /// Of its middle, in world space.
    pub pose: Pose,
    /// Metres, along its surface.
    pub size: DVec2,
    pub radius: Option<f64>,
}

/// Triangles to paint in order, over black.
#[derive(Default)]
pub(crate) struct PanelPicture {
    pub size: [u32; 2],
    pub meshes: Vec<PanelMesh>,
}

pub(crate) struct PanelMesh {
    /// The corner and the size, in pixels, of the part that it may paint.
    pub scissor: [[u32; 2]; 2],
    pub image: Image,
    /// Three for each triangle.
    pub vertices: Vec<PanelVertex>,
}

/// The shaders read it as it is.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PanelVertex {
    /// From 0 to 1, right and down.
    pub position: Vec2,
    pub uv: Vec2,
    /// sRGB, premultiplied.
    pub color: [u8; 4],
    pub padding: u32,
}

impl PanelShape {
    /// A point's place over it, from 0 to 1 right and down, and the metres by which it is in front.
    pub fn project(&self, point: DVec3) -> (DVec2, f64) {
        let DVec3 { x, y, z } = self.pose.inverse().transform_point(point);
        let bent = |radius: f64| (radius * x.atan2(radius - z), radius - x.hypot(radius - z));
        let (across, height) = self.radius.map_or((x, z), bent);
        (DVec2::new(across, -y) / self.size + 0.5, height)
    }

    /// How far along a ray meets the front of its plane or cylinder, whether or not within its edges.
    pub fn intersect(&self, ray: Ray) -> Option<f64> {
        let Ray { origin, direction } = self.pose.inverse() * ray;
        let distance = match self.radius {
            None => (direction.z < 0.0).then(|| -origin.z / direction.z)?,
            Some(radius) => {
                let from = DVec2::new(origin.x, origin.z - radius);
                let along = DVec2::new(direction.x, direction.z);
                let (a, b) = (along.length_squared(), from.dot(along));
                ((b * b - a * (from.length_squared() - radius * radius)).sqrt() - b) / a
            }
        };
        (distance >= 0.0 && distance.is_finite()).then_some(distance)
    }
}
