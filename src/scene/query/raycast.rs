//! What a ray hits first.

use glam::{DAffine3, DVec3};

use super::ray_index::RayIndex;
use crate::camera::Ray;
use crate::scene::bvh::Slabs;
use crate::scene::{MaterialId, MeshInstance, Node, NodeId, Scene};

/// Where a ray meets a surface, in world space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The node whose part it is. In a model, that is a node below the root.
    pub node: NodeId,
    /// Metres from the ray's origin.
    pub distance: f64,
    /// Metres.
    pub position: DVec3,
    /// The triangle's own unit normal, on the side that the ray came from.
    pub normal: DVec3,
    /// Whether that side is the triangle's front.
    pub front_face: bool,
    pub(crate) material: MaterialId,
}

impl Scene {
    /// The nearest triangle of a shown, solid node along a ray in world space, as the scene is now.
    ///
    /// Both sides of a triangle count, however transparent it is; lines and points do not. A ray
    /// that is not finite or has no direction hits nothing.
    ///
    /// The first ray indexes the scene, and each mesh that it nears; later rays are quick. While a
    /// hand is tracked, an [`App`](crate::App) does that beforehand, between frames. A skinned or
    /// morphed mesh is posed anew for each ray that nears it.
    pub fn cast_ray(&mut self, ray: Ray) -> Option<Hit> {
        self.cast_ray_filtered(ray, f64::INFINITY, |_, _| true)
    }

    /// The same, no further than `reach` metres, and through the nodes that are not `wanted`.
    pub(crate) fn cast_ray_filtered(
        &mut self,
        ray: Ray,
        reach: f64,
        wanted: impl Fn(NodeId, &Node) -> bool,
    ) -> Option<Hit> {
        let direction = ray.direction.try_normalize().filter(|_| ray.origin.is_finite())?;
        let ray = Ray { direction, ..ray };
        self.sync_transforms();
        let mut index = self.ray_index.take().unwrap_or_else(|| RayIndex::new(self));
        let mut nearest = None;
        index.search(self, ray, reach, |key, copy, reach| {
            let (node, graph_node) = (self.node_id(key), &self.nodes[key]);
            if !wanted(node, &graph_node.node) {
                return;
            }
            let drawn =
                graph_node.node.parts.iter().filter(|part| self.material(part.material).is_ok());
            for part in drawn.filter(|part| part.mesh.triangle_count() > 0) {
                let posed = MeshInstance { scene: self, graph_node, mesh: &part.mesh };
                let world_from_posed =
                    posed.world_from_posed() * graph_node.node.instance_transforms()[copy];
                if let Some(front) = strike(posed, &world_from_posed, ray, reach) {
                    let front_face = front.dot(direction) < 0.0;
                    nearest = Some(Hit {
                        node,
                        distance: *reach,
                        position: ray.at(*reach),
                        normal: if front_face { front } else { -front },
                        front_face,
                        material: part.material,
                    });
                }
            }
        });
        self.ray_index = Some(index);
        nearest
    }
}

/// Shortens `reach` to a mesh's nearest triangle within it, and gives the normal of its front.
fn strike(
    posed: MeshInstance,
    world_from_posed: &DAffine3,
    ray: Ray,
    reach: &mut f64,
) -> Option<DVec3> {
    let bounds = posed.bounds().transformed(world_from_posed);
    Slabs::new(ray).entry(&bounds).filter(|entry| entry <= reach)?;

    // Triangles are met along the world's axes but about the node, where their numbers are small.
    let linear = world_from_posed.matrix3;
    let ray = Ray { origin: ray.origin - world_from_posed.translation, ..ray };
    let mut front = None;
    let mut meet = |corners: [DVec3; 3], reach: &mut f64| {
        let hit = intersect(ray, corners.map(|corner| linear * corner));
        if let Some((distance, normal)) = hit.filter(|(distance, _)| distance <= reach) {
            (*reach, front) = (distance, Some(normal));
        }
    };
    let mesh = posed.mesh;
    // A node that is scaled flat has no inverse to take the ray into the mesh's tree.
    match linear.try_inverse().filter(|_| !posed.is_deformed()) {
        Some(inverse) => {
            let ray = Ray { origin: inverse * ray.origin, direction: inverse * ray.direction };
            mesh.bvh().search(ray, reach, |triangle, reach| meet(mesh.triangle(triangle), reach));
        }
        None => {
            let positions = posed.positions();
            for corners in mesh.data().indices.as_chunks::<3>().0 {
                meet(corners.map(|index| positions[index as usize]), reach);
            }
        }
    }
    // A mirror reverses the winding, but a front stays a front.
    front.map(|normal| if linear.determinant() < 0.0 { -normal } else { normal })
}

/// Möller and Trumbore's test. It gives the distance, and the normal of the counter-clockwise side.
fn intersect(ray: Ray, [a, b, c]: [DVec3; 3]) -> Option<(f64, DVec3)> {
    /// Triangles overlap by this share, so that no ray slips between two.
    const OVERLAP: f64 = 1e-9;
    let (ab, ac, from_a) = (b - a, c - a, ray.origin - a);
    let (normal, turn) = (ab.cross(ac), from_a.cross(ray.direction));
    let scale = -ray.direction.dot(normal).recip();
    let (u, v, distance) =
        (ac.dot(turn) * scale, -ab.dot(turn) * scale, from_a.dot(normal) * scale);
    let inside = u >= -OVERLAP && v >= -OVERLAP && u + v <= 1.0 + OVERLAP;
    if inside && distance >= 0.0 { Some((distance, normal.try_normalize()?)) } else { None }
}

#[cfg(test)]
mod tests;
