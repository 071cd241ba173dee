//! Spruces on the hill, which give the eye its scale.

use vergence::glam::{DQuat, DVec3, Mat4, Vec3Swizzles};
use vergence::scene::{MeshData, Transform};

use super::land::{SEA_LEVEL, height, woodland};
use super::noise::{lerp, random};
use super::shapes::{bearing, lathe, merged};
use super::{Builder, Result};

/// Candidate trees. Those in a meadow or in the sea are left out.
const SEEDS: i32 = 2400;
/// Degrees and metres from the terrace. They leave the view ahead open.
const NEIGHBOURS: [(f32, f32); 10] = [
    (-44.0, 30.0),
    (-53.0, 21.0),
    (-78.0, 26.0),
    (-118.0, 19.0),
    (-150.0, 28.0),
    (168.0, 22.0),
    (131.0, 27.0),
    (97.0, 18.0),
    (58.0, 24.0),
    (49.0, 36.0),
];

/// One metre high. Every other point of each tier is drawn in, to make boughs.
fn spruce(tiers: i32, boughs: u32) -> MeshData {
    let trunk = lathe(&[[0.008, 0.3], [0.016, 0.0]], boughs);
    let crown = (0..tiers).map(|tier| {
        let (down, step) = (tier as f32 / tiers as f32, 0.8 / tiers as f32);
        let (top, radius) = (1.0 - 0.85 * down, 0.2 * down + 0.4 * step);
        let mut cone = lathe(&[[0.0, top], [radius, top - (1.5 + down) * step]], 2 * boughs);
        let hem = cone.positions.iter_mut().skip(2 * boughs as usize + 1);
        for (i, point) in (0..2 * boughs as i32).cycle().zip(hem) {
            let scale = if i % 2 == 0 { lerp(0.8, 1.2, random(tier, i)) } else { 0.5 };
            *point = (*point * scale).with_y(point.y + (1.0 - scale) * step);
        }
        cone.transformed(Mat4::from_rotation_y(tier as f32))
    });
    merged(crown.chain([trunk]))
}

fn planted(seed: i32, degrees: f32, distance: f32) -> Transform {
    let at = bearing(degrees) * distance;
    Transform::at(at.with_y(height(at.xz()) - 0.5).into())
        .with_rotation(DQuat::from_rotation_y(seed.into()))
        .with_scale(DVec3::splat(lerp(10.0, 17.0, random(seed, 3)).into()))
}

pub fn add(builder: &mut Builder<'_>) -> Result {
    let needles = builder.plain([0.045, 0.1, 0.04], 0.0, 1.0);
    let near = (0..).zip(NEIGHBOURS).map(|(i, (degrees, distance))| planted(i, degrees, distance));
    builder.add_instances(spruce(22, 11), needles, near)?;
    let far = (0..SEEDS).filter_map(|i| {
        let transform = planted(i, 360.0 * random(i, 2), lerp(70.0, 900.0, random(i, 1).powf(1.5)));
        let at = transform.translation.as_vec3();
        (at.y > SEA_LEVEL + 3.0 && woodland(at.xz()) > random(i, 4)).then_some(transform)
    });
    builder.add_instances(spruce(4, 4), needles, far)
}
