//! A small change to a scene makes a small change to a frame's cost, and is shown at once.

use vergence::Step;
use vergence::glam::{DVec3, Vec2, Vec3};
use vergence::scene::{Image, Material, Mesh, MeshData, Node, Slot, Texture, Transform};

use crate::rig::Stage;
use crate::scenes::{self, Random};

const SMALL: &str = "head=0,0,0 msaa=1 resolution=64x64";

fn cube(side: f32) -> Mesh {
    Mesh::new(MeshData::cuboid(Vec3::splat(side))).unwrap()
}

#[test]
fn adding_or_removing_one_mesh_of_thousands_uploads_only_its_own_rows() {
    let mut stage = Stage::new(SMALL);
    let (scene, mut random) = (stage.scene_mut(), Random::new(1));
    let white = scene.add_material(Material::unlit(Vec3::ONE));
    let mut add = |stage: &mut Stage| {
        let at = random.point(DVec3::splat(3.0)) + DVec3::NEG_Z * 20.0;
        stage.scene_mut().add(Node::new(Transform::at(at)).with_part(cube(0.01), white))
    };
    let mut nodes = Vec::from_iter((0..4000).map(|_| add(&mut stage)));
    (0..2).for_each(|_| stage.show());
    for frame in 0..60 {
        match frame % 3 {
            0 => stage.scene_mut().remove(nodes.swap_remove(frame * 50)).unwrap(),
            _ => nodes.push(add(&mut stage)),
        }
        assert_eq!(stage.step(|_| Ok(())).unwrap(), Step::Shown);
        let statistics = stage.statistics();
        assert_eq!(statistics.objects as usize, nodes.len());
        // Laying them all out again would take 40 bytes for each.
        assert!(statistics.uploaded_bytes < 4000, "frame {frame}: {statistics:?}");
    }
}

#[test]
fn a_caster_that_moves_costs_only_the_cascades_that_it_is_in() {
    let mut stage = Stage::new(&format!("{SMALL} shadows=on"));
    scenes::crowd(stage.scene_mut(), 200);
    let material = Material::new(Vec3::X, 0.0, 1.0);
    // The cascades reach 3, 12, 48 and 192 m, and a little beyond.
    for (distance, cascades) in [(900.0, 0), (120.0, 1), (2.0, 4)] {
        let to_sun = stage.scene().lighting.sun.unwrap().direction.as_dvec3();
        let at = to_sun.any_orthonormal_vector() * distance;
        let mover = stage.scene_mut().add_mesh(Transform::at(at), cube(0.4), material.clone());
        stage.show();
        stage.scene_mut().node_mut(mover).unwrap().transform.translation.y += 0.1;
        stage.show();
        assert_eq!(stage.statistics().shadow_passes, cascades, "{distance} m away");
    }
}

#[test]
fn hundreds_of_casters_that_move_far_away_cost_no_cascade() {
    let mut stage = Stage::new(&format!("{SMALL} shadows=on"));
    scenes::crowd(stage.scene_mut(), 200);
    let scene = stage.scene_mut();
    let across = scene.lighting.sun.unwrap().direction.as_dvec3().any_orthonormal_vector();
    let (flock, bird) = (scene.add(Node::new(Transform::IDENTITY)), cube(0.4));
    let material = scene.add_material(Material::new(Vec3::X, 0.0, 1.0));
    for index in 0..500 {
        let at = Transform::at(across * (900.0 + f64::from(index)));
        scene.add_child(flock, Node::new(at).with_part(bird.clone(), material)).unwrap();
    }
    // In the end the last few of them come within the widest cascade.
    for (shift, cascades) in [(0.0, None), (1.0, Some(0)), (2.0, Some(0)), (-1550.0, Some(1))] {
        stage.scene_mut().node_mut(flock).unwrap().transform.translation = across * shift;
        stage.show();
        let passes = stage.statistics().shadow_passes;
        assert!(cascades.is_none_or(|it| (passes > 0) == (it > 0)), "{passes} at {shift} m");
    }
}

#[test]
fn still_casters_are_not_drawn_again_under_one_that_moves() {
    let mut stage = Stage::new(&format!("{SMALL} shadows=on"));
    let (scene, material) = (stage.scene_mut(), Material::new(Vec3::X, 0.0, 1.0));
    scene.add_mesh(Transform::at(DVec3::NEG_Y * 11.0), cube(20.0), material.clone());
    let [first, second] = [1.0, 1.1]
        .map(|z| scene.add_mesh(Transform::at(DVec3::NEG_Z * z), cube(0.4), material.clone()));
    stage.show();
    let mut casters_after_moving = |node, frames| {
        for _ in 0..frames {
            stage.scene_mut().node_mut(node).unwrap().transform.translation.x += 0.001;
            stage.show();
        }
        stage.statistics().shadow_casters
    };
    // Each of the four cascades has all three.
    assert_eq!(casters_after_moving(first, 1), 4 * 3);
    assert_eq!(casters_after_moving(first, 1), 4);
    assert_eq!(casters_after_moving(second, 2), 4 * 2);
    assert_eq!(casters_after_moving(second, 100), 4, "the first has come to rest");
}

