//! Seeded scenes, each with something for an optimisation to get wrong.

use std::f64::consts::{PI, TAU};

use vergence::camera::Pose;
use vergence::glam::{DQuat, DVec3, Vec3};
use vergence::scene::{Material, MaterialId, Mesh, MeshData, Node, NodeId, Scene, Transform};

use crate::gltf_builder::{Gltf, json};

pub struct Random(pub fastrand::Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// From `-extent` to `extent`.
    pub fn within(&mut self, extent: f64) -> f64 {
        (self.0.f64() * 2.0 - 1.0) * extent
    }

    pub fn point(&mut self, extent: DVec3) -> DVec3 {
        extent.to_array().map(|extent| self.within(extent)).into()
    }

    pub fn pose(&mut self, extent: DVec3) -> Pose {
        Pose::from_yaw_pitch_roll(
            self.point(extent),
            self.within(PI),
            self.within(0.5),
            self.within(0.4),
        )
    }

    fn material(&mut self, scene: &mut Scene) -> MaterialId {
        let color = (self.point(DVec3::splat(0.4)) + 0.5).as_vec3();
        scene.add_material(Material::new(color, 0.0, 0.6))
    }
}

/// Balls of 16 kinds all round the origin, at one density.
pub fn crowd(scene: &mut Scene, count: usize) -> Vec<NodeId> {
    let mut random = Random::new(1);
    let ball = |kind: u32| Mesh::optimized(MeshData::sphere(0.2, 6 + kind)).unwrap();
    let kinds: Vec<_> = (0..16).map(|kind| (ball(kind), random.material(scene))).collect();
    let extent = DVec3::splat(1.1 * (count as f64).cbrt());
    let each = kinds.iter().cycle().take(count);
    each.map(|(mesh, material)| {
        scene.add(Node::new(Transform::at(random.point(extent))).with_part(mesh.clone(), *material))
    })
    .collect()
}

/// Lumpy rocks of 9,000 triangles, from 3 m to 60 m away.
pub fn rocks(scene: &mut Scene) {
    let mut random = Random::new(2);
    let mut rock = MeshData::sphere(1.0, 96);
    rock.positions
        .iter_mut()
        .for_each(|at| *at *= 1.0 + 0.08 * (*at * 9.0).map(f32::sin).element_product());
    let rock = Mesh::optimized(rock).unwrap();
    for _ in 0..120 {
        let at = DQuat::from_rotation_y(random.within(PI))
            * DVec3::new(0.0, random.within(2.0), 31.5 + random.within(28.5));
        let transform = Transform::at(at).with_scale(random.point(DVec3::splat(0.4)) + 0.9);
        let material = random.material(scene);
        scene.add(Node::new(transform).with_part(rock.clone(), material));
    }
}

/// Walls at all angles with slits between them, and small props behind. Returns the props.
pub fn town(scene: &mut Scene) -> Vec<NodeId> {
    let mut random = Random::new(3);
    let (cube, ball) = (
        Mesh::new(MeshData::cuboid(Vec3::ONE)).unwrap(),
        Mesh::optimized(MeshData::sphere(0.4, 10)).unwrap(),
    );
    let materials: Vec<_> = (0..8).map(|_| random.material(scene)).collect();
    for (i, &material) in (0..24).zip(materials.iter().cycle()) {
        let turn = DQuat::from_rotation_y(f64::from(i) * TAU / 24.0);
        // A 24th of this ring is 1.58 m, so the slits go from none to several pixels.
        let size = DVec3::new(1.5 + random.within(0.12), 9.0 + random.within(4.0), 0.1);
        let transform = Transform::at(turn * DVec3::Z * 6.0).with_rotation(turn).with_scale(size);
        scene.add(Node::new(transform).with_part(cube.clone(), material));
    }
    let props = materials.iter().cycle().take(3000).map(|&material| {
        let stretch = (random.point(DVec3::splat(0.7)) + 1.0)
            * DVec3::new(random.within(1.0).signum(), 1.0, 1.0);
        let Pose { position, orientation } = random.pose(DVec3::new(40.0, 6.0, 40.0));
        scene.add(
            Node::new(Transform::at(position).with_rotation(orientation).with_scale(stretch))
                .with_part(ball.clone(), material),
        )
    });
    props.collect()
}

/// Two green squares whose rest pose is 500 m overhead. A skin moves one to 3 m along -Z, a morph
/// target moves the other to 3 m along +Z, and both are animated there.
pub fn deformed_squares() -> Gltf {
    let mut gltf = Gltf::new();
    gltf.require("KHR_materials_unlit");
    let green = json!({"doubleSided": true, "pbrMetallicRoughness": {"baseColorFactor": [0, 1, 0, 1]}, "extensions": {"KHR_materials_unlit": {}}});
    let material = gltf.push("materials", green);
    let square =
        gltf.floats(&[[-0.5, 499.5, 0.], [0.5, 499.5, 0.], [0.5, 500.5, 0.], [-0.5, 500.5, 0.]]);
    let indices = gltf.scalars(&[0_u16, 1, 2, 0, 2, 3]);

    let (joints, weights) = (gltf.vectors(&[[0_u8; 4]; 4]), gltf.floats(&[[1., 0., 0., 0.]; 4]));
    let attributes = json!({"POSITION": square, "JOINTS_0": joints, "WEIGHTS_0": weights});
    let skinned =
        gltf.show(json!({"attributes": attributes, "indices": indices, "material": material}));
    let joint = gltf.place(json!({}));
    gltf.json["nodes"][skinned]["skin"] = gltf.push("skins", json!({"joints": [joint]})).into();
    let path = gltf.floats(&[[-2., -500., -3.], [2., -500., -3.]]);
    gltf.animate(json!({"node": joint, "path": "translation"}), "LINEAR", &[0.0, 0.2], path);

    let target = json!([{"POSITION": gltf.floats(&[[0., -500., 3.]; 4])}]);
    let morphed = gltf.show(json!({"attributes": {"POSITION": square}, "targets": target, "indices": indices, "material": material}));
    let weights = gltf.scalars(&[0.998_f32, 1.002]);
    gltf.animate(json!({"node": morphed, "path": "weights"}), "LINEAR", &[0.0, 0.2], weights);
    gltf
}

pub fn add_file(scene: &mut Scene, gltf: Gltf) {
    let folder = tempfile::tempdir().unwrap();
    scene.add_model(&vergence::import::load(gltf.save(folder.path().join("a.glb"))).unwrap());
}
