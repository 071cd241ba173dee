use vergence::camera::Pose;
use vergence::glam::{DVec3, Vec3};
use vergence::scene::{Material, Mesh, MeshData, Node, NodeId, Transform};
use vergence::{Error, Tolerance};

use crate::markers::{BLUE, MAGENTA, RED, count};
use crate::rig::{Stage, halves};

fn tile(stage: &mut Stage, at: DVec3, side: f32, color: Vec3) -> NodeId {
    let material = stage.scene_mut().add_material(Material::unlit(color));
    let mut node = Node::new(Transform::IDENTITY)
        .with_part(Mesh::new(MeshData::cuboid(Vec3::new(side, side, 0.001))).unwrap(), material);
    node.transform.translation = at;
    stage.scene_mut().add(node)
}

fn failure(result: Result<(), Error>) -> String {
    let Err(Error::Picture(failure)) = result else { panic!("{result:?}") };
    failure
}

#[test]
fn a_small_object_that_moves_one_pixel_in_one_eye_is_caught() {
    let folder = tempfile::tempdir().unwrap();
    let (reference, difference) =
        (folder.path().join("a.png"), folder.path().join("a.difference.png"));
    // Each eye reaches 50° outward and 45° inward, so only the left one sees this.
    let mut stage = Stage::new("headset=generic head=0,0,0");
    let pixel = 10.0 * (50_f64.to_radians().tan() + 1.0) / 200.0;
    let small = tile(&mut stage, DVec3::new(-11.0, 0.0, -10.0), 3.0 * pixel as f32, Vec3::ONE);
    tile(&mut stage, DVec3::new(0.0, 0.0, -3.0), 2.0, Vec3::X);

    let message = failure(stage.test.capture().unwrap().compare(&reference, Tolerance::default()));
    assert!(
        message.contains("cannot read the reference")
            && message.contains("VERGENCE_UPDATE_PICTURES=1")
    );
    stage.test.capture().unwrap().save(&reference).unwrap();
    stage.test.capture().unwrap().compare(&reference, Tolerance::default()).unwrap();
    assert!(!folder.path().join("a.actual.png").exists());

    stage.scene_mut().node_mut(small).unwrap().transform.translation.x += pixel;
    let moved = stage.test.capture().unwrap();
    let message = failure(moved.compare(&reference, Tolerance::default()));
    assert!(message.contains("no pixels of the right"), "{message}");
    let marked = halves(&image::open(&difference).unwrap().into_rgb8())
        .map(|eye| count(&eye, RED) + count(&eye, MAGENTA) + count(&eye, BLUE));
    assert!((6..=16).contains(&marked[0]) && marked[1] == 0, "{marked:?}");
    let mut lenient = Tolerance::default();
    lenient.pixels = 16;
    moved.compare(&reference, lenient).unwrap();
}

#[test]
fn depth_is_in_metres_and_is_compared() {
    let folder = tempfile::tempdir().unwrap();
    let reference = folder.path().join("new/wall.png");
    for samples in [1, 4] {
        let mut stage =
            Stage::new(&format!("headset=generic head=0,0,0 resolution=16x16 msaa={samples}"));
        assert!(stage.test.capture().unwrap().depths().iter().all(|depth| *depth == f32::INFINITY));
        tile(&mut stage, DVec3::new(0.0, 0.0, -4.0005), 100.0, Vec3::ONE);
        let near = stage.test.capture().unwrap();
        assert_eq!(near.depths().len(), 2 * 16 * 16);
        assert!(near.depths().iter().all(|depth| (depth - 4.0).abs() < 1e-4));
        near.save(&reference).unwrap();

        stage.test.set_head(Pose::from_yaw_pitch_roll(DVec3::Z * 0.02, 0.0, 0.0, 0.0)).unwrap();
        let far = stage.test.capture().unwrap();
        assert_eq!((far.pixels(), far.eyes()[0].pose.position.z), (near.pixels(), 0.02));
        let message = failure(far.compare(&reference, Tolerance::default()));
        assert!(message.contains("256 pixels (from 0,0) of the left eye"), "{message}");
    }
    let small = Stage::new("resolution=8x8").test.capture().unwrap();
    assert!(failure(small.compare(&reference, Tolerance::default())).contains("16x8"));
}
