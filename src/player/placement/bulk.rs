//! Finds where most of a scene is, leaving out outliers such as a survey marker or a stray line.

use glam::DVec3;

use crate::scene::Bounds;

/// A position, and how much it counts.
pub(super) type Weighted = (DVec3, f64);

/// The bounds of the densest cluster of points, and of all that joins it without a wide gap.
pub(super) fn main_cluster(points: &[Weighted]) -> Bounds {
    const SEED_SHARE: f64 = 0.2;
    let few = Vec::from_iter(points.iter().copied().step_by(points.len() / 512 + 1));
    let seeds = few.iter().step_by(few.len() / 16 + 1);
    let radii = seeds.map(|&(seed, _)| (seed, radius_of(&by_distance(&few, seed), SEED_SHARE)));
    let Some((centre, _)) = radii.min_by(|a, b| a.1.total_cmp(&b.1)) else { return Bounds::EMPTY };

    let sorted = by_distance(points, centre);
    let gap = sorted.windows(2).find(|pair| {
        let ((near, share), (far, _)) = (pair[0], pair[1]);
        // The more that lies beyond a gap, the wider the gap must be for that to be left out.
        let ratio = match share {
            0.98.. => 2.0,
            0.85.. => 4.0,
            _ => 20.0,
        };
        share >= SEED_SHARE && near > 0.0 && far > ratio * near
    });
    let mut radius = gap.map_or(sorted[sorted.len() - 1].0, |pair| pair[0].0);
    // A long sliver leaves no gap.
    let most = radius_of(&sorted, 0.95);
    if most > 0.0 && radius > 8.0 * most {
        radius = 2.0 * most;
    }
    Bounds::around(points.iter().map(|it| it.0).filter(|it| it.distance(centre) <= radius))
}

/// Each point's distance, nearest first, with the share of the weight that is within it.
fn by_distance(points: &[Weighted], centre: DVec3) -> Vec<(f64, f64)> {
    cumulative(points.iter().map(|&(position, weight)| (position.distance(centre), weight)))
}

fn radius_of(sorted: &[(f64, f64)], share: f64) -> f64 {
    sorted.iter().find(|it| it.1 >= share).map_or(f64::INFINITY, |it| it.0)
}

/// The value below which this share of the weight lies.
pub(super) fn quantile(weighted: impl Iterator<Item = (f64, f64)>, share: f64) -> f64 {
    radius_of(&cumulative(weighted), share)
}

fn cumulative(weighted: impl Iterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
    let mut sorted = Vec::from_iter(weighted);
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (total, mut passed) = (sorted.iter().map(|it| it.1).sum::<f64>(), 0.0);
    for (_, weight) in &mut sorted {
        passed += *weight;
        *weight = passed / total;
    }
    sorted
}

pub(super) fn grown(bounds: Bounds, margin: f64) -> Bounds {
    Bounds { min: bounds.min - margin, max: bounds.max + margin }
}

pub(super) fn contains(outer: Bounds, inner: Bounds) -> bool {
    outer.min.cmple(inner.min).all() && inner.max.cmple(outer.max).all()
}

pub(super) fn holds(bounds: Bounds, point: DVec3) -> bool {
    contains(bounds, Bounds { min: point, max: point })
}
