use glam::{DVec2, DVec3};

use crate::camera::{Pose, Ray};
use crate::input::{Input, Side};
use crate::scene::Scene;

/// Where a panel is. Its middle is at the pose, and it faces that pose's +Z.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Anchor {
    /// In world space.
    World(Pose),
    /// Relative to a hand's [grip](crate::Hand::grip). It is hidden while that hand is away.
    Hand(Side, Pose),
    /// So many metres ahead of where the viewer looks when it appears. It then keeps its place in
    /// their room, so it comes along on a teleport but never follows the head. If something is in
    /// the way, it appears in front of that, and smaller to match.
    BeforeViewer(f64),
}

/// Nearer than this, the eyes cannot rest on it.
const MIN_DISTANCE: f64 = 0.3;
/// Radians from the horizontal.
const MAX_PITCH: f64 = 0.5;

/// A pose in tracking space for a panel of this size, and the factor by which it shrinks.
pub fn before_viewer(
    distance: f64,
    size: DVec2,
    input: &Input,
    origin: Pose,
    scene: &mut Scene,
) -> (Pose, f64) {
    let (yaw, pitch, _) = input.head.orientation.to_euler(glam::EulerRot::YXZ);
    let view = Pose::from_yaw_pitch_roll(
        input.head.position,
        yaw,
        pitch.clamp(-MAX_PITCH, MAX_PITCH),
        0.0,
    );
    let eye = origin * view;
    let steps = || (-4..=4).map(|step| f64::from(step) / 8.0);
    let shares = steps().flat_map(|x| steps().map(move |y| DVec2::new(x, y)));
    let free = shares.filter_map(|share| {
        let direction = eye.orientation * (share * size).extend(-distance);
        let length = direction.length();
        let hit = scene.cast_ray_filtered(
            Ray { origin: eye.position, direction },
            1.1 * length,
            |_, _| true,
        )?;
        Some(0.85 * hit.distance / length)
    });
    let scale = free.fold(1.0, f64::min).max((MIN_DISTANCE / distance).min(1.0));
    (Pose { position: view.transform_point(DVec3::NEG_Z * distance * scale), ..view }, scale)
}
