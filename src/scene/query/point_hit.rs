//! Where a ray meets the surface that a point cloud was scanned from.

use glam::{DMat3, DVec3};

use crate::camera::Ray;
use crate::scene::Mesh;

/// The centroid and the unit normal of the plane that fits some points best.
pub(crate) fn fit_plane(points: &[DVec3]) -> Option<(DVec3, DVec3)> {
    let mean = points.iter().sum::<DVec3>() / points.len() as f64;
    let outer = |it: DVec3| DMat3::from_cols(it * it.x, it * it.y, it * it.z);
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = points.iter().map(|&it| outer(it - mean)).sum();
    // Each column of the covariance's adjugate is nearly along its least eigenvector.
    let columns = [y.cross(z), z.cross(x), x.cross(y)].into_iter();
    Some((mean, columns.max_by(|a, b| a.length().total_cmp(&b.length()))?.try_normalize()?))
}

/// Reduces `max_distance` to the cloud's nearest hit within it, and returns the normal there. All
/// is in the mesh's space, and distances are in lengths of the ray's direction.
pub(super) fn intersect_points(cloud: &Mesh, ray: Ray, max_distance: &mut f64) -> Option<DVec3> {
    let (data, hierarchy) = (cloud.data(), cloud.hierarchy()?);
    let points = |cluster| {
        let indices = hierarchy.indices_of(&hierarchy.clusters[cluster], data);
        indices.iter().map(|&index| data.positions[index as usize].as_dvec3())
    };
    let mut nearest = None;
    cloud.bvh().traverse(ray, max_distance, |cluster, max_distance| {
        let diameter = f64::from(hierarchy.clusters[cluster].point_diameter);
        for point in points(cluster) {
            let distance = (point - ray.origin).dot(ray.direction) / ray.direction.length_squared();
            if (0.0..=*max_distance).contains(&distance)
                && ray.at(distance).distance_squared(point) <= diameter * diameter / 4.0
            {
                (*max_distance, nearest) = (distance, Some((cluster, point, diameter)));
            }
        }
    });
    let (cluster, point, diameter) = nearest?;
    let around = Vec::from_iter(points(cluster).filter(|it| it.distance(point) <= 2.0 * diameter));
    let (mean, normal) = fit_plane(&around).unwrap_or((point, ray.direction));
    // The ray comes within a point's radius a little before it reaches the surface.
    let on_plane = (mean - ray.origin).dot(normal) / ray.direction.dot(normal);
    if on_plane >= 0.0 && ray.at(on_plane).distance(point) <= 4.0 * diameter {
        *max_distance = on_plane;
    }
    Some(normal)
}
