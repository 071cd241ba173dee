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
}

impl Showcase {
    pub fn add(scene: &mut Scene) -> Result<Self> {
        let root = scene.add(Node::default());
        let mut builder = Builder { scene, made: Self { root, materials: Vec::new() } };
        for add in
            [terrace::add, instruments::add, exhibits::add, land::add, forest::add, moon::add]
        {
            add(&mut builder)?;
        }
        Ok(builder.made)
    }

    pub fn remove(self, scene: &mut Scene) -> Result {
        scene.remove(self.root)?;
        self.materials.into_iter().try_for_each(|material| scene.remove_material(material))
    }
}

struct Builder<'a> {
    scene: &'a mut Scene,
    made: Showcase,
}

impl Builder<'_> {
    fn material(&mut self, material: Material) -> MaterialId {
        *self.made.materials.push_mut(self.scene.add_material(material))
    }

    fn plain(&mut self, color: [f32; 3], metallic: f32, roughness: f32) -> MaterialId {
        self.material(Material::new(Vec3::from(color), metallic, roughness))
    }

    /// Draws one mesh at each of these places.
    fn repeat(
        &mut self,
        shape: MeshData,
        material: MaterialId,
        places: impl IntoIterator<Item = Transform>,
    ) -> Result {
        let mesh = Mesh::optimized(shape)?;
        places.into_iter().try_for_each(|place| {
            let node = Node::new(place).with_part(mesh.clone(), material);
            self.scene.add_child(self.made.root, node).map(drop)
        })
    }

    fn put(&mut self, shape: MeshData, material: MaterialId, at: Vec3) -> Result {
        self.repeat(shape, material, [Transform::at(at.into())])
    }

    /// For what has nothing to cast a shadow on, and is already as coarse as it may be.
    fn put_backdrop(&mut self, shape: MeshData, material: MaterialId, place: Transform) -> Result {
        let mut node = Node::new(place).with_part(Mesh::new(shape)?, material);
        node.casts_shadow = false;
        self.scene.add_child(self.made.root, node).map(drop)
    }
}
