//! Where the sun's shadow cascades are. They are centred on the head, on a coarse grid. The grid is a
//! whole number of texels and is fixed in the world, so a shadow's edge never crawls.

use std::ops::Range;

use glam::{DAffine3, DMat4, DQuat, DVec2, DVec3, Vec3Swizzles};

use crate::camera::Pose;
use crate::render::interface::constants;
use crate::render::resources::DirtyPlaces;

pub const CASCADES: usize = constants::CASCADES as usize;
/// Metres from the head that each cascade serves.
pub const RADIUS: [f64; CASCADES] = [3.0, 12.0, 48.0, 192.0];
pub const SIDE: u32 = 2048;
const TEXELS_PER_CELL: f64 = 256.0;

/// A rectangle of one cascade.
pub type Texels = Range<DVec2>;
pub const WHOLE: Texels = DVec2::ZERO..DVec2::splat(SIDE as f64);

pub fn union(a: Option<Texels>, b: Option<Texels>) -> Option<Texels> {
    a.into_iter().chain(b).reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
}

pub fn corner_and_size(texels: &Texels) -> [[u32; 2]; 2] {
    [texels.start, texels.end - texels.start].map(|it| it.as_uvec2().into())
}

/// Wide enough for the radius with the head in a corner of its cell, and for the filter.
pub fn half_width(cascade: usize) -> f64 {
    RADIUS[cascade] / 0.85
}

pub fn texel_size(cascade: usize) -> f64 {
    2.0 * half_width(cascade) / f64::from(SIDE)
}

/// At the grid point nearest to the head, looking the way that the sunlight goes.
pub fn cascade_pose(cascade: usize, head: DVec3, to_sun: DVec3) -> Pose {
    let orientation = DQuat::from_rotation_arc(DVec3::Z, to_sun.normalize());
    let cell = texel_size(cascade) * TEXELS_PER_CELL;
    Pose::new(orientation * ((orientation.inverse() * head / cell).round() * cell), orientation)
}

/// The texels that changed casters cover in a cascade, if there are any.
pub fn dirty_texels(casters: &DirtyPlaces, cascade: usize, pose: Pose) -> Option<Texels> {
    /// For an LOD that stands out of its bounds, and for rounding.
    const MARGIN: f64 = 2.0;
    if casters.everywhere {
        return Some(WHOLE);
    }
    let cascade_from_world =
        DAffine3::from_rotation_translation(pose.orientation, pose.position).inverse();
    let (half, side) = (half_width(cascade), f64::from(SIDE));
    let (mut low, mut high) = (DVec2::INFINITY, DVec2::NEG_INFINITY);
    for bounds in casters.bounds().map(|it| it.transformed(&cascade_from_world)) {
        // Rows count downwards.
        let [a, b] = [bounds.min, bounds.max]
            .map(|it| (it.xy() * DVec2::new(1.0, -1.0) + half) / texel_size(cascade));
        let (first, end) = (
            (a.min(b) - MARGIN).floor().max(DVec2::ZERO),
            (a.max(b) + MARGIN).ceil().min(DVec2::splat(side)),
        );
        if first.cmplt(end).all() && bounds.max.z > -1.01 * half {
            (low, high) = (low.min(first), high.max(end));
        }
    }
    low.cmplt(high).all().then_some(low..high)
}

/// Stretches these texels over all of clip space.
pub fn crop(texels: &Texels) -> DMat4 {
    let (size, sum) = (texels.end - texels.start, texels.end + texels.start);
    DMat4::from_translation(((f64::from(SIDE) - sum) / size).extend(0.0))
        * DMat4::from_scale((f64::from(SIDE) / size).extend(1.0))
}
