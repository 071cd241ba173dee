//! Accessors: typed arrays within buffer views.

use std::ops::Range;

use glam::{Vec3, Vec4};

use super::buffers::{View, span};
use super::schema::{self, Shape, SparsePart, Whole, pick};
use crate::import::error::{Result, Within, ensure, invalid};
use crate::import::io::job::Job;
use crate::import::io::limits::{Budget, tame};

/// What whoever reads accessors needs.
pub struct Data<'a> {
    pub accessors: &'a [Accessor<'a>],
    #[cfg(feature = "draco")]
    pub views: &'a [View<'a>],
    pub budget: &'a Budget,
    pub job: &'a Job<'a>,
}

/// How one number is stored.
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
    fn from_code(code: Whole) -> Result<Self> {
        Ok(match code.get() {
            5120 => Self::I8,
            5121 => Self::U8,
            5122 => Self::I16,
            5123 => Self::U16,
            // Signed 32-bit indices are not glTF, but mean the same where they are in range.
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

/// The form of an array.
#[derive(Clone, Copy)]
pub struct Format {
    pub count: usize,
    /// Numbers in an element.
    pub width: usize,
    pub component: Component,
    pub normalized: bool,
}

/// An accessor that is known to lie within its views.
pub struct Accessor<'a> {
    pub format: Format,
    /// Absent if it starts as zeros.
    dense: Option<Run<'a>>,
    sparse: Option<Box<Sparse<'a>>>,
}

struct Run<'a> {
    view: &'a View<'a>,
    range: Range<usize>,
    stride: usize,
}

struct Sparse<'a> {
    indices: Accessor<'a>,
    values: Run<'a>,
}

impl<'a> Run<'a> {
    fn new(view: &'a View, offset: Whole, stride: usize, format: Format) -> Result<Self> {
        let size = format.width * format.component.size();
        let stride = if stride == 0 { size } else { stride };
        ensure!(stride >= size, "its elements of {size} bytes overlap at a stride of {stride}");
        let range = span(offset.get(), format.count, stride, size, view.length)?;
        Ok(Self { view, range, stride })
    }

    fn bytes(&self) -> Result<&'a [u8]> {
        Ok(&self.view.bytes()?[self.range.clone()])
    }
}

impl<'a> Accessor<'a> {
    pub fn all(written: &[schema::Accessor], views: &'a [View]) -> Result<Vec<Self>> {
        (written.iter().enumerate())
            .map(|(index, accessor)| Self::new(accessor, views).within("accessor", index))
            .collect()
    }

    fn new(written: &schema::Accessor, views: &'a [View]) -> Result<Self> {
        let width = match written.shape {
            Shape::Scalar => 1,
            Shape::Vec2 => 2,
            Shape::Vec3 => 3,
            Shape::Vec4 | Shape::Mat2 => 4,
            Shape::Mat3 => 9,
            Shape::Mat4 => 16,
        };
        let component = Component::from_code(written.component_type)?;
        let format =
            Format { count: written.count.get(), width, component, normalized: written.normalized };
        let view = |index: Whole| pick(views, index.get(), "buffer view");
        let dense = |view: &'a View| Run::new(view, written.byte_offset, view.stride, format);
        let tight = |part: &SparsePart, format| {
            Run::new(view(part.buffer_view)?, part.byte_offset, 0, format)
                .within("its", "sparse part")
        };
        let sparse = |sparse: &schema::Sparse| -> Result<_> {
            let values = Format { count: sparse.count.get(), ..format };
            let component = Component::from_code(sparse.indices.component_type)?;
            let format = Format { width: 1, component, ..values };
            let indices =
                Self { format, dense: Some(tight(&sparse.indices, format)?), sparse: None };
            Ok(Box::new(Sparse { indices, values: tight(&sparse.values, values)? }))
        };
        Ok(Self {
            format,
            dense: written.buffer_view.map(|index| dense(view(index)?)).transpose()?,
            sparse: written.sparse.as_deref().map(sparse).transpose()?,
        })
    }

    /// Looks one up for a use that takes elements of one of these widths.
    pub fn pick<'b>(all: &'b [Self], index: Whole, widths: &[usize]) -> Result<&'b Self> {
        let index = index.get();
        let accessor = pick(all, index, "accessor")?;
        let width = accessor.format.width;
        ensure!(
            widths.contains(&width),
            "accessor {index} has the wrong type: {width} numbers to an element, not {}",
            widths[0]
        );
        Ok(accessor)
    }

    /// Pays for reading `count` of its elements, and keeping `size` bytes for each.
    pub fn spend(&self, count: usize, size: usize, budget: &Budget) -> Result<()> {
        budget.spend(self.sparse.as_ref().map_or(0, |sparse| sparse.indices.format.count), 4)?;
        budget.spend(count, size)
    }

    pub fn open(&self) -> Result<Array<'a>> {
        let mut array = Array::tight(self.format, &[]);
        if let Some(run) = &self.dense {
            (array.bytes, array.stride) = (run.bytes()?, run.stride);
        }
        if let Some(sparse) = &self.sparse {
            let (places, count) = (sparse.indices.open()?.integers(None), self.format.count);
            if let Some(place) = places.iter().find(|&&place| place as usize >= count) {
                return Err(invalid!("sparse index {place} is out of range for {count} elements"));
            }
            (array.replaced, array.replacements) = (places, sparse.values.bytes()?);
        }
        Ok(array)
    }
}

