//! Ranks overlapping surfaces, as a greedy colouring of the graph of their overlaps.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::overlap::Overlap;
use super::triangles::Triangle;

/// Each rank adds to the depth bias, which must stay too small to be seen.
const MAX_RANK: u8 = 15;
/// Of two surfaces that are this different in area, the smaller is taken to be laid on the other.
const CLEARLY_LARGER: f64 = 1.25;

#[derive(Clone, Copy)]
pub struct Surface {
    /// One with a lower value lies under one with a higher, whatever their areas.
    pub alpha_order: u8,
    /// How many ranks it takes up, since it may have layers of its own.
    pub ranks: u8,
    /// That of its own top layer.
    pub unevenness: f64,
}

#[derive(Clone, Copy, Default)]
pub struct Layer {
    pub rank: u8,
    /// How far the surfaces under it may stand out of it, in the model's units.
    pub unevenness: f64,
}

/// How one surface meets another.
#[derive(Default)]
struct Contact {
    /// Whether the other is behind it by a gap, or in front of it; and whether they touch.
    is_behind: bool,
    is_in_front: bool,
    touches: bool,
    unevenness: f64,
}

/// For each surface, by the other surface.
type Contacts = BTreeMap<usize, BTreeMap<usize, Contact>>;

/// Keeps the order, except that a surface comes after those that are behind it.
fn rear_first(order: Vec<usize>, contacts: &Contacts) -> Vec<usize> {
    let (mut sorted, mut entered) = (Vec::new(), BTreeSet::new());
    let mut stack = Vec::from_iter(order.into_iter().rev().map(|it| (it, false)));
    while let Some((surface, is_done)) = stack.pop() {
        if is_done {
            sorted.push(surface);
        } else if entered.insert(surface) {
            stack.push((surface, true));
            let behind =
                contacts[&surface].iter().filter(|(_, it)| it.is_behind && !it.is_in_front);
            stack.extend(behind.map(|(&other, _)| (other, false)));
        }
    }
    sorted
}

/// Each surface's layer. `surface_of` takes a triangle's index to its surface's.
pub fn assign(
    surfaces: &[Surface],
    triangles: &[Triangle],
    overlaps: &[Overlap],
    surface_of: impl Fn(usize) -> usize,
) -> Vec<Layer> {
    let mut contacts = Contacts::new();
    // Only the triangles that overlap count, so that a rug is smaller than the floor under it even
    // if it shares a mesh with all the walls.
    let (mut areas, mut counted) = (vec![0.0; surfaces.len()], vec![false; triangles.len()]);
    for overlap in overlaps {
        for (own, other) in [(overlap.lower, overlap.upper), (overlap.upper, overlap.lower)] {
            if !std::mem::replace(&mut counted[own], true) {
                areas[surface_of(own)] += triangles[own].area;
            }
            let contact =
                contacts.entry(surface_of(own)).or_default().entry(surface_of(other)).or_default();
            contact.is_behind |= overlap.is_ordered && own == overlap.upper;
            contact.is_in_front |= overlap.is_ordered && own == overlap.lower;
            contact.touches |= !overlap.is_ordered;
            contact.unevenness = contact.unevenness.max(overlap.unevenness);
        }
    }

    // Among those of about one size, the last in the file ends up on top.
    let mut order: Vec<_> = contacts.keys().copied().collect();
    order.sort_by_key(|&it| {
        (surfaces[it].alpha_order, Reverse((areas[it].log2() * 16.0).round() as i64))
    });
    let mut layers = vec![None::<Layer>; surfaces.len()];
    for index in rear_first(order, &contacts) {
        let Surface { alpha_order, ranks, .. } = surfaces[index];
        let (mut lowest, mut taken, mut unevenness) = (0, Vec::new(), 0.0_f64);
        for (&other, contact) in &contacts[&index] {
            let Some(layer) = layers[other] else { continue };
            let span = layer.rank..layer.rank + surfaces[other].ranks;
            let lies_on_it = surfaces[other].alpha_order < alpha_order
                || areas[other] > CLEARLY_LARGER * areas[index];
            if contact.is_behind || (lies_on_it && !contact.is_in_front) {
                lowest = lowest.max(span.end);
            }
            taken.extend(contact.touches.then_some(span));
            unevenness =
                unevenness.max(layer.unevenness + surfaces[other].unevenness + contact.unevenness);
        }
        let is_free =
            |&rank: &u8| taken.iter().all(|it| it.end <= rank || rank + ranks <= it.start);
        // When the ranks run out, any that is free still gives one winner.
        let rank = (lowest..=MAX_RANK).chain(0..=MAX_RANK).find(is_free).unwrap_or(MAX_RANK);
        layers[index] = Some(Layer { rank, unevenness: if rank == 0 { 0.0 } else { unevenness } });
    }
    layers.into_iter().map(Option::unwrap_or_default).collect()
}
