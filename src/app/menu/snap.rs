//! Finds the corner or the edge that a ray nearly meets. Only a crease or an outline counts as an
//! edge, so the diagonal of a flat wall does not.

use std::f64::consts::TAU;

use crate::camera::Ray;
use crate::glam::DVec3;
use crate::scene::{Hit, NodeId, Scene};

/// Radians from the ray.
const REACH: f64 = 0.02;
/// How far beside an edge the surface is probed, as a share of the edge's distance.
const PROBE_STEP: f64 = 0.001;
/// The cosine of the least fold that is a crease.
const CREASE: f64 = 0.94;

/// In the order in which they are preferred.
#[derive(Clone, Copy, PartialEq)]
pub enum Feature {
    Corner,
    Edge,
    Surface,
}

#[derive(Clone, Copy)]
pub struct Snapped {
    pub feature: Feature,
    /// In world space.
    pub position: DVec3,
    pub node: NodeId,
}

pub fn snap(scene: &mut Scene, ray: Ray) -> Option<Snapped> {
    let direct = scene.cast_ray_at_scans(ray, f64::INFINITY);
    let (across, along) = ray.direction.any_orthonormal_pair();
    let ring = (0..12).filter_map(|step| {
        let (sin, cos) = (TAU * f64::from(step) / 12.0).sin_cos();
        scene.cast_ray(Ray {
            direction: ray.direction + REACH * (cos * across + sin * along),
            ..ray
        })
    });
    let mut hits = Vec::from_iter(direct.into_iter().chain(ring));
    hits.dedup_by_key(|hit| hit.triangle);

    let off_ray = |point: DVec3| (point - ray.origin).angle_between(ray.direction);
    let mut found = Vec::from_iter(direct.map(|hit| (Feature::Surface, hit.position, hit.node)));
    for hit in &hits {
        for first in 0..3 {
            let [a, b, opposite] = [0, 1, 2].map(|it| hit.triangle[(first + it) % 3]);
            let Some(nearest) = nearest_to_ray(a, b, ray).filter(|&it| off_ray(it) < REACH) else {
                continue;
            };
            let inwards = (opposite - a).reject_from(b - a).normalize_or_zero();
            let step = PROBE_STEP * nearest.distance(ray.origin);
            let mut is_edge_at = |point: DVec3| {
                let [inside, outside] = [step, -step]
                    .map(|it| is_on_face(scene, ray.origin, point + it * inwards, hit));
                inside && !outside
            };
            // Near an end, the probes would leave the face for another reason.
            let (along, margin) = ((b - a).normalize(), (3.0 * step).min(a.distance(b) / 2.0));
            if !is_edge_at(a + along * a.distance(nearest).max(margin).min(a.distance(b) - margin))
            {
                continue;
            }
            found.push((Feature::Edge, nearest, hit.node));
            for (end, onwards) in [(a, -along), (b, along)] {
                if off_ray(end) < REACH && !is_edge_at(end + 3.0 * step * onwards) {
                    found.push((Feature::Corner, end, hit.node));
                }
            }
        }
    }
    let rank = |(feature, position, _): &(Feature, DVec3, NodeId)| {
        (*feature as u8, off_ray(*position).to_bits())
    };
    found.into_iter().min_by_key(rank).map(|(feature, position, node)| Snapped {
        feature,
        position,
        node,
    })
}

/// The point of a segment that is nearest to the ray's line.
fn nearest_to_ray(a: DVec3, b: DVec3, ray: Ray) -> Option<DVec3> {
    let [start, span] = [a - ray.origin, b - a].map(|it| it.reject_from(ray.direction));
    Some(a.lerp(b, (-start.dot(span) / span.length_squared()).clamp(0.0, 1.0)))
        .filter(|it| it.is_finite())
}

/// Whether the face that was hit is what is seen at this point of its plane.
fn is_on_face(scene: &mut Scene, origin: DVec3, point: DVec3, face: &Hit) -> bool {
    scene.cast_ray(Ray { origin, direction: point - origin }).is_some_and(|hit| {
        hit.normal.dot(face.normal) > CREASE
            && (hit.position - point).dot(face.normal).abs() < PROBE_STEP * hit.distance
    })
}
