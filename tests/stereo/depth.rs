//! Of two surfaces one part in 10,000 apart, the nearer wins.

use vergence::camera::Pose;
use vergence::glam::{DQuat, DVec3, Vec2, Vec3};
use vergence::scene::{Material, Mesh, MeshData, Node, Transform};

use crate::rig::Stage;

#[test]
fn the_nearer_surface_wins_from_a_metre_to_a_million_kilometres_in_either_order() {
    let head = Pose::from_yaw_pitch_roll(DVec3::new(0.0, 1.6, 0.0), 0.6, -0.2, 0.3);
    let square = Mesh::new(MeshData::plane(Vec2::ONE)).unwrap();
    // Facing the viewer, and leaning away a little.
    let upright = head.orientation * DQuat::from_rotation_x(1.3);
    for (msaa, nearer_first) in [(1, true), (1, false), (4, true), (4, false)] {
        let mut stage = Stage::new(&format!("head=0,0,0 msaa={msaa} headset=quest-2"));
        stage.player_mut().origin = head;
        let scene = stage.scene_mut();
        let mut layers = [(Vec3::Y, 1.0), (Vec3::X, 1.0001)];
        if !nearer_first {
            layers.reverse();
        }
        // Materials are drawn in the order in which they are first used.
        let layers =
            layers.map(|(color, ratio)| (scene.add_material(Material::unlit(color)), ratio));
        let mut nearer = Vec::new();
        for (material, ratio) in layers {
            for step in 0..28 {
                let distance = 10_f64.powf(f64::from(step) / 3.0) * ratio;
                let bearing =
                    DVec3::new(f64::from(step % 7) - 3.0, f64::from(step / 7) - 1.5, -4.0) / 4.0;
                let side = distance * if ratio == 1.0 { 0.17 } else { 0.12 };
                let place = Transform::at(head.transform_point(bearing * distance));
                let node = Node::new(place.with_rotation(upright).with_scale(DVec3::splat(side)));
                let id = scene.add(node.with_part(square.clone(), material));
                nearer.extend((ratio == 1.0).then_some(id));
            }
        }
        let red =
            |stage: &mut Stage| stage.eyes().map(|eye| eye.pixels().filter(|it| it[0] > 0).count());
        assert_eq!(red(&mut stage), [0, 0], "MSAA {msaa}, nearer first: {nearer_first}");

        // Each farther surface is really there, and in view, once the nearer is gone.
        let mut before = [0, 0];
        for id in nearer {
            stage.scene_mut().remove(id).unwrap();
            let now = red(&mut stage);
            assert!(now[0] > before[0] + 30 && now[1] > before[1] + 30, "{before:?}, then {now:?}");
            before = now;
        }
    }
}
