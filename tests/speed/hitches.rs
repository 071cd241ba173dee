//! Opening and closing a large file leaves the render thread little to do in any one frame.

use vergence::Step;
use vergence::glam::{DVec3, Vec3};
use vergence::scene::{Material, Mesh, MeshData, Node, NodeId, Transform};

use crate::gltf_builder::{Gltf, json, png};
use crate::rig::Stage;
use crate::{benchmark, scenes};

const SMALL: &str = "head=0,1.6,0 msaa=1 resolution=32x32";

fn open(stage: &mut Stage, gltf: &Gltf) -> NodeId {
    let folder = tempfile::tempdir().unwrap();
    let root = stage.open(gltf.save(folder.path().join("a.glb"))).unwrap();
    stage.show();
    root
}

#[test]
fn the_render_thread_copies_none_of_a_files_large_textures_and_meshes() {
    let mut gltf = Gltf::new();
    for side in [512, 2048] {
        let texture = gltf.texture(&png(side as u32, &vec![[9, 99, 9, 255]; side * side]));
        gltf.show_material(
            json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": texture}}}),
        );
    }
    let points = gltf.floats(&vec![[0., 0., 5.]; 200_000]);
    gltf.show(json!({"attributes": {"POSITION": points}, "mode": 0}));
    let mut stage = Stage::new(SMALL);
    open(&mut stage, &gltf);
    let statistics = stage.statistics();
    assert!(statistics.max_staged_bytes < 100_000, "{statistics:?}");
}

#[test]
fn a_large_crowd_opens_and_closes_a_thousand_rows_at_a_time() {
    /// An object's row and its batch slot, and an index for each.
    const ROW_BYTES: u64 = 64 + 8 + 2 * 4;
    let mut stage = Stage::new(SMALL);
    let root = open(&mut stage, &benchmark::generate("crowd-10k").unwrap());
    assert!(stage.statistics().objects > 1000);

    // What the program has put in the model must go at once too.
    let child = stage.scene().children(root).unwrap().next().unwrap();
    let own = stage.scene_mut().add_material(Material::unlit(Vec3::ONE));
    let around = Mesh::new(MeshData::cuboid(Vec3::splat(1000.0))).unwrap();
    stage.scene_mut().add_child(child, Node::default().with_part(around, own)).unwrap();
    stage.show();
    stage.scene_mut().remove(root).unwrap();
    for _ in 0..15 {
        assert_eq!(stage.step(|_| Ok(())).unwrap(), Step::Shown);
        assert_eq!(stage.statistics().objects, 0);
    }
    let statistics = stage.statistics();
    assert!(statistics.max_staged_bytes < 1100 * ROW_BYTES + 65_536, "{statistics:?}");
    assert_eq!(format!("{:?}", stage.scene()), "Scene(0 nodes, 1 materials)");
}

#[test]
fn a_program_that_adds_a_large_mesh_in_every_frame_still_has_its_frames_shown() {
    let mut stage = Stage::new(SMALL);
    scenes::crowd(stage.scene_mut(), 1);
    let material = stage.scene_mut().add_material(Material::new(Vec3::ONE, 0.0, 0.6));
    crate::rig::wait_for("a fully loaded frame", || {
        let mut data = MeshData::cuboid(Vec3::ONE);
        (data.uvs, data.tangents, data.normals) = Default::default();
        data.positions.resize(50_000, Vec3::ZERO);
        let node = Node::new(Transform::at(DVec3::NEG_Z * 5.0));
        stage.scene_mut().add(node.with_part(Mesh::new(data).unwrap(), material));
        (stage.step(|_| Ok(())).unwrap() == Step::Shown).then_some(())
    });
    assert!(stage.statistics().objects > 0);
}
