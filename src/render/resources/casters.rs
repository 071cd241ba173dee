//! Notes where shadow casters have changed, and which of them move.

use std::collections::VecDeque;

use crate::render::interface::Object;
use crate::scene::Bounds;

/// Where shadow casters have come, gone or changed since the shadow maps were last drawn.
#[derive(Default)]
pub struct DirtyCasters {
    pub still: DirtyPlaces,
    pub moving: DirtyPlaces,
}

impl DirtyCasters {
    pub(super) fn add(&mut self, object: Object, bounds: Bounds) {
        if !object.is_hidden() {
            if object.is_moving() { &mut self.moving } else { &mut self.still }.add(object, bounds);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.still.is_empty() && self.moving.is_empty()
    }

    pub fn clear(&mut self) {
        self.still.clear();
        self.moving.clear();
    }
}

#[derive(Default)]
pub struct DirtyPlaces {
    /// Each object as it was or is, with its mesh's AABB.
    places: Vec<(Object, Bounds)>,
    /// In world space, around those that were too many to be worth listing.
    others: Option<Bounds>,
    count: usize,
    /// Set when there are too many even for that.
    pub everywhere: bool,
}

impl DirtyPlaces {
    const MAX_PLACES: usize = 256;
    const MAX_OTHERS: usize = 4096;

    fn add(&mut self, object: Object, bounds: Bounds) {
        self.count += 1;
        self.everywhere |= self.count > Self::MAX_PLACES + Self::MAX_OTHERS;
        if self.count <= Self::MAX_PLACES {
            self.places.push((object, bounds));
        } else if !self.everywhere && !bounds.is_empty() {
            let around = object.rough_bounds(bounds);
            self.others = Some(self.others.map_or(around, |others| others.union(around)));
        }
    }

    pub fn is_empty(&self) -> bool {
        !self.everywhere && self.places.is_empty()
    }

    /// In world space.
    pub fn bounds(&self) -> impl Iterator<Item = Bounds> {
        let placed = |(object, bounds): &(Object, Bounds)| {
            Some(bounds.transformed(&object.world_from_mesh()?))
        };
        self.places.iter().filter_map(placed).chain(self.others)
    }

    fn clear(&mut self) {
        self.places.clear();
        (self.others, self.count, self.everywhere) = (None, 0, false);
    }
}

/// The objects that have the `MOVING` bit. One that has come to rest loses it, but only while others
/// move: until then it costs nothing.
#[derive(Default)]
pub struct Movers {
    queue: VecDeque<u32>,
    /// By object; zero for one that is not in the queue.
    last_moved: Vec<u64>,
    /// It counts only the frames in which something moved.
    frame: u64,
}

impl Movers {
    const FRAMES_TO_REST: u64 = 90;
    const CHECKS_PER_FRAME: usize = 32;

    pub(super) fn note_moved(&mut self, object: usize) {
        self.last_moved.resize(self.last_moved.len().max(object + 1), 0);
        if std::mem::replace(&mut self.last_moved[object], self.frame + 1) == 0 {
            self.queue.push_back(object as u32);
        }
    }

    /// Ends a frame in which something moved, and reports some of those that have come to rest.
    pub(super) fn end_frame(&mut self, mut on_rest: impl FnMut(usize)) {
        self.frame += 1;
        for _ in 0..self.queue.len().min(Self::CHECKS_PER_FRAME) {
            let object = self.queue[0] as usize;
            if self.frame - self.last_moved[object] < Self::FRAMES_TO_REST {
                self.queue.rotate_left(1);
            } else {
                self.queue.pop_front();
                self.last_moved[object] = 0;
                on_rest(object);
            }
        }
    }
}
