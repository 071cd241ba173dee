//! Finds the first triangle that a ray hits.

use glam::{DAffine3, DVec3};

use super::point_hit::intersect_points;
use super::ray_index::RayIndex;
use crate::camera::Ray;
use crate::scene::bvh::SlabTest;
use crate::scene::{MaterialId, Mesh, MeshInstance, Node, NodeId, Scene, Topology};

/// The intersection of a ray with a surface, in world space.
#[doc(alias("intersection", "RayHit"))]
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The node whose part was hit. In a model, that is a descendant of the root.
    pub node: NodeId,
    /// The distance from the ray's origin, in metres.
    pub distance: f64,
    /// The point that was hit, in metres.
    pub position: DVec3,
    /// The triangle's geometric unit normal, on the side that the ray came from.
    pub normal: DVec3,
    /// Whether that side is the triangle's front.
    pub front_face: bool,
    /// The triangle's corners, in world space.
    pub triangle: [DVec3; 3],
    pub(crate) material: MaterialId,
}

/// What a ray can hit.
#[derive(Clone, Copy, PartialEq)]
enum Targets {
    Triangles,
    FrontFaces,
    TrianglesAndClouds,
}

impl Scene {
    /// Finds the nearest triangle of a visible, solid node along a world-space ray. It sees every
    /// edit made so far.
    ///
    /// Both sides of a triangle count, however transparent it is; lines and points do not, nor
    /// does what the [section](Self::section) cuts away. A ray that is not finite or has no direction hits nothing.
    ///
    /// The first ray starts a bounding volume hierarchy (BVH) for the scene and for each mesh that
    /// it comes near, so later rays are quick. While a hand is tracked, an [`App`](crate::App)
    /// builds them in advance, between frames. A skinned or morphed mesh is deformed again for each
    /// ray that comes near it.
    #[doc(alias("raycast", "pick"))]
    pub fn cast_ray(&mut self, ray: Ray) -> Option<Hit> {
        self.cast_ray_filtered(ray, f64::INFINITY, |_, _| true)
    }

    /// Like `cast_ray`, but no farther than `max_distance` metres, and only on nodes that pass
    /// `filter`.
    pub(crate) fn cast_ray_filtered(
        &mut self,
        ray: Ray,
        max_distance: f64,
        filter: impl Fn(NodeId, &Node) -> bool,
    ) -> Option<Hit> {
        self.cast(ray, max_distance, Targets::Triangles, filter)
    }

    /// Like [`cast_ray`](Self::cast_ray), but no farther than `max_distance` metres, and point clouds
    /// of 1,024 points or more count too. On those, all the hit's triangle is at one point.
    pub fn cast_ray_at_scans(&mut self, ray: Ray, max_distance: f64) -> Option<Hit> {
        self.cast(ray, max_distance, Targets::TrianglesAndClouds, |_, _| true)
    }

    /// Like `cast_ray_filtered`, but it passes through back faces.
    pub(crate) fn cast_ray_at_fronts(
        &mut self,
        ray: Ray,
        max_distance: f64,
        filter: impl Fn(NodeId, &Node) -> bool,
    ) -> Option<Hit> {
        self.cast(ray, max_distance, Targets::FrontFaces, filter)
    }

