//! Finds the objects that are large but are not the scene: a sky dome or sky box around it, and a
//! slab that floats above it.

use glam::{DVec3, Vec3Swizzles};

use super::bulk::holds;
use super::footprint::Footprint;
use super::survey::{Object, Sample, Survey};
use crate::scene::Bounds;

/// Metres.
const LOWEST_SKY: f64 = 8.0;
const NARROWEST_SLAB: f64 = 4.0;

/// Indices into [`Survey::objects`]. A sky is a thin shell, with the scene well inside it.
pub(super) fn sky(survey: &Survey) -> Vec<usize> {
    let objects = &survey.objects;
    let lowest = objects.iter().map(|it| it.bounds.size().y / 2.0).fold(LOWEST_SKY, f64::max);
    let is_wall = |Object { bounds, deformed, .. }: &Object| {
        !deformed && bounds.size().y >= lowest && width(*bounds) >= 0.8 * bounds.size().y
    };
    // A rotated object's own bounds are too loose.
    let walls = survey.samples.iter().filter(|it| is_wall(&objects[it.object]));
    let walls = Vec::from_iter(walls.map(|it| it.position));
    let envelope = Bounds::around(walls.iter().copied());
    let (centre, size) = (envelope.center(), envelope.size());
    if size.xz().min_element() < 2.0 * LOWEST_SKY {
        return Vec::new();
    }

    // From -1 to 1 across the envelope. No point of a box, a sphere or a dome is nearer than 0.8.
    let footprint = Footprint::new(envelope, &walls);
    let across = |sample: &Sample| {
        let level = footprint.local(sample.position) / footprint.size;
        2.0 * DVec3::new(level.x, (sample.position.y - centre.y) / size.y, level.y)
    };
    let is_outlying =
        |it: &Sample| across(it).length() > 0.75 && across(it).abs().max_element() < 1.1;
    let (outlying, level) = (shares(survey, is_outlying), flatness(survey));
    let in_shell = Vec::from_iter(objects.iter().zip(outlying).map(|(object, outlying)| {
        !object.deformed && outlying > 0.95 && width(object.bounds) > 0.5 * width(envelope)
    }));
    let is_base = |index: usize| level[index] > 0.9 && objects[index].bounds.max.y < centre.y;
    let inside = objects.iter().zip(&in_shell).filter(|(_, in_shell)| !**in_shell);
    let contents = inside.map(|(it, _)| it.bounds).fold(Bounds::EMPTY, Bounds::union);
    // What things stand on is a floor, and a shell with a floor of its own is a room or a cave.
    let on_the_bottom = contents.is_empty() || contents.min.y < envelope.min.y + 0.15 * size.y;
    let is_sky = |index: usize| in_shell[index] && !(on_the_bottom && is_base(index));
    let area = survey.area(|it| is_sky(it.object));
    let share =
        |test: &dyn Fn(&Sample) -> bool| survey.area(|it| is_sky(it.object) && test(it)) / area;
    let is_dome = share(&|it| (0.02..0.98).contains(&it.normal.y.abs())) > 0.5
        && share(&|it| across(it).y < -0.5 && !it.is_upright()) < 0.03;

    // One that faces outward is a sky only if it glows on both sides, or has ground in it.
    let inward = share(&|it| it.normal.dot(centre - it.position) > 0.0);
    let glows = share(&|it| objects[it.object].self_lit && objects[it.object].double_sided) > 0.9;
    let has_ground = contents.is_empty() || width(contents) > 4.0 * contents.size().y;
    let surrounds = contents.is_empty() || holds(envelope, contents.center().with_y(centre.y));
    let found = (is_dome || !on_the_bottom)
        && (inward > 0.9 || inward < 0.1 && (glows || has_ground))
        && surrounds
        && !(0..objects.len()).all(is_sky);
    (0..objects.len()).filter(|&index| found && is_sky(index)).collect()
}

/// Indices into [`Survey::objects`]: the wide, flat things that are above all the rest, and clear of it.
pub(super) fn slabs_overhead(survey: &Survey) -> Vec<usize> {
    const CLEARANCE: f64 = 1.0;
    let (objects, level) = (&survey.objects, flatness(survey));
    let is_slab = |index: usize| {
        let size = objects[index].bounds.size();
        level[index] > 0.8 && size.xz().min_element() >= NARROWEST_SLAB.max(10.0 * size.y)
    };
    let others = (0..objects.len()).filter(|&index| !is_slab(index));
    let top = others.map(|index| objects[index].bounds.max.y).fold(f64::NEG_INFINITY, f64::max);
    let is_overhead = |index: usize| objects[index].bounds.min.y > top + CLEARANCE;
    // A marker below a bare floor does not make the floor a ceiling.
    let found = survey.area(|it| !is_slab(it.object) && it.is_upright()) >= 2.0;
    (0..objects.len()).filter(|&index| found && is_overhead(index)).collect()
}

fn width(bounds: Bounds) -> f64 {
    bounds.size().xz().max_element()
}

/// For each object, the share of its area that is exactly level.
fn flatness(survey: &Survey) -> Vec<f64> {
    shares(survey, |it| it.normal.y.abs() > 0.999)
}

/// For each object, the share of its area that passes a test. It is 0 for one with no samples.
fn shares(survey: &Survey, test: impl Fn(&Sample) -> bool) -> Vec<f64> {
    let mut sums = vec![(0.0, f64::MIN_POSITIVE); survey.objects.len()];
    for sample in &survey.samples {
        sums[sample.object].0 += if test(sample) { sample.area } else { 0.0 };
        sums[sample.object].1 += sample.area;
    }
    sums.into_iter().map(|(passed, all)| passed / all).collect()
}
