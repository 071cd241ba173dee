use glam::Vec3;

use super::*;
use crate::scene::{
    Channel, Clip, Clips, Interpolation, Material, Mesh, MeshData, ModelData, ModelNode,
    ModelScene, Node, NodeProperty, Pace, Primitive, Target,
};

const RED: Vec3 = Vec3::X;
const BLUE: Vec3 = Vec3::Z;

/// Four cameras with a cube below each. Its scenes have three of them and the fourth, its variant
/// turns the cubes from red to blue, and its clip moves the fourth along X by a metre a second.
fn model(name: &str) -> Model {
    let node = |index: usize| ModelNode {
        name: name.into(),
        children: Vec::from_iter((index < 4).then_some(index + 4)),
        mesh: (index >= 4).then_some(0),
        camera: index < 4,
        ..ModelNode::default()
    };
    let mesh = Mesh::new_unchecked(MeshData::cuboid(Vec3::ONE));
    let slide = Channel {
        target: Target::Node(3, NodeProperty::Translation),
        interpolation: Interpolation::Linear,
        times: [0.0, 2.0].into(),
        width: 3,
        values: [0.0, 0.0, 0.0, 2.0, 0.0, 0.0].into(),
    };
    Model::new(ModelData {
        name: name.into(),
        nodes: (0..8).map(node).collect(),
        meshes: vec![vec![Primitive { mesh, material: 0, variants: vec![(0, 1)] }]],
        materials: [RED, BLUE].map(Material::unlit).into(),
        scenes: [vec![0, 1, 2], vec![3]].map(|roots| ModelScene { name: "".into(), roots }).into(),
        variants: vec!["blue".into()],
        clips: vec![Clip { name: "slide".into(), channels: vec![slide] }],
        ..ModelData::default()
    })
}

fn begin(scene: &mut Scene, root: NodeId) -> Option<PendingReplace> {
    scene.sync_transforms();
    Some(PendingReplace::new(scene, root, &model("new")).unwrap())
}

/// The name, colour and X of each cube that is drawn.
fn drawn(scene: &mut Scene) -> Vec<(String, Vec3, f64)> {
    scene.sync_transforms();
    let each = scene.visible_instances().map(|(instance, world_from_deformed)| {
        let Node { name, parts, .. } = &instance.graph_node.node;
        let color = scene.material(parts[0].material).unwrap().base_color.truncate();
        (name.clone(), color, world_from_deformed.translation.x)
    });
    each.collect()
}

#[test]
fn each_frame_keeps_to_its_budget_and_sees_a_complete_model() {
    let mut scene = Scene::new();
    let root = scene.add_model(&model("old"));
    let own = scene.add_child(root, Node::default()).unwrap();
    let mut replacement = begin(&mut scene, root);
    // The two materials take a frame each, and the first cube's mesh the rest of one. So does each
    // old cube, whose mesh has few users.
    let inserting = [0, 0, 2, 5].map(|changed| (changed, "old"));
    for (changed, name) in
        inserting.into_iter().chain([3, 2, 2, 2, 1].map(|changed| (changed, "new")))
    {
        scene.clear_dirty();
        replacement = replacement.unwrap().advance(&mut scene, &mut 5);
        scene.sync_transforms();
        assert_eq!(scene.dirty().nodes.len(), changed);
        assert_eq!(scene.model(root).unwrap().name(), name);
        for camera in 0..4 {
            assert_eq!(scene.node(scene.camera(root, camera).unwrap()).unwrap().name, name);
        }
    }
    assert!(replacement.is_none() && scene.parent(own) == Ok(Some(root)));
    assert_eq!((scene.nodes().len(), scene.materials().len()), (2 + 8, 2));
    assert_eq!(drawn(&mut scene), vec![("new".into(), RED, 0.0); 3]);
}

#[test]
fn selections_made_before_or_during_a_replacement_are_kept() {
    for nodes_before_choosing in [None, Some(22)] {
        let mut scene = Scene::new();
        let root = scene.add_model(&model("old"));
        let early = nodes_before_choosing
            .and_then(|mut nodes| begin(&mut scene, root)?.advance(&mut scene, &mut nodes));
        scene.select_scene(root, 1).unwrap();
        scene.select_variant(root, Some(0)).unwrap();
        scene.play_from_start(root, Clips::Only(0), Pace::Once(0.5)).unwrap();
        scene.animate(10.0);
        let replacement = early.or_else(|| begin(&mut scene, root)).unwrap();
        assert!(replacement.advance(&mut scene, &mut 99).is_none());
        scene.animate(13.0);
        assert_eq!(drawn(&mut scene), [("new".into(), BLUE, 1.5)]);
    }
}

#[test]
fn removing_nodes_at_any_stage_leaks_nothing() {
    for budget in [0, 15, 30] {
        for remove_root in [false, true] {
            let mut scene = Scene::new();
            let root = scene.add_model(&model("old"));
            let removed = if remove_root { root } else { scene.camera(root, 1).unwrap() };
            let replacement = begin(&mut scene, root).unwrap();
            let replacement = replacement.advance(&mut scene, &mut { budget }).unwrap();
            scene.remove(removed).unwrap();
            assert!(replacement.advance(&mut scene, &mut 99).is_none());
            let left = (scene.nodes().len(), scene.materials().len());
            assert_eq!(left, if remove_root { (0, 0) } else { (1 + 8, 2) });
        }
    }
}
