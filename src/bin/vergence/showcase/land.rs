//! The hill under the terrace, the fjord, and the mountains beyond it.
//!
//! The land is made of rings about the terrace that widen with distance, so its triangles and its
//! texels are of much the same size to the eye wherever they are.

use vergence::glam::{Vec2, Vec3, Vec3Swizzles};
use vergence::scene::{Material, MeshData, Slot, Transform, Wrap};

use super::noise::{color_texture, lerp, normal_map, smoothstep, tiling_fbm, value_noise};
use super::shapes::{bearing, grid_indices};
use super::{Builder, Result, terrace};

/// Metres, from the terrace's floor.
pub const SEA_LEVEL: f32 = -140.0;
const FARTHEST_LAND: f32 = 30e3;
const FARTHEST_SEA: f32 = 150e3;
/// The land is split into sectors so that those behind the viewer can be culled.
const SECTORS: u32 = 12;
const STEPS_IN_SECTOR: u32 = 30;
/// How often the ground's texture repeats, round a ring.
const REPEATS: f32 = 12.0;

/// The radiance of the air: blue through a few kilometres of it, and at last the sky's at the horizon.
const NEAR_HAZE: Vec3 = Vec3::new(0.3, 0.45, 0.75);
const FAR_HAZE: Vec3 = Vec3::new(0.68, 0.71, 0.76);

/// The fraction of a surface's light that aerial perspective replaces.
fn haze(metres: f32) -> f32 {
    1.0 - (-metres / 17e3).exp()
}

/// From 0 to 1, with sharp crests.
fn ridged_noise(mut point: Vec2) -> f32 {
    let (mut sum, mut amplitude) = (0.0, 0.55);
    for _ in 0..6 {
        let crest = 1.0 - (2.0 * value_noise(point) - 1.0).abs();
        sum += amplitude * crest * crest;
        amplitude *= lerp(0.35, 0.55, crest);
        point = point.rotate(Vec2::new(1.7, 1.2)) + 7.3;
    }
    sum
}

/// Metres above the terrace's floor, at a place's X and Z.
pub fn height(at: Vec2) -> f32 {
    let distance = at.length();
    let knoll = (-2.0 - SEA_LEVEL) / (1.0 + (distance / 330.0).powf(1.25));
    // The fjord winds out to the open sea, ahead and a little to the left.
    let ahead = (-at.y).max(0.0);
    let off_course =
        Vec2::new(at.x + 0.16 * ahead + 350.0 * (ahead / 1500.0).sin(), (at.y + 1100.0).max(0.0));
    let inland = off_course.length() - 0.05 * ahead + 700.0 * (value_noise(at / 700.0) - 0.5);
    let relief = lerp(260.0, 2100.0, smoothstep(900.0, 7500.0, distance))
        * smoothstep(30.0, 1200.0, distance);
    let mountains = relief
        * ridged_noise(at / 3300.0 + 41.0)
        * smoothstep(300.0, 1400.0 + 0.2 * distance, inland);
    let depth = 70.0 * smoothstep(900.0, 200.0, inland) * smoothstep(150.0, 700.0, distance);
    SEA_LEVEL + knoll + mountains - depth
}

/// From 0 in a meadow to 1 in a wood.
pub fn woodland(at: Vec2) -> f32 {
    smoothstep(0.35, 0.55, 0.6 * value_noise(at / 260.0) + 0.4 * value_noise(at / 70.0))
}

fn ground_color(at: Vec3, normal: Vec3) -> Vec3 {
    let altitude = at.y - SEA_LEVEL + 300.0 * (value_noise(at.xz() / 400.0) - 0.5);
    let green = Vec3::new(0.17, 0.23, 0.06).lerp(Vec3::new(0.05, 0.1, 0.04), woodland(at.xz()));
    let bare = smoothstep(450.0, 800.0, altitude).max(smoothstep(0.8, 0.65, normal.y));
    let snow = smoothstep(950.0, 1150.0, altitude) * smoothstep(0.55, 0.75, normal.y);
    green.lerp(Vec3::new(0.2, 0.18, 0.17), bare).lerp(Vec3::ONE, snow)
}

/// Adds the haze as emission, which the second UV set looks up.
fn hazy(mut material: Material) -> Result<Material> {
    let mut air =
        color_texture("haze", [256, 1], |uv| NEAR_HAZE.lerp(FAR_HAZE, uv.x * uv.x) * uv.x)?;
    (air.uv_set, air.sampler.wrap, air.sampler.mipmap) = (1, [Wrap::Clamp; 2], None);
    material.set_texture(Slot::Emissive, Some(air));
    // Specular is off because, unlike the diffuse term, vertex colours do not dim it.
    (material.emissive, material.specular) = (Vec3::ONE, 0.0);
    Ok(material)
}

