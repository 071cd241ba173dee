//! The composition layers that a program has added to this frame.

use std::any::Any;

use openxr::sys;
use parking_lot::Mutex;

pub struct ProgramLayers {
    layers: Mutex<Vec<Box<dyn Any>>>,
    /// How many the runtime takes, besides the projection layer.
    room: usize,
}

// SAFETY: each layer is plain data, which only the runtime reads.
unsafe impl Send for ProgramLayers {}
// SAFETY: likewise, and the list is locked.
unsafe impl Sync for ProgramLayers {}

impl ProgramLayers {
    pub fn new(max_layers: usize) -> Self {
        Self { layers: Mutex::default(), room: max_layers.saturating_sub(1) }
    }

    pub fn room_left(&self) -> usize {
        self.room.saturating_sub(self.layers.lock().len())
    }

    pub fn add(&self, layer: impl Copy + 'static) -> bool {
        let has_room = self.room_left() > 0;
        self.layers.lock().extend(has_room.then(|| Box::new(layer) as _));
        has_room
    }

    pub fn clear(&mut self) {
        self.layers.get_mut().clear();
    }

    pub fn headers(&mut self) -> impl Iterator<Item = *const sys::CompositionLayerBaseHeader> {
        self.layers.get_mut().iter().map(|layer| std::ptr::from_ref::<dyn Any>(&**layer).cast())
    }
}
