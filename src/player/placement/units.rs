//! Advice about `--scale`. It is given only where other units would make the size a usual one.

use std::ops::Range;

use glam::DVec3;

use super::UNLIKELY_SIZE;
use crate::text::rounded;

/// Metres. At the distance at which it is put, anything smaller is a speck.
pub(super) const SMALLEST_SEEN: f64 = 0.015;

/// A unit's name, the metres in it, and the metres that such a thing in that unit usually measures.
type Reading = (&'static str, f64, Range<f64>);

const CEILINGS: [Reading; 4] = [
    ("metres", 1.0, 2.0..15.0),
    ("centimetres", 0.01, 2.0..15.0),
    ("millimetres", 0.001, 2.0..15.0),
    ("inches", 0.0254, 2.3..3.7),
];
const FIGURES: [Reading; 3] =
    [("metres", 1.0, 0.3..5.0), ("centimetres", 0.01, 0.5..5.0), ("millimetres", 0.001, 0.5..5.0)];
const OBJECTS: [Reading; 3] = [
    ("metres", 1.0, SMALLEST_SEEN..UNLIKELY_SIZE),
    ("centimetres", 0.01, 0.5..20.0),
    ("millimetres", 0.001, 0.05..200.0),
];

/// `height` is in metres, as shown at `scale`.
pub(super) fn for_room(height: f64, scale: f64) -> Option<String> {
    let subject = format!("The room is {} m high", rounded(height, 3));
    advise(&subject, height / scale, &CEILINGS).filter(|_| height >= UNLIKELY_SIZE)
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ObjectKind {
    /// It is all skinned.
    Figure,
    /// It is closed and rounded, and its file states no unit.
    Sculpture,
    Other,
}

/// `size` is in metres, as shown at `scale`.
pub(super) fn for_object(size: DVec3, kind: ObjectKind, scale: f64) -> Option<String> {
    let longest = size.max_element();
    let middle = size.element_sum() - longest - size.min_element();
    // Buildings are large, and towers, ships and bridges are larger still.
    let largest_likely = match kind {
        ObjectKind::Figure | ObjectKind::Sculpture => UNLIKELY_SIZE,
        ObjectKind::Other if longest >= 3.0 * middle => 2000.0,
        ObjectKind::Other => 2.0 * UNLIKELY_SIZE,
    };
    let subject = format!("The model is {} m across", rounded(longest, 3));
    advise(&subject, longest / scale, if kind == ObjectKind::Figure { &FIGURES } else { &OBJECTS })
        .filter(|_| !(SMALLEST_SEEN..largest_likely).contains(&longest))
}

/// `length` is in the file's units.
fn advise(subject: &str, length: f64, readings: &[Reading]) -> Option<String> {
    let mut likely = readings.iter().filter(|(_, unit, usual)| usual.contains(&(length * unit)));
    let (name, unit, _) = likely.next()?;
    let others = likely.map(|(name, unit, _)| format!(", or if in {name}, --scale {unit}"));
    let others = String::from_iter(others);
    Some(format!("{subject}; if its file is in {name}, try --scale {unit}{others}."))
}