/// Dims a surface by the air in front of it.
fn push_vertex(mesh: &mut MeshData, at: Vec3, normal: Vec3, color: Vec3) {
    let haze = haze(at.length());
    mesh.positions.push(at);
    mesh.normals.push(normal);
    mesh.colors.push((color * (1.0 - haze)).extend(1.0));
    mesh.second_uvs.push(Vec2::new(haze, 0.5));
}

fn sector(index: u32, radii: &[f32]) -> MeshData {
    // One more all round, for the normals at the edges.
    let columns = STEPS_IN_SECTOR as usize + 3;
    let turn = |column: usize| {
        (index as f32 + (column as f32 - 1.0) / STEPS_IN_SECTOR as f32) / SECTORS as f32
    };
    let point = |i: usize| {
        let level = bearing(360.0 * turn(i % columns).rem_euclid(1.0)) * radii[i / columns];
        level.with_y(height(level.xz()))
    };
    let points: Vec<_> = (0..columns * radii.len()).map(point).collect();
    let mut mesh =
        MeshData::new(Vec::new(), grid_indices(STEPS_IN_SECTOR + 1, radii.len() as u32 - 2));
    for (row, radius) in radii.iter().enumerate().take(radii.len() - 1).skip(1) {
        for column in 1..columns - 1 {
            let i = row * columns + column;
            let clockwise = points[i + 1] - points[i - 1];
            let normal = clockwise.cross(points[i + columns] - points[i - columns]).normalize();
            push_vertex(&mut mesh, points[i], normal, ground_color(points[i], normal));
            mesh.tangents.push(clockwise.normalize().extend(1.0));
            mesh.uvs.push(Vec2::new(turn(column), -radius.ln() / std::f32::consts::TAU) * REPEATS);
        }
    }
    mesh
}

fn sea() -> MeshData {
    const STEPS: u32 = 48;
    let radii = std::iter::successors(Some(200.0), |&r| (r < FARTHEST_SEA).then_some(r * 1.35));
    let mut mesh = MeshData::new(Vec::new(), grid_indices(STEPS + 1, radii.clone().count() as u32));
    for radius in radii {
        for step in 0..=STEPS {
            let at = bearing(360.0 * (step % STEPS) as f32 / STEPS as f32) * radius;
            // The flatter the line of sight, the more of the sky it mirrors.
            let mirrored = (1.0 + SEA_LEVEL / radius.hypot(SEA_LEVEL)).powi(12);
            let color = Vec3::new(0.06, 0.17, 0.25).lerp(Vec3::new(0.3, 0.43, 0.58), mirrored);
            push_vertex(&mut mesh, at.with_y(SEA_LEVEL), Vec3::Y, color);
            mesh.tangents.push(Vec3::X.extend(1.0));
            mesh.uvs.push(at.xz() / Vec2::new(900.0, 500.0));
        }
    }
    mesh
}

pub fn add(builder: &mut Builder<'_>) -> Result {
    let mut ground = hazy(Material::new(Vec3::ONE, 0.0, 1.0))?;
    let speckle = color_texture("ground", [256; 2], |uv| {
        Vec3::splat(lerp(0.4, 1.15, tiling_fbm(uv, 16, 4)).min(1.0))
    })?;
    ground.set_texture(Slot::BaseColor, Some(speckle));
    ground.set_texture(
        Slot::Normal,
        Some(normal_map("crags", 256, |uv| 0.05 * tiling_fbm(uv, 16, 4))?),
    );
    let mut water = ground.clone();
    water.normal_scale = 0.2;
    let (ground, water) = (builder.material(ground), builder.material(water));

    // Closest together where the mountains make the skyline.
    let next = |&r: &f32| {
        (r < FARTHEST_LAND).then_some(r * lerp(1.14, 1.035, smoothstep(50.0, 1500.0, r)))
    };
    let radii: Vec<_> = std::iter::successors(Some(0.85 * terrace::RADIUS), next).collect();
    for index in 0..SECTORS {
        builder.add_backdrop(sector(index, &radii), ground, Transform::IDENTITY)?;
    }
    builder.add_backdrop(sea(), water, Transform::IDENTITY)
}
