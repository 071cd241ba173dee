//! Kinds of file that are easily shown badly, each with a like one that must be left alone.

use std::f64::consts::FRAC_PI_2;

use glam::{DAffine3, DVec3, Vec4};

use super::scenes::*;
use super::{auto, boxes, feet};
use crate::scene::{Mesh, Model};

/// As an OBJ or a PLY file gives it.
fn unstated(shapes: &Shapes) -> Model {
    let mut data = shapes.model().into_data();
    (data.up_axis_is_unstated, data.unit_is_unstated) = (true, true);
    Model::new(data)
}

fn stretched(shapes: Shapes, by: [f64; 3]) -> Shapes {
    Shapes { transform: DAffine3::from_scale(by.into()), ..shapes }
}

#[test]
fn a_flat_object_is_seen_from_above() {
    for size in [[0.02, 0.004, 0.02], [0.12, 0.002, 0.12], [0.3, 0.0, 0.05], [1.5, 0.1, 1.0]] {
        let model = boxes(&[([3.0; 3], size)]);
        let bounds = model.bounds().transformed(&auto(&model).transform.matrix());
        let degrees_down = |y: f64, z: f64| (1.6 - y).atan2(-z).to_degrees();
        assert!(degrees_down(bounds.max.y, bounds.center().z) > 20.0, "{size:?}");
        assert!(degrees_down(bounds.min.y, bounds.max.z) < 33.0, "{size:?}");
    }
}

#[test]
fn the_viewer_does_not_start_on_a_porch_with_the_house_behind() {
    let porch = shapes().solid([-4., -0.2, -11.], [4., 0., -5.]);
    let rooms =
        house().solid([-3.8, 0., -1.], [3.8, 2.6, -0.8]).solid([-3.8, 0., 2.], [3.8, 2.6, 2.2]);
    let building = rooms.and(porch).solid([-4., 2.6, -11.], [4., 2.8, -5.]);
    // The origin is on the porch, and then off the model.
    for z in [8.0, 40.0] {
        let feet = feet(&auto(&building.clone().moved([0., 0., z]).model()));
        assert!(feet.y.abs() < 0.01 && feet.z > f64::from(z) - 5.0, "{feet}");
    }
}

#[test]
fn a_tower_with_nothing_in_it_is_seen_from_outside() {
    let lobby = || shapes().solid([-9., 0., -9.], [9., 5., 9.]).reversed();
    let tower = || lobby().solid([-10., -0.1, -10.], [10., 60., 10.]);
    let start = |shapes: Shapes| auto(&shapes.moved([50., 0., 0.]).model());
    assert!(start(tower()).floor_radius.is_some());
    assert!(feet(&start(tower().sheet(200., -0.1))).z > 15.0);

    let storeys = (1..11).map(|it| lobby().moved([0., 5.2 * it as f32, 0.]));
    for used in [tower().and(chest()), storeys.fold(tower(), Shapes::and)] {
        assert!(feet(&start(used)).z.abs() < 9.0);
    }
}

#[test]
fn a_rounded_lump_is_not_ground_but_a_hill_is() {
    let start = |rings| auto(&stretched(shapes().dome(1., rings), [20., 5., 20.]).model());
    assert!(start(8).floor_radius.is_some());
    assert!(feet(&start(4)).y > 2.0);
}

#[test]
fn z_up_is_suggested_for_an_object_only_on_good_evidence() {
    let pot = shapes().dome(0.3, 4).sheet(0.21, 0.).reversed().moved([0., -0.15, 0.]);
    let ball = shapes().dome(0.3, 8).moved([0., 0.3, 0.]);
    for (name, upright) in [("a base", pot), ("resting on zero", ball)] {
        let turned = Shapes { transform: DAffine3::from_rotation_x(FRAC_PI_2), ..upright.clone() };
        let is_advised =
            |model: &Model| auto(model).advice.iter().any(|it| it.ends_with("--up z."));
        assert!(is_advised(&unstated(&turned)), "{name}");
        assert!(!is_advised(&unstated(&upright)) && !is_advised(&turned.model()), "{name}");
    }
    let plaque = shapes().solid([-0.3, -0.2, 0.], [0.3, 0.2, 0.03]);
    let wall_cupboard = shapes().solid([-0.3, -0.2, 0.], [0.3, 0.2, 0.3]);
    for shapes in [plaque, wall_cupboard, shapes().dome(0.3, 8)] {
        assert_eq!(auto(&unstated(&shapes)).advice, [""; 0]);
    }
}

#[test]
fn a_vast_figurine_gets_a_scale_but_a_tower_does_not() {
    let figurine = stretched(shapes().dome(1., 8), [15., 90., 20.]);
    assert!(auto(&unstated(&figurine)).hint.unwrap().contains("try --scale 0.01"));
    assert_eq!(auto(&figurine.model()).hint, None, "glTF is in metres");
    assert_eq!(auto(&unstated(&shapes().solid([0.; 3], [30., 180., 40.]))).hint, None);
}

#[test]
fn a_house_in_inches_gets_that_scale_although_its_garden_is_lower_than_its_floor() {
    let garden = (shapes().sheet(7., -0.6))
        .solid([-7., -0.6, -7.], [-6.9, 0.7, 7.])
        .solid([6.9, -0.6, -7.], [7., 0.7, 7.])
        .solid([-7., -0.6, -7.], [7., 0.7, -6.9])
        .solid([-7., -0.6, 6.9], [7., 0.7, 7.]);
    // The origin is on the ground, under the floor.
    let hint =
        auto(&stretched(house().and(garden).moved([0., 0.6, 0.]), [1.0 / 0.0254; 3]).model()).hint;
    assert!(hint.as_ref().is_some_and(|it| it.ends_with("--scale 0.0254.")), "{hint:?}");
}

#[test]
fn a_part_in_a_few_colours_is_not_a_scan() {
    let dense = (0..40).fold(shapes(), |all, _| all.dome(0.3, 8)).merged();
    for (shades, is_scan) in [(12, false), (200, true)] {
        let mut data = dense.model().into_data();
        let mut mesh = data.meshes[0][0].mesh.data().clone();
        let shade = |index: usize| Vec4::ONE.with_x((index % shades) as f32 / shades as f32);
        mesh.colors = (0..mesh.positions.len()).map(shade).collect();
        data.meshes[0][0].mesh = Mesh::new(mesh).unwrap();
        let advice = super::super::advice::unlit(&Model::new(data), DVec3::ONE);
        assert_eq!(advice.is_some(), is_scan);
    }
}
