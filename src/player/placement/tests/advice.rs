//! When `--up` and `--double-sided` are suggested. `tests/field` has a case for each flag.

use std::f64::consts::FRAC_PI_2;

use glam::{DAffine3, DVec3};

use super::auto;
use super::scenes::*;

fn advice(shapes: &Shapes) -> String {
    auto(&shapes.model()).advice.join("\n")
}

#[test]
fn buildings_and_land_with_z_up_are_noticed() {
    let partitioned =
        house().solid([-3.8, 0., -1.1], [2., 2.6, -1.]).solid([-2., 0., 2.], [3.8, 2.6, 2.1]);
    for (name, shapes, scale) in [
        ("a shell", shell(), 1.0),
        ("an open room", open_room(), 1.0),
        ("three rooms", partitioned, 1.0),
        ("two storeys", house().and(house().moved([0., 3., 0.])), 1.0),
        ("a lawn", house().sheet(50., -0.21), 1.0),
        ("millimetres", house(), 1000.0),
    ] {
        let transform =
            DAffine3::from_rotation_x(FRAC_PI_2) * DAffine3::from_scale(DVec3::splat(scale));
        let advice = advice(&Shapes { transform, ..shapes });
        assert_eq!(advice, "The model seems to lie on its side; try --up z.", "{name}");
    }
}

#[test]
fn what_is_really_tall_and_thin_is_not() {
    let storey = |y| chest().solid([-1.8, 0., -4.], [1.8, 2.8, 4.]).reversed().moved([0., y, 0.]);
    let town_house = storey(0.).and(storey(3.)).and(storey(6.));
    let facade = shapes().solid([-40., 0., 0.], [40., 50., 0.5]);
    for shapes in [town_house, facade] {
        assert_eq!(advice(&shapes), "");
    }
}

#[test]
fn reversed_floors_and_walls_are_noticed_but_not_ceilings() {
    let roofed = chest().solid([-4., 2.6, -4.], [4., 2.8, 4.]).sheet(4., 0.).reversed();
    // The last wall is inside out.
    let wall_missing =
        (chest().solid([-4., -0.2, -5.], [4., 0., 5.]).solid([-4., 2.6, -5.], [4., 2.8, 5.]))
            .solid([-4., 0., -5.], [-3.8, 2.6, 5.])
            .solid([3.8, 0., -5.], [4., 2.6, 5.])
            .solid([-3.8, 0., 4.8], [3.8, 2.6, 5.])
            .solid([-3.8, 0., -5.], [3.8, 2.6, -4.8])
            .reversed();
    for shapes in [roofed, wall_missing] {
        assert!(advice(&shapes).ends_with("try --double-sided on."));
        assert_eq!(advice(&Shapes { double_sided: true, ..shapes }), "");
    }
    assert_eq!(advice(&open_room().sheet(4., 2.6).reversed()), "");
}
