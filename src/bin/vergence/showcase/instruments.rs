//! What lies on the table, to be picked up and looked at from close by.

use std::f32::consts::{FRAC_PI_2, PI};

use vergence::glam::{Mat4, Quat, Vec2, Vec3};
use vergence::scene::{Material, MaterialId, MeshData, Slot, Transform, Wrap};

use super::noise::color_texture;
use super::shapes::{bearing, hoop, lathe, merged, radial_array, translated};
use super::terrace::TABLE;
use super::{Builder, Result};

const MM: f32 = 0.001;
const BRASS: [f32; 3] = [0.9, 0.64, 0.26];

#[derive(Clone, Copy)]
struct Metals {
    brass: MaterialId,
    steel: MaterialId,
}

pub fn add(builder: &mut Builder<'_>) -> Result {
    let metals = Metals {
        brass: builder.plain(BRASS, 1.0, 0.28),
        steel: builder.plain([0.75, 0.76, 0.78], 1.0, 0.4),
    };
    builder.grabbable(|it| add_armillary_sphere(it, metals, TABLE + Vec3::new(0.0, 0.0, -0.12)))?;
    builder.grabbable(|it| add_gears(it, metals, TABLE + Vec3::new(-0.27, 0.0, 0.05)))?;
    builder.grabbable(|it| add_rule(it, TABLE + Vec3::new(0.0, 0.0, 0.32)))?;
    builder.grabbable(|it| add_necklace(it, metals, TABLE + Vec3::new(0.24, 0.0, 0.12)))
}

/// One period of a scale whose lines start at the top: every tenth is long, and every fifth less so.
/// It is a texture, since lines this fine would shimmer as triangles.
fn engraved(color: [f32; 3], roughness: f32) -> Result<Material> {
    let mut lines = color_texture("scale", [200, 32], |uv| {
        let nearest = (uv.x * 10.0).round();
        let length = [0.75, 0.3, 0.3, 0.3, 0.3, 0.5, 0.3, 0.3, 0.3, 0.3, 0.75][nearest as usize];
        Vec3::splat(if (uv.x * 10.0 - nearest).abs() < 0.1 && uv.y < length { 0.01 } else { 1.0 })
    })?;
    lines.sampler.wrap[1] = Wrap::Clamp;
    let mut material = Material::new(color.into(), 1.0, roughness);
    material.set_texture(Slot::BaseColor, Some(lines));
    Ok(material)
}

fn add_armillary_sphere(builder: &mut Builder<'_>, metals: Metals, at: Vec3) -> Result {
    let foot =
        [[0.006, 0.075], [0.014, 0.06], [0.008, 0.045], [0.02, 0.022], [0.065, 0.012], [0.07, 0.0]];
    builder.add_mesh(lathe(&foot, 40), metals.brass, at)?;

    let centre = at + Vec3::Y * 0.22;
    let upright = Mat4::from_rotation_y(0.5) * Mat4::from_rotation_x(FRAC_PI_2);
    let polar = Mat4::from_rotation_y(0.5) * Mat4::from_rotation_z(0.6);
    let colure = polar * Mat4::from_rotation_z(FRAC_PI_2);
    let ecliptic = polar * Mat4::from_rotation_x(23.4_f32.to_radians());
    let rings = [
        (0.148, upright),
        (0.162, Mat4::IDENTITY),
        (0.132, polar),
        (0.132, colure),
        (0.118, ecliptic),
    ];
    let graduated = builder.material(engraved(BRASS, 0.28)?);
    for (radius, turn) in rings {
        let mut ring = translated(hoop(radius - 0.013, radius, 3.0 * MM, 72), Vec3::Y * -1.5 * MM);
        for (uv, at) in ring.uvs.iter_mut().zip(&ring.positions) {
            *uv = Vec2::new(uv.x * 36.0, (radius - at.x.hypot(at.z)) / 0.013);
        }
        builder.add_mesh(ring.transformed(turn), graduated, centre)?;
    }
    builder.add_mesh(
        MeshData::cylinder(1.5 * MM, 0.33, 12).transformed(polar),
        metals.steel,
        centre,
    )?;
    let lapis = builder.plain([0.02, 0.07, 0.4], 0.0, 0.12);
    builder.add_mesh(MeshData::sphere(0.035, 40), lapis, centre)
}

