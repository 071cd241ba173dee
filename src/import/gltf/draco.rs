//! `KHR_draco_mesh_compression`.

use draco_core::{DataType, DecodeLimits, DecoderBuffer, Mesh, MeshDecoder, PointIndex};

use super::accessor::{Component, Format};
use crate::import::error::{Result, catch_panic, damaged, invalid};

/// A decompressed primitive.
pub struct Decoded(Mesh);

impl Decoded {
    /// Takes the counts that the accessors declare, for which budget has been reserved.
    pub fn new(bytes: &[u8], vertices: usize, indices: usize) -> Result<Self> {
        // Encoders split vertices along seams, and some do not update the accessors' counts.
        let points = 4 * vertices as u64 + 16;
        let limits = DecodeLimits::default()
            .with_max_points(points)
            .with_max_faces(indices as u64 + 16)
            .with_max_decoded_bytes(points * 128);
        catch_panic("Draco", || {
            let (mut stream, mut mesh) =
                (DecoderBuffer::new(bytes).with_limits(limits), Mesh::new());
            MeshDecoder::new().decode(&mut stream, &mut mesh).map_err(|it| damaged("Draco", it))?;
            Ok(Self(mesh))
        })
    }

    pub fn vertex_count(&self) -> usize {
        self.0.num_points()
    }

    pub fn indices(&self) -> Vec<u32> {
        self.0.faces().as_flattened().iter().map(|point| point.0).collect()
    }

    /// Returns one attribute of every vertex, tightly packed. `declared` is its accessor's format.
    pub fn attribute(&self, id: usize, declared: Format) -> Result<(Format, Vec<u8>)> {
        let attribute = (self.0.attribute_by_unique_id(id as u32))
            .filter(|attribute| usize::from(attribute.num_components()) == declared.width)
            .ok_or_else(|| invalid!("its Draco data has no attribute {id} of the right type"))?;
        let component = match attribute.data_type() {
            DataType::Int8 => Component::I8,
            DataType::Uint8 => Component::U8,
            DataType::Int16 => Component::I16,
            DataType::Uint16 => Component::U16,
            DataType::Int32 | DataType::Uint32 => Component::U32,
            DataType::Float32 => Component::F32,
            other => return Err(invalid!("Draco attribute {id} is of type {other:?}")),
        };
        let normalized =
            declared.normalized || attribute.normalized() && declared.component == Component::F32;
        let format = Format { count: self.vertex_count(), component, normalized, ..declared };
        let (size, stride) = (format.width * component.size(), attribute.byte_stride() as usize);
        let mut bytes = Vec::with_capacity(format.count * size);
        for point in 0..format.count as u32 {
            let start =
                (attribute.mapped_index(PointIndex(point)).0 as usize).saturating_mul(stride);
            let value = attribute.buffer().data().get(start..start.saturating_add(size));
            bytes.extend(value.ok_or_else(|| damaged("Draco", "a vertex has no value"))?);
        }
        Ok((format, bytes))
    }
}
