//! The invariants that the scene and the renderer assume of an imported model.

use crate::scene::{
    Channel, Interpolation, Material, MeshData, Model, ModelData, NodeProperty, Target,
};

pub fn check(model: &Model) {
    let data = model.data();
    tree(data);
    data.materials.iter().for_each(material);
    for primitive in data.meshes.iter().flatten() {
        mesh(primitive.mesh.data());
        assert!(primitive.material < data.materials.len());
        for &(variant, material) in &primitive.variants {
            assert!(variant < data.variants.len() && material < data.materials.len());
        }
    }
    for skin in &data.skins {
        assert!(!skin.joints.is_empty());
        assert!(
            skin.joints.iter().all(|(node, bind)| *node < data.nodes.len() && bind.is_finite())
        );
    }
    data.clips.iter().flat_map(|clip| &clip.channels).for_each(|it| channel(it, data));
    assert!(model.bounds().size().is_finite());
}

fn tree(data: &ModelData) {
    let mut parents = vec![0; data.nodes.len()];
    for node in &data.nodes {
        node.children.iter().for_each(|&child| parents[child] += 1);
        assert!(!node.name.contains(char::is_control));
        assert!(node.transform.matrix().is_finite() && node.transform.rotation.is_normalized());
        assert!(node.weights.iter().all(|weight| weight.is_finite()));
        assert!(
            node.instances.iter().all(|it| !it.is_empty() && it.iter().all(|it| it.is_finite()))
        );
        assert!(
            node.light.iter().all(|it| (it.color * it.intensity).is_finite() && it.range > 0.0)
        );
        for primitive in node.mesh.iter().flat_map(|&mesh| &data.meshes[mesh]) {
            assert_eq!(primitive.mesh.data().targets.len(), node.weights.len());
            let joints = node.skin.map_or(usize::MAX, |skin| data.skins[skin].joints.len());
            assert!(primitive.mesh.joint_count() <= joints);
        }
    }
    assert!(parents.iter().all(|&count| count <= 1));
    assert!(data.default_scene < data.scenes.len());
    assert!(data.scenes.iter().flat_map(|scene| &scene.roots).all(|&root| parents[root] == 0));
}

fn mesh(mesh: &MeshData) {
    assert!(mesh.normals.iter().all(|normal| normal.is_normalized()));
    assert!(mesh.tangents.iter().all(|it| it.truncate().is_normalized() && it.w.abs() == 1.0));
    assert!(mesh.tangents.is_empty() || !mesh.normals.is_empty());
    assert!(mesh.uv_sets().into_iter().flatten().all(|uv| uv.is_finite()));
    assert!(mesh.colors.iter().all(|it| it.min_element() >= 0.0 && it.max_element() <= 1.0));
    for target in &mesh.targets {
        assert!(target.normals.iter().chain(&target.tangents).all(|it| it.is_finite()));
    }
    for vertex in (0..mesh.positions.len()).filter(|_| !mesh.influences.is_empty()) {
        let total: f32 = mesh.influences.iter().map(|set| set.weights[vertex].element_sum()).sum();
        assert!((total - 1.0).abs() < 1e-5, "weights sum to {total}");
    }
}

fn material(material: &Material) {
    let mut bounded = material.clone();
    assert!(bounded.attenuation_distance > 0.0);
    bounded.attenuation_distance = 1.0;
    let text = format!("{bounded:?}");
    assert!(!text.contains("NaN") && !text.contains("inf"), "{text}");
    assert!(material.textures().all(|(_, texture)| texture.uv_set < 2));
}

fn channel(channel: &Channel, data: &ModelData) {
    let Channel { times, values, width, .. } = channel;
    let per_key = if channel.interpolation == Interpolation::CubicSpline { 3 } else { 1 };
    assert!(!times.is_empty() && times.is_sorted() && times.iter().all(|time| time.is_finite()));
    assert_eq!(values.len(), times.len() * per_key * width);

    let mut value = Vec::new();
    let between = times.windows(2).take(8).map(|pair| pair[0].midpoint(pair[1]));
    for time in between.chain([f32::MIN, times[0], f32::MAX]) {
        channel.sample(time, &mut value);
        assert!(value.iter().all(|number| number.is_finite()), "{value:?}");
        match channel.target {
            Target::Node(node, property) => {
                let weights = data.nodes[node].weights.len();
                let takes = match property {
                    NodeProperty::Translation | NodeProperty::Scale => 3,
                    NodeProperty::Rotation => 4,
                    NodeProperty::Weights => weights,
                    NodeProperty::Weight(target) => usize::from(target < weights),
                    NodeProperty::Visible => 1,
                };
                assert_eq!(*width, takes);
            }
            Target::Light(node, to) => (to.set)(&mut data.nodes[node].light.unwrap(), &value),
            Target::Material(index, to) => {
                let mut animated = data.materials[index].clone();
                (to.set)(&mut animated, &value);
                material(&animated);
            }
            Target::Texture(index, slot, to) => {
                (to.set)(&mut data.materials[index].texture(slot).unwrap().clone(), &value);
            }
        }
    }
}
