//! Shows an eye's picture as a view that faces another way would see it. Only rotation and the
//! field of view are undone, which is exact at infinity and leaves true parallax as it is.

use glam::{DMat3, DQuat, DVec2, DVec3};

use crate::camera::{Fov, Pose, View};

/// The widest tangent of a common view; a flat picture of more is mostly edge.
const WIDEST: f64 = 1.5;

/// Takes `(u, v, 1)`, from 0 to 1 right and down a picture, to a direction with a depth of 1.
pub fn world_from_picture(view: &View) -> DMat3 {
    let [left, right, up, down] = view.fov.tangents();
    let (across, downward) = (DVec3::X * (right - left), DVec3::Y * (down - up));
    DMat3::from_quat(view.pose.orientation)
        * DMat3::from_cols(across, downward, DVec3::new(left, up, -1.0))
}

/// From places in one view's picture to places in another's.
#[derive(Clone, Copy)]
pub struct Warp(DMat3);

impl Warp {
    pub fn new(from: &View, to: &View) -> Self {
        Self(world_from_picture(to).inverse() * world_from_picture(from))
    }

    /// `None` where the other picture does not reach.
    pub fn place(&self, from: DVec2) -> Option<DVec2> {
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
    /// Red, green and blue, blended from the four nearest pixels.
    pub fn sample(&self, place: DVec2) -> [f32; 3] {
        let split = |share: f64, side: u32| {
            let at = (share * f64::from(side) - 0.5).max(0.0);
            (
                at as usize,
                (at as usize + 1).min(side as usize - 1),
                (at - f64::from(at as u32)) as f32,
            )
        };
        let ((left, right, across), width) = (split(place.x, self.size[0]), self.size[0] as usize);
        let (top, bottom, down) = split(place.y, self.size[1]);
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

/// The view straight ahead of the head that both eyes see all of. Eyes with nothing in common give
/// the left one's field.
pub fn common_view(head: Pose, eyes: &[View; 2]) -> View {
    let [mut left, mut right, mut up, mut down] = [-WIDEST, WIDEST, WIDEST, -WIDEST];
    let all = eyes.iter().flat_map(|eye| corners(eye, head.orientation).into_iter().enumerate());
    for (i, corner) in all.filter(|(_, corner)| corner.z < 0.0) {
        let DVec2 { x, y } = corner.truncate() / -corner.z;
        (left, right) = if i % 2 == 0 { (left.max(x), right) } else { (left, right.min(x)) };
        (up, down) = if i < 2 { (up.min(y), down) } else { (up, down.max(y)) };
    }
    let fov = Fov::from_tangents(left, right, up, down).ok().filter(|_| left < right && down < up);
    View { pose: head, fov: fov.unwrap_or(eyes[0].fov) }
}
