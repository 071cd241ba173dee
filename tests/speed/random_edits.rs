//! However a scene came to be, it gives the picture of the same scene built from nothing.

use vergence::glam::{DVec3, Vec3};
use vergence::scene::{
    AlphaMode, Image, Light, LightKind, Material, MaterialId, Mesh, MeshData, Node, NodeId, Scene,
    Slot, Texture, Transform,
};

use crate::rig::Stage;
use crate::scenes::Random;

const MATERIALS: usize = 6;

fn random_mesh(random: &mut Random) -> Mesh {
    let size = (random.point(DVec3::splat(0.15)) + 0.25).as_vec3();
    Mesh::new(if random.0.bool() { MeshData::cuboid(size) } else { MeshData::sphere(size.x, 6) })
        .unwrap()
}

fn random_material(random: &mut Random) -> Material {
    let mut material = Material::new((random.point(DVec3::splat(0.4)) + 0.5).as_vec3(), 0.0, 0.8);
    material.alpha_mode = [AlphaMode::Opaque, AlphaMode::Mask, AlphaMode::Blend]
        [random.0.usize(..5).saturating_sub(2)];
    material.base_color.w = [0.3, 0.7, 1.0][random.0.usize(..3)];
    material.transmission = f32::from(random.0.usize(..6) == 0);
    if random.0.bool() {
        let pixels = (0..4 * 4).map(|_| random.0.u8(100..)).collect();
        let texture = Texture::new(Image::from_rgba8("", [2, 2], pixels).unwrap());
        material.set_texture(Slot::BaseColor, Some(texture));
    }
    material
}

fn random_place(random: &mut Random) -> Transform {
    let pose = random.pose(DVec3::new(5.0, 1.2, 4.0));
    let scale = DVec3::new(random.within(1.0).signum(), 1.0, 1.0);
    Transform::at(pose.position + DVec3::NEG_Z * 6.0)
        .with_rotation(pose.orientation)
        .with_scale(scale)
}

/// A scene over a floor that takes its shadows.
struct Edited {
    nodes: Vec<NodeId>,
    /// Each node is a root, or a child of one of these.
    groups: [NodeId; 3],
    materials: Vec<MaterialId>,
}

impl Edited {
    fn new(scene: &mut Scene, materials: impl Iterator<Item = Material>) -> Self {
        let floor = Mesh::new(MeshData::cuboid(Vec3::new(30.0, 0.1, 30.0))).unwrap();
        scene.add_mesh(
            Transform::at(DVec3::NEG_Y * 2.0),
            floor,
            Material::new(Vec3::ONE, 0.0, 1.0),
        );
        let groups = [(); 3].map(|()| scene.add(Node::new(Transform::IDENTITY)));
        Self {
            nodes: Vec::new(),
            groups,
            materials: materials.map(|it| scene.add_material(it)).collect(),
        }
    }

    fn add(&mut self, scene: &mut Scene, random: &mut Random) {
        let node = Node::new(random_place(random));
        let like = random.0.choice(&self.nodes).filter(|_| random.0.bool());
        let (mesh, material) = match like.map(|&it| &scene.node(it).unwrap().parts[0]) {
            Some(part) => (part.mesh.clone(), part.material),
            None => (random_mesh(random), self.materials[random.0.usize(..MATERIALS)]),
        };
        self.nodes.push(scene.add(node.with_part(mesh, material)));
    }

    fn edit(&mut self, scene: &mut Scene, random: &mut Random) {
        let (index, material) =
            (random.0.usize(..self.nodes.len()), self.materials[random.0.usize(..MATERIALS)]);
        let node = scene.node_mut(self.nodes[index]).unwrap();
        let group = self.groups[random.0.usize(..3)];
        match random.0.usize(..52) {
            0..12 => self.add(scene, random),
            12..22 => scene.remove(self.nodes.remove(index)).unwrap(),
            22..28 => node.transform = random_place(random),
            28..31 => node.visible ^= true,
            31..33 => node.casts_shadow ^= true,
            33..36 => node.parts[0].mesh = random_mesh(random),
            36..39 => node.parts[0].material = material,
            39..45 => {
                scene.set_parent(self.nodes[index], random.0.bool().then_some(group)).unwrap()
            }
            45..48 => {
                scene.node_mut(group).unwrap().transform.translation = random.point(DVec3::ONE)
            }
            48..50 => {
                scene.node_mut(group).unwrap().light =
                    random.0.bool().then_some(Light::new(LightKind::Point, 9.0))
            }
            _ => *scene.material_mut(material).unwrap() = random_material(random),
        }
    }

    fn copy(&self, scene: &Scene) -> Scene {
        let mut copy = Scene::new();
        copy.lighting = scene.lighting.clone();
        let materials = self.materials.iter().map(|&it| scene.material(it).unwrap().clone());
        let Self { groups, materials, .. } = Self::new(&mut copy, materials);
        for (&from, to) in self.groups.iter().zip(groups) {
            *copy.node_mut(to).unwrap() = scene.node(from).unwrap().clone();
        }
        for &id in &self.nodes {
            let mut node = scene.node(id).unwrap().clone();
            let index = self.materials.iter().position(|&it| it == node.parts[0].material);
            node.parts[0].material = materials[index.unwrap()];
            let parent = self.groups.iter().position(|&it| scene.parent(id).unwrap() == Some(it));
            _ = match parent {
                Some(group) => copy.add_child(groups[group], node).unwrap(),
                None => copy.add(node),
            };
        }
        copy
    }
}

#[test]
fn hundreds_of_random_edits_each_give_the_picture_of_a_scene_that_began_so() {
    let [mut stage, mut fresh] =
        [(); 2].map(|()| Stage::new("head=0,0,0 msaa=1 shadows=on resolution=96x96"));
    let mut random = Random::new(15);
    let materials = Vec::from_iter((0..MATERIALS).map(|_| random_material(&mut random)));
    let mut edited = Edited::new(stage.scene_mut(), materials.into_iter());
    (0..150).for_each(|_| edited.add(stage.scene_mut(), &mut random));
    for round in 0..200 {
        (0..=round % 3).for_each(|_| edited.edit(stage.scene_mut(), &mut random));
        *fresh.scene_mut() = edited.copy(stage.scene());
        let (seen, expected) = (stage.eyes(), fresh.eyes());
        let pairs = seen.iter().zip(&expected).flat_map(|(a, b)| a.pixels().zip(b.pixels()));
        assert_eq!(pairs.filter(|(a, b)| a != b).count(), 0, "in round {round}");
        assert_eq!(stage.statistics().objects, fresh.statistics().objects, "in round {round}");
    }
}