    fn cast(
        &mut self,
        ray: Ray,
        max_distance: f64,
        targets: Targets,
        filter: impl Fn(NodeId, &Node) -> bool,
    ) -> Option<Hit> {
        let direction = ray.direction.try_normalize().filter(|_| ray.origin.is_finite())?;
        let ray = Ray { direction, ..ray };
        let [skipped, end] = self.section.map_or(Some([0.0, max_distance]), |it| it.clip(ray))?;
        let max_distance = Some(max_distance.min(end) - skipped).filter(|&left| left >= 0.0)?;
        let ray = Ray { origin: ray.at(skipped), direction };
        self.sync_transforms();
        let mut index = self.ray_index.take().unwrap_or_else(|| RayIndex::new(self));
        let mut nearest = None;
        index.traverse(self, ray, max_distance, |key, instance_index, max_distance| {
            let (node, graph_node) = (self.node_id(key), &self.nodes[key]);
            if !filter(node, &graph_node.node) {
                return;
            }
            let drawn =
                graph_node.node.parts.iter().filter(|part| self.material(part.material).is_ok());
            for part in drawn {
                let instance = MeshInstance { scene: self, graph_node, mesh: &part.mesh };
                let world_from_deformed = instance.world_from_deformed()
                    * graph_node.node.instance_transforms()[instance_index];
                let front = match part.mesh.data().topology {
                    Topology::Triangles => {
                        let cull_back = targets == Targets::FrontFaces;
                        intersect_mesh(instance, &world_from_deformed, ray, cull_back, max_distance)
                    }
                    Topology::Points if targets == Targets::TrianglesAndClouds => {
                        intersect_cloud(&part.mesh, &world_from_deformed, ray, max_distance)
                            .map(|normal| (normal, [ray.at(*max_distance); 3]))
                    }
                    _ => None,
                };
                if let Some((front, triangle)) = front {
                    let front_face = front.dot(direction) < 0.0;
                    nearest = Some(Hit {
                        node,
                        distance: skipped + *max_distance,
                        triangle,
                        position: ray.at(*max_distance),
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

/// Reduces `max_distance` to the mesh's nearest hit within it, and returns the front face's normal
/// and its corners.
fn intersect_mesh(
    instance: MeshInstance,
    world_from_deformed: &DAffine3,
    ray: Ray,
    cull_back: bool,
    max_distance: &mut f64,
) -> Option<(DVec3, [DVec3; 3])> {
    let bounds = instance.bounds().transformed(world_from_deformed);
    SlabTest::new(ray).entry(&bounds).filter(|entry| entry <= max_distance)?;

    // Triangles are tested in world axes but relative to the node, where coordinates are small.
    let linear = world_from_deformed.matrix3;
    let ray = Ray { origin: ray.origin - world_from_deformed.translation, ..ray };
    // A mirror reverses the winding, but a front face stays a front face.
    let handedness = if linear.determinant() < 0.0 { -1.0 } else { 1.0 };
    let mut front = None;
    let mut test_triangle = |corners: [DVec3; 3], max_distance: &mut f64| {
        let hit = intersect_triangle(ray, corners.map(|corner| linear * corner));
        let hit = hit.map(|(distance, normal)| (distance, normal * handedness));
        let hit = hit.filter(|(_, normal)| !cull_back || normal.dot(ray.direction) < 0.0);
        if let Some((distance, normal)) = hit.filter(|(distance, _)| distance <= max_distance) {
            (*max_distance, front) = (distance, Some((normal, corners)));
        }
    };
    let mesh = instance.mesh;
    // A singular transform has no inverse to take the ray into the space of the mesh's BVH.
    let inverse = linear.try_inverse().filter(|_| !instance.is_deformed());
    match inverse.and_then(|inverse| Some((inverse, mesh.bvh_for_ray()?))) {
        Some((inverse, bvh)) => {
            let ray = Ray { origin: inverse * ray.origin, direction: inverse * ray.direction };
            bvh.traverse(ray, max_distance, |leaf, max_distance| {
                mesh.triangles_of(leaf)
                    .for_each(|it| test_triangle(mesh.triangle(it), max_distance))
            });
        }
        None => {
            let positions = instance.positions();
            for corners in mesh.data().indices.as_chunks::<3>().0 {
                test_triangle(corners.map(|index| positions[index as usize]), max_distance);
            }
        }
    }
    front.map(|(normal, corners)| {
        (normal, corners.map(|it| world_from_deformed.transform_point3(it)))
    })
}

/// Like `intersect_mesh`. Points have no front, so the normal may be of either side.
fn intersect_cloud(
    cloud: &Mesh,
    world_from_mesh: &DAffine3,
    ray: Ray,
    max_distance: &mut f64,
) -> Option<DVec3> {
    let inverse = world_from_mesh.matrix3.try_inverse()?;
    let origin = inverse * (ray.origin - world_from_mesh.translation);
    let ray = Ray { origin, direction: inverse * ray.direction };
    (inverse.transpose() * intersect_points(cloud, ray, max_distance)?).try_normalize()
}

/// Möller and Trumbore's test. It gives the distance, and the normal of the counter-clockwise side.
fn intersect_triangle(ray: Ray, [a, b, c]: [DVec3; 3]) -> Option<(f64, DVec3)> {
    /// Widens each triangle in barycentric coordinates, so that no ray slips between two.
    const EPSILON: f64 = 1e-9;
    let (ab, ac, from_a) = (b - a, c - a, ray.origin - a);
    let (normal, turn) = (ab.cross(ac), from_a.cross(ray.direction));
    let scale = -ray.direction.dot(normal).recip();
    let (u, v, distance) =
        (ac.dot(turn) * scale, -ab.dot(turn) * scale, from_a.dot(normal) * scale);
    let inside = u >= -EPSILON && v >= -EPSILON && u + v <= 1.0 + EPSILON;
    if inside && distance >= 0.0 { Some((distance, normal.try_normalize()?)) } else { None }
}

#[cfg(test)]
mod tests;