#[cfg(feature = "labels")]
#[test]
fn a_line_or_a_label_that_moves_rewrites_no_other_row_and_no_shadow() {
    let mut stage = Stage::new(&format!("{SMALL} shadows=on"));
    scenes::crowd(stage.scene_mut(), 2000);
    let label = stage.scene_mut().add_label(Transform::at(DVec3::NEG_Z), "Label").unwrap();
    for index in 0..4 {
        let to = DVec3::new(0.1 * f64::from(index), 0.0, -1.0);
        stage.scene_mut().node_mut(label).unwrap().transform.translation = to;
        let draw_line = |frame: &mut vergence::Frame<'_>| {
            frame.line(DVec3::NEG_Y, to, Vec3::X);
            Ok(())
        };
        stage.test.advance(draw_line).unwrap();
    }
    let statistics = stage.statistics();
    assert!(statistics.shadow_passes == 0 && statistics.uploaded_bytes < 1000, "{statistics:?}");
}

#[test]
fn walls_are_shaded_once_in_whatever_order_they_were_added() {
    for step in [0.1, -0.1] {
        let mut stage = Stage::new(SMALL);
        for i in 0..8 {
            let place = Transform::at(DVec3::NEG_Z * (3.0 + step * f64::from(i)));
            let wall = Mesh::new(MeshData::cuboid(Vec3::new(40.0, 40.0, 0.02))).unwrap();
            stage.scene_mut().add_mesh(place, wall, Material::new(Vec3::ONE, 0.0, 1.0));
        }
        for _ in 0..4 {
            stage.show();
            assert_eq!(stage.statistics().fragments, Some(2 * 64 * 64));
        }
    }
}

/// Changes the scene in every frame. From the second on, each frame must show its own change.
fn assert_keeps_up(mut change: impl FnMut(&mut vergence::scene::Scene, Vec3)) {
    let mut stage = Stage::new(SMALL);
    // Its pipelines are compiled, so only uploads can hold a frame up.
    change(stage.scene_mut(), Vec3::ONE);
    (0..12).for_each(|_| stage.show());
    let mut times = Vec::new();
    for (frame, color) in [Vec3::X, Vec3::Y, Vec3::Z, Vec3::X].into_iter().enumerate() {
        stage.request_screenshot();
        let step = stage.step(|frame| {
            times.push(frame.time);
            change(frame.scene, color);
            Ok(())
        });
        if frame > 0 {
            assert_eq!(step.unwrap(), Step::Shown, "frame {frame}");
            let middle = stage.take_screenshot().unwrap().pixels()[26 * 128 + 40];
            assert_eq!(middle, color.to_array().map(|it| 255 * it as u8), "frame {frame}");
        }
    }
    assert!(times[1] < times[2] && times[2] < times[3], "{times:?}");
}

fn wall(cells: u32) -> MeshData {
    let mut data = MeshData::plane(Vec2::splat(4.0))
        .transformed(vergence::glam::Mat4::from_rotation_x(std::f32::consts::FRAC_PI_2));
    // Unused vertices are uploaded like any others.
    let count = (cells * cells).max(4) as usize;
    data.positions.resize(count, Vec3::ZERO);
    data.uvs.resize(count, Vec2::ZERO);
    (data.normals, data.tangents) = Default::default();
    data
}

#[test]
fn a_large_mesh_that_is_replaced_in_every_frame_is_drawn_in_every_frame() {
    let mut node = None;
    assert_keeps_up(|scene, color| {
        node.inspect(|&old| scene.remove(old).unwrap());
        let mesh = Mesh::new(wall(500)).unwrap();
        node = Some(scene.add_mesh(Transform::at(DVec3::NEG_Z), mesh, Material::unlit(color)));
    });
}

#[test]
fn a_large_texture_that_is_replaced_in_every_frame_is_drawn_in_every_frame() {
    let mut material = None;
    assert_keeps_up(|scene, color| {
        let material = *material.get_or_insert_with(|| {
            let mesh = Mesh::new(wall(1)).unwrap();
            let node =
                scene.add_mesh(Transform::at(DVec3::NEG_Z), mesh, Material::unlit(Vec3::ONE));
            scene.node(node).unwrap().parts[0].material
        });
        let texel = color.extend(1.0).to_array().map(|it| 255 * it as u8);
        let image = Image::from_rgba8("video", [4096, 2048], texel.repeat(4096 * 2048)).unwrap();
        scene
            .material_mut(material)
            .unwrap()
            .set_texture(Slot::BaseColor, Some(Texture::new(image)));
    });
}
