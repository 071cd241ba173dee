use crate::render::interface::Object;
use crate::scene::Bounds;

/// Where shadow casters have come, gone or changed since the shadow maps were last drawn.
#[derive(Default)]
pub struct DirtyCasters {
    /// Each object as it was or is, with its mesh's AABB.
    places: Vec<(Object, Bounds)>,
    /// Set when there are too many to be worth listing.
    pub everywhere: bool,
}

impl DirtyCasters {
    const MAX_PLACES: usize = 256;

    pub(super) fn add(&mut self, object: Object, bounds: Bounds) {
        self.everywhere |= self.places.len() == Self::MAX_PLACES;
        if !self.everywhere {
            self.places.push((object, bounds));
        }
    }

    pub fn is_empty(&self) -> bool {
        !self.everywhere && self.places.is_empty()
    }

    /// In world space.
    pub fn bounds(&self) -> impl Iterator<Item = Bounds> {
        let places = self.places.iter();
        places.filter_map(|(object, bounds)| Some(bounds.transformed(&object.world_from_mesh()?)))
    }

    pub fn clear(&mut self) {
        self.places.clear();
        self.everywhere = false;
    }
}
