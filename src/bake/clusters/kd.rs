//! Orders items so that every aligned run of them is compact in space.

use glam::Vec3;
use rayon::prelude::*;

use crate::bake::Advance;

/// Below this, another thread would cost more than it saves.
const PARALLEL_ITEMS: usize = 1 << 14;

/// The indices of `count` items, in the order of a k-d tree's leaves. `runs` descend, and each
/// divides the one before it. Every run of such a length that starts at a multiple of it is a subtree.
pub fn order(
    count: usize,
    position: impl Fn(usize) -> Vec3 + Sync,
    runs: &[usize],
    advance: Advance<'_>,
) -> Option<Vec<u32>> {
    let all = (0..count).into_par_iter().with_min_len(PARALLEL_ITEMS);
    let mut items: Vec<_> = all.map(|index| (position(index), index as u32)).collect();
    split(&mut items, runs, advance)?;
    Some(items.iter().map(|&(_, index)| index).collect())
}

fn split(items: &mut [(Vec3, u32)], runs: &[usize], advance: Advance<'_>) -> Option<()> {
    let Some(&run) = runs.iter().find(|&&run| run < items.len()) else { return Some(()) };
    let sample = items.iter().step_by(items.len().div_ceil(64));
    let widen = |(low, high): (Vec3, Vec3), &(at, _): &(Vec3, u32)| (low.min(at), high.max(at));
    let (low, high) = sample.fold((Vec3::MAX, Vec3::MIN), widen);
    let middle = items.len().div_ceil(run) / 2 * run;
    match (high - low).max_position() {
        0 => items.select_nth_unstable_by(middle, |a, b| a.0.x.total_cmp(&b.0.x)),
        1 => items.select_nth_unstable_by(middle, |a, b| a.0.y.total_cmp(&b.0.y)),
        _ => items.select_nth_unstable_by(middle, |a, b| a.0.z.total_cmp(&b.0.z)),
    };
    let (low, high) = items.split_at_mut(middle);
    if middle < PARALLEL_ITEMS {
        return split(low, runs, advance).and(split(high, runs, advance));
    }
    advance(0.0)?;
    let (low, high) = rayon::join(|| split(low, runs, advance), || split(high, runs, advance));
    low.and(high)
}
