//! What an object's shape says about its up axis and its size, where its file states neither.

use glam::DVec3;

use super::site::Site;
use super::survey::{Sample, Survey};
use crate::scene::Bounds;

/// Whether an object that is shown with +Y up was clearly made with +Z up.
pub(super) fn has_z_up(site: &Site) -> bool {
    let (survey, Bounds { min, max }) = (&site.survey, site.bounds);
    let size = max - min;
    let flat_at = |axis: usize, end: DVec3| {
        let is_at_end = |it: &Sample| (it.position - end)[axis].abs() < 0.03 * size[axis];
        share(survey, |it| it.normal[axis].abs() > 0.95 && is_at_end(it))
    };
    let (bottom, back, front) = (flat_at(1, min), flat_at(2, min), flat_at(2, max));
    let stands_already = bottom > 0.05 || min.y.abs() < 0.02 * size.y;
    // A relief or a clock has its back to a wall, and a tool points along any axis.
    let is_stout = (0.5..2.5).contains(&(size.z / size.x.min(size.y)));

    let rests_on_zero = min.z.abs() < 0.02 * size.z && (-min.y).min(max.y) > 0.25 * size.y;
    let has_a_base = back > 0.08_f64.max(4.0 * bottom.max(front));
    !stands_already && is_stout && (rests_on_zero || has_a_base)
}

/// Whether it is closed and rounded, as a figurine is. Buildings have walls, and land is open.
pub(super) fn is_sculpted(survey: &Survey) -> bool {
    // The normals of a closed surface cancel out.
    let opening: DVec3 = survey.samples.iter().map(|it| it.normal * it.area).sum();
    let is_plumb_or_level = |it: &Sample| !(0.002..0.9999).contains(&it.normal.y.abs());
    opening.length() < 0.05 * survey.area(|_| true) && share(survey, is_plumb_or_level) < 0.1
}

fn share(survey: &Survey, test: impl Fn(&Sample) -> bool) -> f64 {
    survey.area(test) / survey.area(|_| true)
}
