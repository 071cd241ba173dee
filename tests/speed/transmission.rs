//! Glass costs as much as can be seen of it, and looks the same however little else is drawn for it.

use vergence::glam::{DVec3, Vec3};
use vergence::scene::{Material, Mesh, MeshData, Scene, Transform};

use crate::rig::Stage;
use crate::{benchmark, scenes};

const SIDE: u32 = 256;

fn fragments_per_pixel(scene: &str) -> f64 {
    let mut stage = Stage::new(&format!("headset=generic msaa=1 resolution={SIDE}x{SIDE}"));
    scenes::add_file(stage.scene_mut(), benchmark::generate(scene).unwrap());
    (0..4).for_each(|_| stage.show());
    stage.statistics().fragments.unwrap() as f64 / f64::from(2 * SIDE * SIDE)
}

#[test]
fn hidden_glass_adds_no_fragments_and_a_small_pane_few() {
    assert_eq!(["one-wall", "hidden-glass", "hidden-window"].map(fragments_per_pixel), [1.0; 3]);
    let [small, all] = ["small-glass", "all-glass"].map(fragments_per_pixel);
    // The wall and the pane are each drawn twice, and then there is one mip level.
    assert!(all <= 4.25 && small > 1.0 && small < 1.15, "{small}, {all}");
}

fn add_glass(scene: &mut Scene, at: DVec3, shape: MeshData, roughness: f32, thickness: f32) {
    let mut glass = Material::new(Vec3::ONE, 0.0, roughness);
    (glass.transmission, glass.thickness, glass.dispersion) = (1.0, thickness, 10.0);
    scene.add_mesh(Transform::at(at), Mesh::new(shape).unwrap(), glass);
}

#[test]
fn glass_looks_as_it_does_when_the_whole_transmission_buffer_is_drawn() {
    let [tiled, whole] = [false, true].map(|whole| {
        let mut stage =
            Stage::new("headset=generic head=0,0,0 resolution=250x190 background=406080");
        let scene = stage.scene_mut();
        scenes::crowd(scene, 2000);
        for (x, roughness, thickness) in [(-0.3, 0.0, 0.0), (0.0, 0.0, 0.3), (0.35, 0.25, 0.0)] {
            let block = MeshData::cuboid(Vec3::new(0.1, 0.1, 0.02));
            add_glass(scene, DVec3::new(x, x / 2.0, -0.6), block, roughness, thickness);
        }
        if whole {
            // A rough speck samples the coarsest levels, which need every tile.
            let speck = MeshData::cuboid(Vec3::splat(0.01));
            add_glass(scene, DVec3::new(0.0, -0.2, -0.5), speck, 1.0, 0.0);
        }
        stage.show();
        let fragments = stage.statistics().fragments.unwrap();
        (stage.eyes(), fragments)
    });
    assert!(whole.1 > tiled.1 + 30_000, "{} and {} fragments", whole.1, tiled.1);
    for (tiled, whole) in tiled.0.iter().zip(&whole.0) {
        let differing = tiled.pixels().zip(whole.pixels()).filter(|(a, b)| a != b).count();
        assert!((1..25).contains(&differing), "{differing} pixels, and the speck has about 12");
    }
}