/// Which elements to read, in rising order and all in range; `None` for every one.
pub type Chosen<'a> = Option<&'a [u32]>;

/// Numbers that are ready to read.
pub struct Array<'a> {
    pub format: Format,
    /// Empty for zeros.
    bytes: &'a [u8],
    stride: usize,
    replaced: Vec<u32>,
    replacements: &'a [u8],
}

impl<'a> Array<'a> {
    pub fn tight(format: Format, bytes: &'a [u8]) -> Self {
        let stride = format.width * format.component.size();
        Self { format, bytes, stride, replaced: Vec::new(), replacements: &[] }
    }

    /// For indices and joints. A negative number comes out far beyond any range.
    pub fn integers(&self, chosen: Chosen) -> Vec<u32> {
        match self.format.component {
            Component::I8 | Component::U8 => self.gather(chosen, |[byte]| byte.into()),
            Component::I16 | Component::U16 => {
                self.gather(chosen, |b| u16::from_le_bytes(b).into())
            }
            Component::U32 => self.gather(chosen, u32::from_le_bytes),
            Component::F32 => self.gather(chosen, |b| f32::from_le_bytes(b) as i64 as u32),
        }
    }

    /// As they are stored, NaN and all.
    pub fn raw_floats(&self, chosen: Chosen) -> Vec<f32> {
        let normalized = self.format.normalized;
        let scaled = |n: f32, most: f32| if normalized { (n / most).max(-1.0) } else { n };
        match self.format.component {
            Component::I8 => self.gather(chosen, |b| scaled(i8::from_le_bytes(b).into(), 127.0)),
            Component::U8 => self.gather(chosen, |b| scaled(u8::from_le_bytes(b).into(), 255.0)),
            Component::I16 => {
                self.gather(chosen, |b| scaled(i16::from_le_bytes(b).into(), 32767.0))
            }
            Component::U16 => {
                self.gather(chosen, |b| scaled(u16::from_le_bytes(b).into(), 65535.0))
            }
            Component::U32 => self.gather(chosen, |b| u32::from_le_bytes(b) as f32),
            Component::F32 => self.gather(chosen, f32::from_le_bytes),
        }
    }

    /// All finite.
    pub fn floats(&self, chosen: Chosen) -> Vec<f32> {
        let mut numbers = self.raw_floats(chosen);
        numbers.iter_mut().for_each(|number| *number = tame(*number));
        numbers
    }

    /// Of elements at least three wide.
    pub fn vec3s(&self, chosen: Chosen) -> Vec<Vec3> {
        self.floats(chosen).chunks_exact(self.format.width).map(Vec3::from_slice).collect()
    }

    /// Of elements at least three wide; a missing fourth number is 1.
    pub fn vec4s(&self, chosen: Chosen) -> Vec<Vec4> {
        let widen = |it: &[f32]| Vec3::from_slice(it).extend(it.get(3).copied().unwrap_or(1.0));
        self.floats(chosen).chunks_exact(self.format.width).map(widen).collect()
    }

    fn gather<T: Copy + Default, const SIZE: usize>(
        &self,
        chosen: Chosen,
        convert: impl Fn([u8; SIZE]) -> T,
    ) -> Vec<T> {
        let Format { count, width, .. } = self.format;
        let fill = |numbers: &mut [T], bytes: &[u8]| {
            for (number, &stored) in numbers.iter_mut().zip(bytes.as_chunks().0) {
                *number = convert(stored);
            }
        };
        let mut numbers = vec![T::default(); chosen.map_or(count, <[u32]>::len) * width];
        if chosen.is_none() && self.stride == width * SIZE {
            fill(&mut numbers, self.bytes);
        } else if !self.bytes.is_empty() {
            for (place, element) in numbers.chunks_exact_mut(width).enumerate() {
                let source = chosen.map_or(place, |chosen| chosen[place] as usize);
                fill(element, &self.bytes[source * self.stride..]);
            }
        }
        for (source, bytes) in self.replaced.iter().zip(self.replacements.chunks(width * SIZE)) {
            if let Ok(place) = chosen.map_or(Ok(*source as usize), |it| it.binary_search(source)) {
                fill(&mut numbers[place * width..][..width], bytes);
            }
        }
        numbers
    }
}
