//! Accessors: typed arrays within buffer views.

use std::ops::Range;

use glam::{Vec3, Vec4};

use super::buffers::{View, checked_range};
use super::schema::{self, AccessorType, SparsePart, Uint, lookup};
use crate::import::error::{Context, Result, ensure, invalid};
use crate::import::io::job::Job;
use crate::import::io::limits::{Budget, clamp_finite};

/// The shared state that is needed to decode accessors.
pub struct DecodeState<'a> {
    pub accessors: &'a [Accessor<'a>],
    #[cfg(feature = "draco")]
    pub views: &'a [View<'a>],
    pub budget: &'a Budget,
    pub job: &'a Job<'a>,
}

/// An accessor's `componentType`.
#[derive(Clone, Copy, PartialEq)]
pub enum Component {
    I8,
    U8,
    I16,
    U16,
    U32,
    F32,
}

impl Component {
    fn from_code(code: Uint) -> Result<Self> {
        Ok(match code.get() {
            5120 => Self::I8,
            5121 => Self::U8,
            5122 => Self::I16,
            5123 => Self::U16,
            // glTF forbids signed 32-bit indices, but those in range have the same bits.
            5124 | 5125 => Self::U32,
            5126 => Self::F32,
            other => return Err(invalid!("{other} is not a component type")),
        })
    }

    pub fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }
}

/// The length and element type of an array.
#[derive(Clone, Copy)]
pub struct Format {
    pub count: usize,
    /// The number of components in an element.
    pub width: usize,
    pub component: Component,
    pub normalized: bool,
}

/// An accessor that has been checked to lie within its buffer views.
pub struct Accessor<'a> {
    pub format: Format,
    /// `None` if there is no buffer view, in which case the elements start as zeros.
    dense: Option<StridedRange<'a>>,
    sparse: Option<Box<Sparse<'a>>>,
}

struct StridedRange<'a> {
    view: &'a View<'a>,
    range: Range<usize>,
    stride: usize,
}

struct Sparse<'a> {
    indices: Accessor<'a>,
    values: StridedRange<'a>,
}

impl<'a> StridedRange<'a> {
    fn new(view: &'a View, offset: Uint, stride: usize, format: Format) -> Result<Self> {
        let size = format.width * format.component.size();
        let stride = if stride == 0 { size } else { stride };
        ensure!(stride >= size, "its elements of {size} bytes overlap at a stride of {stride}");
        let range = checked_range(offset.get(), format.count, stride, size, view.length)?;
        Ok(Self { view, range, stride })
    }

    fn bytes(&self) -> Result<&'a [u8]> {
        Ok(&self.view.bytes()?[self.range.clone()])
    }
}

impl<'a> Accessor<'a> {
    pub fn all(raw: &[schema::Accessor], views: &'a [View]) -> Result<Vec<Self>> {
        (raw.iter().enumerate())
            .map(|(index, accessor)| Self::new(accessor, views).context("accessor", index))
            .collect()
    }

    fn new(raw: &schema::Accessor, views: &'a [View]) -> Result<Self> {
        let width = match raw.kind {
            AccessorType::Scalar => 1,
            AccessorType::Vec2 => 2,
            AccessorType::Vec3 => 3,
            AccessorType::Vec4 | AccessorType::Mat2 => 4,
            AccessorType::Mat3 => 9,
            AccessorType::Mat4 => 16,
        };
        let component = Component::from_code(raw.component_type)?;
        let format =
            Format { count: raw.count.get(), width, component, normalized: raw.normalized };
        let view = |index: Uint| lookup(views, index.get(), "buffer view");
        let dense = |view: &'a View| StridedRange::new(view, raw.byte_offset, view.stride, format);
        let packed = |part: &SparsePart, format| {
            StridedRange::new(view(part.buffer_view)?, part.byte_offset, 0, format)
                .context("its", "sparse part")
        };
        let sparse = |sparse: &schema::Sparse| -> Result<_> {
            let values = Format { count: sparse.count.get(), ..format };
            let component = Component::from_code(sparse.indices.component_type)?;
            let format = Format { width: 1, component, ..values };
            let indices =
                Self { format, dense: Some(packed(&sparse.indices, format)?), sparse: None };
            Ok(Box::new(Sparse { indices, values: packed(&sparse.values, values)? }))
        };
        Ok(Self {
            format,
            dense: raw.buffer_view.map(|index| dense(view(index)?)).transpose()?,
            sparse: raw.sparse.as_deref().map(sparse).transpose()?,
        })
    }

