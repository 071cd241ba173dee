use std::ops::Range;

use glam::{Mat4, Vec2, Vec4};
use parking_lot::{Mutex, MutexGuard};

use super::{Asset, EditLog, Shared};
use crate::scene::SceneError;

/// An array for shaders to read, and for compute shaders to write. Clones share it, and only clones
/// compare equal.
///
/// What a compute shader writes stays on the GPU. If the device is lost, the buffer starts again from
/// what the program put in it.
#[doc(alias("SSBO", "storage buffer"))]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Buffer(Shared<Mutex<BufferContents>>);

pub(crate) struct BufferContents {
    pub words: Vec<u32>,
    pub log: EditLog<Range<usize>>,
}

/// What a [`Buffer`] can hold. Use an array, such as `[Vec4; 2]`, for a GLSL struct, or implement this.
pub trait BufferElement {
    /// Appends the value, laid out by GLSL's `std430` rules.
    fn write(&self, words: &mut Vec<u32>);
}

macro_rules! elements {
    ($($type:ty),*) => {$(
        impl BufferElement for $type {
            fn write(&self, words: &mut Vec<u32>) {
                words.extend_from_slice(bytemuck::cast_slice(std::slice::from_ref(self)));
            }
        }
    )*};
}
elements!(f32, i32, u32, Vec2, Vec4, Mat4);

impl<T: BufferElement, const N: usize> BufferElement for [T; N] {
    fn write(&self, words: &mut Vec<u32>) {
        self.iter().for_each(|element| element.write(words));
    }
}

impl Asset for Mutex<BufferContents> {
    fn take_if_large(&mut self) -> Option<Box<dyn Send>> {
        let words = &mut self.get_mut().words;
        (4 * words.len() >= Self::LARGE_BYTES).then(|| Box::new(std::mem::take(words)) as _)
    }
}

fn words_of<T: BufferElement>(elements: &[T]) -> Vec<u32> {
    let mut words = Vec::with_capacity(size_of_val(elements) / 4);
    elements.iter().for_each(|element| element.write(&mut words));
    words
}

impl Buffer {
    /// Creates a buffer that holds these elements. Its length never changes.
    pub fn new<T: BufferElement>(elements: &[T]) -> Self {
        Self(Shared::new(Mutex::new(BufferContents {
            words: words_of(elements),
            log: EditLog::default(),
        })))
    }

    /// Overwrites elements from the index `first` on. Only they are uploaded, in the next frame.
    ///
    /// # Errors
    /// Fails if they go beyond the buffer's end.
    pub fn update<T: BufferElement>(&self, first: usize, elements: &[T]) -> Result<(), SceneError> {
        let (new, mut contents) = (words_of(elements), self.contents());
        let start = first.saturating_mul(new.len() / elements.len().max(1));
        let range = start..start.saturating_add(new.len());
        let beyond = || {
            SceneError::BadParameter(format!(
                "{} elements from {first} go beyond the buffer",
                elements.len()
            ))
        };
        contents.words.get_mut(range.clone()).ok_or_else(beyond)?.copy_from_slice(&new);
        if !range.is_empty() {
            contents.log.push(range);
        }
        Ok(())
    }

    pub(crate) fn contents(&self) -> MutexGuard<'_, BufferContents> {
        self.0.lock()
    }

    pub(crate) fn is_only_handle(&self) -> bool {
        self.0.handle_count() == 1
    }
}
