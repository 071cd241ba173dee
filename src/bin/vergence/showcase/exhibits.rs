//! A ball of each kind of material, on pedestals to either side of the view.

use vergence::glam::Vec3;
use vergence::scene::{Material, MeshData, Transform};

use super::shapes::{bearing, lathe};
use super::terrace::STONE;
use super::{Builder, Result};

const BALL: f32 = 0.15;
const PEDESTAL: f32 = 0.85;

/// From left to right. None is glass, which would cost a second pass over the whole view.
fn materials() -> [Material; 8] {
    let plain =
        |color: [f32; 3], metallic, roughness| Material::new(color.into(), metallic, roughness);
    let mut velvet = plain([0.03, 0.01, 0.12], 0.0, 0.9);
    (velvet.sheen_color, velvet.sheen_roughness) = (Vec3::new(0.55, 0.35, 1.0), 0.45);
    let mut lacquer = plain([0.55, 0.01, 0.015], 0.5, 0.45);
    (lacquer.clearcoat, lacquer.clearcoat_roughness) = (1.0, 0.03);
    let mut brushed_copper = plain([0.95, 0.6, 0.48], 1.0, 0.25);
    brushed_copper.anisotropy = 0.7;
    let mut tempered_steel = plain([0.55; 3], 1.0, 0.15);
    (tempered_steel.iridescence, tempered_steel.iridescence_ior) = (1.0, 1.6);
    let (clay, porcelain) =
        (plain([0.5, 0.17, 0.07], 0.0, 1.0), plain([0.6, 0.8, 0.72], 0.0, 0.08));
    let (gold, chrome) = (plain([1.0, 0.77, 0.34], 1.0, 0.18), plain([0.9; 3], 1.0, 0.0));
    [clay, velvet, gold, lacquer, tempered_steel, chrome, brushed_copper, porcelain]
}

pub fn add(builder: &mut Builder<'_>) -> Result {
    let transforms =
        [-62.0, -47.0, -32.0, -17.0, 17.0, 32.0, 47.0, 62.0].map(|at| bearing(at) * 2.5);
    let profile = [
        [0.0, PEDESTAL],
        [0.13, PEDESTAL],
        [0.13, PEDESTAL - 0.04],
        [0.085, PEDESTAL - 0.09],
        [0.1, 0.12],
        [0.16, 0.06],
        [0.16, 0.0],
    ];
    let stone = builder.plain(STONE, 0.0, 0.8);
    builder.add_instances(
        lathe(&profile, 32),
        stone,
        transforms.map(|at| Transform::at(at.into())),
    )?;
    materials().into_iter().zip(transforms).try_for_each(|(material, at)| {
        let material = builder.material(material);
        let centre = at + Vec3::Y * (PEDESTAL + BALL);
        builder.grabbable(|builder| builder.add_mesh(MeshData::sphere(BALL, 48), material, centre))
    })
}