    /// Looks up an accessor, and checks that its elements have one of these widths.
    pub fn lookup<'b>(all: &'b [Self], index: Uint, widths: &[usize]) -> Result<&'b Self> {
        let index = index.get();
        let accessor = lookup(all, index, "accessor")?;
        let width = accessor.format.width;
        ensure!(
            widths.contains(&width),
            "accessor {index} has the wrong type: {width} numbers to an element, not {}",
            widths[0]
        );
        Ok(accessor)
    }

    /// Reserves budget for its sparse indices, and for `count` elements of `size` bytes each.
    pub fn reserve(&self, count: usize, size: usize, budget: &Budget) -> Result<()> {
        budget.reserve(self.sparse.as_ref().map_or(0, |sparse| sparse.indices.format.count), 4)?;
        budget.reserve(count, size)
    }

    pub fn open(&self) -> Result<Array<'a>> {
        let mut array = Array::packed(self.format, &[]);
        if let Some(dense) = &self.dense {
            (array.bytes, array.stride) = (dense.bytes()?, dense.stride);
        }
        if let Some(sparse) = &self.sparse {
            let (indices, count) = (sparse.indices.open()?.integers(None), self.format.count);
            if let Some(index) = indices.iter().find(|&&index| index as usize >= count) {
                return Err(invalid!("sparse index {index} is out of range for {count} elements"));
            }
            (array.sparse_indices, array.sparse_values) = (indices, sparse.values.bytes()?);
        }
        Ok(array)
    }
}

/// The indices of the elements to read, sorted and in range, or `None` to read them all.
pub type Subset<'a> = Option<&'a [u32]>;

/// An accessor's data, decompressed and ready to read.
pub struct Array<'a> {
    pub format: Format,
    /// Empty if the elements start as zeros.
    bytes: &'a [u8],
    stride: usize,
    sparse_indices: Vec<u32>,
    sparse_values: &'a [u8],
}

impl<'a> Array<'a> {
    pub fn packed(format: Format, bytes: &'a [u8]) -> Self {
        let stride = format.width * format.component.size();
        Self { format, bytes, stride, sparse_indices: Vec::new(), sparse_values: &[] }
    }

    /// Reads indices or joints. A negative value wraps around to a large one.
    pub fn integers(&self, subset: Subset) -> Vec<u32> {
        match self.format.component {
            Component::I8 | Component::U8 => self.gather(subset, |[byte]| byte.into()),
            Component::I16 | Component::U16 => {
                self.gather(subset, |b| u16::from_le_bytes(b).into())
            }
            Component::U32 => self.gather(subset, u32::from_le_bytes),
            Component::F32 => self.gather(subset, |b| f32::from_le_bytes(b) as i64 as u32),
        }
    }

    /// Reads floats, keeping NaNs and infinities.
    pub fn raw_floats(&self, subset: Subset) -> Vec<f32> {
        let normalized = self.format.normalized;
        let scaled = |n: f32, max: f32| if normalized { (n / max).max(-1.0) } else { n };
        match self.format.component {
            Component::I8 => self.gather(subset, |b| scaled(i8::from_le_bytes(b).into(), 127.0)),
            Component::U8 => self.gather(subset, |b| scaled(u8::from_le_bytes(b).into(), 255.0)),
            Component::I16 => {
                self.gather(subset, |b| scaled(i16::from_le_bytes(b).into(), 32767.0))
            }
            Component::U16 => {
                self.gather(subset, |b| scaled(u16::from_le_bytes(b).into(), 65535.0))
            }
            Component::U32 => self.gather(subset, |b| u32::from_le_bytes(b) as f32),
            Component::F32 => self.gather(subset, f32::from_le_bytes),
        }
    }

    /// Reads floats, and makes them finite with [`clamp_finite`].
    pub fn floats(&self, subset: Subset) -> Vec<f32> {
        let mut numbers = self.raw_floats(subset);
        numbers.iter_mut().for_each(|number| *number = clamp_finite(*number));
        numbers
    }

    /// The elements must have at least three components.
    pub fn vec3s(&self, subset: Subset) -> Vec<Vec3> {
        self.floats(subset).chunks_exact(self.format.width).map(Vec3::from_slice).collect()
    }

    /// The elements must have at least three components. A missing fourth is 1.
    pub fn vec4s(&self, subset: Subset) -> Vec<Vec4> {
        let widen = |it: &[f32]| Vec3::from_slice(it).extend(it.get(3).copied().unwrap_or(1.0));
        self.floats(subset).chunks_exact(self.format.width).map(widen).collect()
    }

    fn gather<T: Copy + Default, const SIZE: usize>(
        &self,
        subset: Subset,
        convert: impl Fn([u8; SIZE]) -> T,
    ) -> Vec<T> {
        let Format { count, width, .. } = self.format;
        let fill = |numbers: &mut [T], bytes: &[u8]| {
            for (number, &stored) in numbers.iter_mut().zip(bytes.as_chunks().0) {
                *number = convert(stored);
            }
        };
        let mut numbers = vec![T::default(); subset.map_or(count, <[u32]>::len) * width];
        if subset.is_none() && self.stride == width * SIZE {
            fill(&mut numbers, self.bytes);
        } else if !self.bytes.is_empty() {
            for (index, element) in numbers.chunks_exact_mut(width).enumerate() {
                let source = subset.map_or(index, |subset| subset[index] as usize);
                fill(element, &self.bytes[source * self.stride..]);
            }
        }
        let sparse = self.sparse_indices.iter().zip(self.sparse_values.chunks(width * SIZE));
        for (source, bytes) in sparse {
            if let Ok(index) = subset.map_or(Ok(*source as usize), |it| it.binary_search(source)) {
                fill(&mut numbers[index * width..][..width], bytes);
            }
        }
        numbers
    }
}
