//! The scene that is shown when no file is given: a terrace above a fjord, with the Moon up.
//!
//! Its finest parts are thinner than a millimetre, and its farthest is 384,400 km away.

mod exhibits;
mod forest;
mod instruments;
mod land;
mod moon;
mod noise;
mod shapes;
mod terrace;

use vergence::glam::Vec3;
use vergence::scene::{
    Material, MaterialId, Mesh, MeshData, Node, NodeId, Scene, SceneError, Transform,
};

type Result<T = ()> = std::result::Result<T, SceneError>;

/// What was added to a scene.
pub struct Showcase {
    root: NodeId,
    materials: Vec<MaterialId>,
    /// The nodes that a hand can pick up. Each starts with the identity transform.
    grabbable: Vec<NodeId>,
}

impl Showcase {
    pub fn add(scene: &mut Scene) -> Result<Self> {
        let root = scene.add(Node::default());
        let mut builder = Builder {
            scene,
            showcase: Self { root, materials: Vec::new(), grabbable: Vec::new() },
        };
        for add in
            [terrace::add, instruments::add, exhibits::add, land::add, forest::add, moon::add]
        {
            add(&mut builder)?;
        }
        Ok(builder.showcase)
    }

    /// Returns everything that was picked up to its starting place.
    pub fn reset_grabbables(&self, scene: &mut Scene) -> Result {
        for &node in &self.grabbable {
            scene.node_mut(node)?.transform = Transform::IDENTITY;
        }
        Ok(())
    }

    pub fn remove(self, scene: &mut Scene) -> Result {
        scene.remove(self.root)?;
        self.materials.into_iter().try_for_each(|material| scene.remove_material(material))
    }
}

struct Builder<'a> {
    scene: &'a mut Scene,
    showcase: Showcase,
}

impl Builder<'_> {
    fn material(&mut self, material: Material) -> MaterialId {
        *self.showcase.materials.push_mut(self.scene.add_material(material))
    }

    fn plain(&mut self, color: [f32; 3], metallic: f32, roughness: f32) -> MaterialId {
        self.material(Material::new(Vec3::from(color), metallic, roughness))
    }

    /// Draws one mesh with each of these transforms.
    fn add_instances(
        &mut self,
        shape: MeshData,
        material: MaterialId,
        transforms: impl IntoIterator<Item = Transform>,
    ) -> Result {
        let mesh = Mesh::optimized(shape)?;
        transforms.into_iter().try_for_each(|transform| {
            let node = Node::new(transform).with_part(mesh.clone(), material);
            self.scene.add_child(self.showcase.root, node).map(drop)
        })
    }

    fn add_mesh(&mut self, shape: MeshData, material: MaterialId, at: Vec3) -> Result {
        self.add_instances(shape, material, [Transform::at(at.into())])
    }

    /// Groups all that `add` adds under one grabbable node.
    fn grabbable(&mut self, add: impl FnOnce(&mut Self) -> Result) -> Result {
        let mut group = Node::default();
        group.grabbable = true;
        let group = self.scene.add_child(self.showcase.root, group)?;
        self.showcase.grabbable.push(group);
        let root = std::mem::replace(&mut self.showcase.root, group);
        let added = add(self);
        self.showcase.root = root;
        added
    }

    /// Adds a mesh that casts no shadow and needs no LODs.
    fn add_backdrop(
        &mut self,
        shape: MeshData,
        material: MaterialId,
        transform: Transform,
    ) -> Result {
        let mut node = Node::new(transform).with_part(Mesh::new(shape)?, material);
        node.casts_shadow = false;
        self.scene.add_child(self.showcase.root, node).map(drop)
    }
}

#[cfg(test)]
mod tests {
    use vergence::camera::Ray;
    use vergence::glam::DVec3;

    use super::*;

    /// What a hand that points straight down at this spot would pick up.
    fn grabbable_at(scene: &mut Scene, spot: Vec3) -> Option<NodeId> {
        let ray = Ray { origin: spot.as_dvec3().with_y(2.0), direction: DVec3::NEG_Y };
        let hit = scene.cast_ray(ray).map(|hit| hit.node);
        std::iter::successors(hit, |&id| scene.parent(id).unwrap())
            .find(|&id| scene.node(id).unwrap().grabbable)
    }

    #[test]
    fn the_exhibits_can_be_picked_up_and_put_back_and_the_furniture_cannot() {
        let mut scene = Scene::new();
        let showcase = Showcase::add(&mut scene).unwrap();
        let (ball, rule) = (shapes::bearing(17.0) * 2.5, terrace::TABLE + Vec3::Z * 0.31);
        let nodes = [ball, rule].map(|spot| grabbable_at(&mut scene, spot).unwrap());
        assert_ne!(nodes[0], nodes[1]);

        for node in nodes {
            scene.node_mut(node).unwrap().transform.translation.x = 20.0;
        }
        assert_eq!([ball, rule, Vec3::ZERO].map(|spot| grabbable_at(&mut scene, spot)), [None; 3]);
        showcase.reset_grabbables(&mut scene).unwrap();
        assert_eq!(grabbable_at(&mut scene, ball), Some(nodes[0]));
    }
}
