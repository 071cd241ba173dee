//! Reprojects an eye's image into a view that faces another way. Only rotation and field of view
//! are corrected, which is exact at infinity and leaves true parallax unchanged.

use glam::{DMat3, DQuat, DVec2, DVec3};

use crate::camera::{Fov, Pose, StereoPair, View};

/// The largest tangent of a common view. A wider planar projection is mostly stretched edges.
const MAX_TANGENT: f64 = 1.5;

/// Takes `(u, v, 1)`, with U to the right and V down, to a direction with a depth of 1.
pub fn world_from_uv(view: &View) -> DMat3 {
    let [left, right, up, down] = view.fov.tangents();
    let (across, downward) = (DVec3::X * (right - left), DVec3::Y * (down - up));
    DMat3::from_quat(view.pose.orientation)
        * DMat3::from_cols(across, downward, DVec3::new(left, up, -1.0))
}

/// A homography from UVs in one view's image to UVs in another's.
#[derive(Clone, Copy)]
pub struct Warp(DMat3);

impl Warp {
    pub fn new(from: &View, to: &View) -> Self {
        Self(world_from_uv(to).inverse() * world_from_uv(from))
    }

    /// Returns `None` outside the other image.
    pub fn apply(&self, from: DVec2) -> Option<DVec2> {
        let to = self.0 * from.extend(1.0);
        let (u, v) = (to.x / to.z, to.y / to.z);
        (to.z > 0.0 && (0.0..=1.0).contains(&u) && (0.0..=1.0).contains(&v))
            .then_some(DVec2::new(u, v))
    }
}

/// One eye's blue, green, red and alpha bytes.
pub struct Layer<'a> {
    pub pixels: &'a [[u8; 4]],
    pub size: [u32; 2],
}

impl Layer<'_> {
    /// Samples red, green and blue with bilinear filtering.
    pub fn sample(&self, uv: DVec2) -> [f32; 3] {
        let split = |fraction: f64, side: u32| {
            let at = (fraction * f64::from(side) - 0.5).max(0.0);
            let low = at as usize;
            (low, (low + 1).min(side as usize - 1), (at - f64::from(at as u32)) as f32)
        };
        let ((left, right, across), width) = (split(uv.x, self.size[0]), self.size[0] as usize);
        let (top, bottom, down) = split(uv.y, self.size[1]);
        let (a, b) = (self.pixels[top * width + left], self.pixels[top * width + right]);
        let (c, d) = (self.pixels[bottom * width + left], self.pixels[bottom * width + right]);
        let channel = |i: usize| {
            let upper = f32::from(a[i]) * (1.0 - across) + f32::from(b[i]) * across;
            let lower = f32::from(c[i]) * (1.0 - across) + f32::from(d[i]) * across;
            upper * (1.0 - down) + lower * down
        };
        [channel(2), channel(1), channel(0)]
    }
}

/// The corners of an eye's field as directions in the space of `facing`: the top two, then the
/// bottom two, each from the left.
pub fn corners(eye: &View, facing: DQuat) -> [DVec3; 4] {
    let ([a, b, c, d], turn) = (eye.fov.tangents(), facing.inverse() * eye.pose.orientation);
    let (left, right, up, down) = (a.min(b), a.max(b), c.max(d), c.min(d));
    [(left, up), (right, up), (left, down), (right, down)]
        .map(|(x, y)| turn * DVec3::new(x, y, -1.0))
}

/// The view straight ahead of the head that lies inside both eyes' fields of view. If those do not
/// overlap, it has the left eye's field of view.
pub fn common_view(head: Pose, eyes: &StereoPair) -> View {
    let [mut left, mut right, mut up, mut down] =
        [-MAX_TANGENT, MAX_TANGENT, MAX_TANGENT, -MAX_TANGENT];
    let all = eyes.iter().flat_map(|eye| corners(eye, head.orientation).into_iter().enumerate());
    for (i, corner) in all.filter(|(_, corner)| corner.z < 0.0) {
        let DVec2 { x, y } = corner.truncate() / -corner.z;
        (left, right) = if i % 2 == 0 { (left.max(x), right) } else { (left, right.min(x)) };
        (up, down) = if i < 2 { (up.min(y), down) } else { (up, down.max(y)) };
    }
    let fov = Fov::from_tangents(left, right, up, down).ok().filter(|_| left < right && down < up);
    View { pose: head, fov: fov.unwrap_or(eyes[0].fov) }
}
