//! A copy of all that the light depends on, which another thread can work from.

use std::collections::HashMap;
use std::hash::Hasher;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};

use crate::scene::{
    Lighting, Material, MaterialKey, Mesh, NodeKey, PlacedLight, Scene, Section, Sun,
};

pub(crate) struct Snapshot {
    pub(super) objects: Vec<Object>,
    /// Each with its `node_from_instance`s, until [`Self::expand_instances`] makes objects of them.
    instanced: Vec<(Object, Arc<[DAffine3]>)>,
    pub(super) materials: Vec<Material>,
    material_indices: HashMap<MaterialKey, u32>,
    pub(super) lamps: Vec<Lamp>,
    pub(super) lighting: Lighting,
    pub(super) section: Option<Section>,
    /// The brightest directional light so far, which replaces the lighting's own sun.
    pub(super) scene_sun: Option<Sun>,
    /// A radiance that reaches every surface that is not closely hemmed in.
    pub(super) fill: f32,
}

pub(super) struct Object {
    pub mesh: Mesh,
    pub material: u32,
    pub world_from_mesh: DAffine3,
    pub casts_shadow: bool,
}

/// A point or spot light.
#[derive(Clone, Copy)]
pub(crate) struct Lamp {
    pub node: NodeKey,
    pub light: PlacedLight,
}

impl Lamp {
    pub(super) fn hash_into(&self, origin: DVec3, hasher: &mut impl Hasher) {
        let PlacedLight {
            position,
            direction,
            intensity,
            inverse_range,
            cone: [scale, offset],
            ..
        } = self.light;
        let shape = Vec3::new(inverse_range, scale, offset);
        hasher.write(bytemuck::bytes_of(&[
            (position - origin).as_vec3(),
            direction,
            intensity,
            shape,
        ]));
    }
}

impl Snapshot {
    pub fn new(lighting: &Lighting, section: Option<Section>, fill: f32) -> Self {
        let (objects, materials, material_indices, lamps, scene_sun) = Default::default();
        Self {
            objects,
            instanced: Vec::new(),
            materials,
            material_indices,
            lamps,
            lighting: lighting.clone(),
            section,
            scene_sun,
            fill,
        }
    }

    /// Takes in a node that stands still, and says how many objects that made.
    pub fn add(&mut self, scene: &Scene, node: NodeKey) -> usize {
        let (graph_node, before) = (&scene.nodes()[node], self.objects.len());
        match graph_node.placed_light().filter(PlacedLight::is_finite) {
            Some(light) if light.is_directional => {
                self.scene_sun = Sun::brightest(self.scene_sun.into_iter().chain([light.sun()]));
            }
            Some(light) => self.lamps.push(Lamp { node, light }),
            None => {}
        }
        for part in graph_node.rigid_parts(scene).filter(|part| part.mesh.triangle_count() > 0) {
            let Ok(material) = scene.material(part.material) else { continue };
            let index = *self.material_indices.entry(part.material.key).or_insert_with(|| {
                self.materials.push(material.clone());
                self.materials.len() as u32 - 1
            });
            let object = Object {
                mesh: part.mesh.clone(),
                material: index,
                world_from_mesh: graph_node.world_from_node,
                casts_shadow: graph_node.node.casts_shadow,
            };
            match graph_node.node.rigging.as_ref().and_then(|it| it.instances.clone()) {
                Some(instances) => self.instanced.push((object, instances)),
                None => self.objects.push(object),
            }
        }
        self.objects.len() - before
    }

    /// Before baking. One node may have a million, which is too many for the render thread.
    pub fn expand_instances(&mut self) {
        for (object, instances) in self.instanced.drain(..) {
            self.objects.extend(instances.iter().map(|&copy| Object {
                mesh: object.mesh.clone(),
                world_from_mesh: object.world_from_mesh * copy,
                ..object
            }));
        }
    }

    /// A material as it was when it was taken in, if it was.
    pub fn material(&self, key: MaterialKey) -> Option<&Material> {
        Some(&self.materials[*self.material_indices.get(&key)? as usize])
    }

    pub fn lighting(&self) -> &Lighting {
        &self.lighting
    }
}