/// A train of wheels, each of which meshes with the last.
fn add_gears(builder: &mut Builder<'_>, metals: Metals, mut at: Vec3) -> Result {
    /// Of the pitch circle's diameter, for each tooth.
    const MODULE: f32 = 1.5 * MM;
    let wheels = [(72, 150.0), (24, 100.0), (48, 60.0), (16, 120.0), (32, 0.0)];
    // The bearing of a gap in the wheel before, less that of this wheel from it, in teeth.
    let (mut towards, mut lag) = (0.0, 0.0);
    for (i, (teeth, onward)) in wheels.into_iter().enumerate() {
        let (radius, pitch) = (MODULE * teeth as f32 / 2.0, 360.0 / teeth as f32);
        at += bearing(towards) * radius;
        let bar = |size: Vec3, out: f32| {
            translated(MeshData::cuboid(size), Vec3::new(0.0, size.y / 2.0, -out))
        };
        let tooth =
            bar(Vec3::new(0.36 * PI * MODULE, 2.8 * MM, 2.2 * MODULE), radius - 0.2 * MODULE);
        let spoke =
            bar(Vec3::new(radius / 9.0, 2.0 * MM, radius - 3.0 * MM), radius / 2.0 - 1.5 * MM);
        let rim = hoop(0.8 * radius - MODULE, radius - 1.1 * MODULE, 3.0 * MM, 48);
        let wheel = merged([rim, radial_array(&tooth, teeth), radial_array(&spoke, 5)]);
        let first_tooth: f32 = towards + 180.0 - lag * pitch;
        let wheel = wheel.transformed(Mat4::from_rotation_y(-first_tooth.to_radians()));
        builder.add_mesh(wheel, [metals.brass, metals.steel][i % 2], at + Vec3::Y * 15.0 * MM)?;
        let arbor = [[0.0, 23.0], [1.0, 23.0], [1.0, 20.0], [4.0, 19.0], [4.0, 0.0]];
        builder.add_mesh(lathe(&arbor.map(|point| point.map(|x| x * MM)), 16), metals.steel, at)?;
        (towards, lag) = (onward, (first_tooth - onward) / pitch + 0.5);
        at += bearing(towards) * radius;
    }
    Ok(())
}

/// True to scale: 30 cm, in millimetres along both edges.
fn add_rule(builder: &mut Builder<'_>, at: Vec3) -> Result {
    let mut half = translated(
        MeshData::cuboid(Vec3::new(300.0, 1.0, 16.0) * MM),
        Vec3::new(0.0, 0.5, 8.0) * MM,
    );
    half.uvs = half.positions.iter().map(|at| Vec2::new(at.x / 0.01, 1.0 - at.z / 0.016)).collect();
    let steel = builder.material(engraved([0.85, 0.8, 0.72], 0.6)?);
    builder.add_mesh(radial_array(&half, 2), steel, at)
}

/// Pearls on a chain of 4 mm links.
fn add_necklace(builder: &mut Builder<'_>, metals: Metals, at: Vec3) -> Result {
    const LINKS: u32 = 150;
    let along = |link: f32| {
        let turn = 360.0 * link / LINKS as f32;
        at + bearing(turn) * (0.075 + 0.01 * (3.0 * turn.to_radians()).sin())
    };
    let links = (0..LINKS).map(|i| {
        let (here, next) = (along(i as f32), along(i as f32 + 1.0));
        let roll = Quat::from_rotation_x([0.8, -0.8][i as usize % 2]);
        let turn = Quat::from_rotation_y((here.z - next.z).atan2(next.x - here.x)) * roll;
        Transform::at((here + Vec3::Y * 1.4 * MM).into()).with_rotation(turn.as_dquat())
    });
    let link = MeshData::torus(1.3 * MM, 0.35 * MM, 12);
    builder.add_instances(
        link.transformed(Mat4::from_scale(Vec3::new(1.5, 1.0, 1.0))),
        metals.brass,
        links,
    )?;
    let pearl = builder.plain([0.9, 0.85, 0.8], 0.35, 0.2);
    let pearls = (0..11).map(|i| along(55.0 + 4.0 * i as f32) + Vec3::Y * 5.0 * MM);
    builder.add_instances(
        MeshData::sphere(5.0 * MM, 20),
        pearl,
        pearls.map(|at| Transform::at(at.into())),
    )
}
