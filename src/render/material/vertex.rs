//! How vertices are packed: a float position and an octahedral normal in 16 bytes, then only the
//! attributes that the mesh has.

use std::mem::offset_of;
use std::ops::Range;

use ash::vk;
use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};

use super::Pass;
use crate::render::interface::Instance;
use crate::render::interface::constants::*;
use crate::scene::MeshData;

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
    pub struct VertexAttributes: u32 {
        const NORMALS = NORMALS;
        const TANGENTS = TANGENTS;
        const UV0 = UV0;
        const UV1 = UV1;
        const COLORS = COLORS;
    }
}

/// Each location, its format and its offset.
const INSTANCE_LAYOUT: [(u32, vk::Format, usize); 3] = [
    (LOCATION_OBJECT, vk::Format::R32_UINT, offset_of!(Instance, object)),
    (LOCATION_LOD, vk::Format::R32_UINT, offset_of!(Instance, lod)),
    (LOCATION_DEPTH_OFFSET, vk::Format::R32_SFLOAT, offset_of!(Instance, depth_offset)),
];

/// In packing order: what a mesh must have, the location, the format, and the size in bytes.
const LAYOUT: [(VertexAttributes, u32, vk::Format, u32); 6] = [
    (VertexAttributes::empty(), LOCATION_POSITION, vk::Format::R32G32B32_SFLOAT, 12),
    (VertexAttributes::empty(), LOCATION_NORMAL, vk::Format::R16G16_SNORM, 4),
    (VertexAttributes::TANGENTS, LOCATION_TANGENT, vk::Format::R8G8B8A8_SNORM, 4),
    (VertexAttributes::UV0, LOCATION_UV0, vk::Format::R32G32_SFLOAT, 8),
    (VertexAttributes::UV1, LOCATION_UV1, vk::Format::R32G32_SFLOAT, 8),
    (VertexAttributes::COLORS, LOCATION_COLOR, vk::Format::R16G16B16A16_UNORM, 8),
];
const _: () =
    assert!(LAYOUT[0].3 == 4 * NORMAL_WORD && LAYOUT[0].3 + LAYOUT[1].3 == 4 * TANGENT_WORD);

impl VertexAttributes {
    pub fn of(data: &MeshData) -> Self {
        let mut all = Self::empty();
        all.set(Self::NORMALS, !data.normals.is_empty());
        all.set(Self::TANGENTS, !data.tangents.is_empty());
        all.set(Self::UV0, !data.uvs.is_empty());
        all.set(Self::UV1, !data.second_uvs.is_empty());
        all.set(Self::COLORS, !data.colors.is_empty());
        all
    }

    /// Bytes.
    pub fn stride(self) -> u32 {
        LAYOUT.iter().filter(|(needs, ..)| self.contains(*needs)).map(|(.., size)| size).sum()
    }

    /// Stream 0 is the vertices, and stream 1 the instances.
    pub fn bindings(self) -> [vk::VertexInputBindingDescription; 2] {
        use vk::{VertexInputBindingDescription as Binding, VertexInputRate as Rate};
        [
            Binding { binding: 0, stride: self.stride(), input_rate: Rate::VERTEX },
            Binding {
                binding: 1,
                stride: size_of::<Instance>() as u32,
                input_rate: Rate::INSTANCE,
            },
        ]
    }

    /// The shader declares every attribute. One that is absent lies over the position, unread.
    pub fn descriptions(self, pass: Pass) -> Vec<vk::VertexInputAttributeDescription> {
        use vk::VertexInputAttributeDescription as Attribute;
        let mut end = 0;
        let vertex = LAYOUT.map(|(needs, location, format, size)| {
            let offset = if self.contains(needs) { end } else { 0 };
            end += if self.contains(needs) { size } else { 0 };
            Attribute { location, binding: 0, format, offset }
        });
        let instance = INSTANCE_LAYOUT.map(|(location, format, offset)| Attribute {
            location,
            binding: 1,
            format,
            offset: offset as u32,
        });
        // The validation layer warns of any that the pass's vertex shader does not declare.
        let declared = |it: &Attribute| match pass {
            Pass::LodDebug => {
                matches!(it.location, LOCATION_POSITION | LOCATION_OBJECT | LOCATION_LOD)
            }
            _ => it.location != LOCATION_LOD,
        };
        vertex.into_iter().chain(instance).filter(declared).collect()
    }
}

pub fn pack_vertices(data: &MeshData, vertices: Range<usize>, mut out: &mut [u8]) {
    let mut put = |bytes: &[u8]| {
        let (head, rest) = std::mem::take(&mut out).split_at_mut(bytes.len());
        head.copy_from_slice(bytes);
        out = rest;
    };
    for i in vertices {
        put(bytemuck::bytes_of(&data.positions[i]));
        let normal = octahedral_encode(data.normals.get(i).copied().unwrap_or(Vec3::Z));
        put(bytemuck::bytes_of(&(normal * 32767.0).round().to_array().map(|c| c as i16)));
        if let Some(tangent) = data.tangents.get(i) {
            let unit = tangent.truncate().normalize_or(Vec3::X).extend(tangent.w.signum());
            put(bytemuck::bytes_of(&(unit * 127.0).round().to_array().map(|c| c as i8)));
        }
        for uv in data.uv_sets().into_iter().filter_map(|set| set.get(i)) {
            put(bytemuck::bytes_of(uv));
        }
        if let Some(color) = data.colors.get(i) {
            put(bytemuck::bytes_of(
                &(color * 65535.0 + Vec4::splat(0.5)).to_array().map(|c| c as u16),
            ));
        }
    }
}

/// The inverse of `octahedral_decode` in `octahedral.glsl`.
fn octahedral_encode(normal: Vec3) -> Vec2 {
    let on_octahedron = normal / normal.abs().element_sum().max(1e-30);
    on_octahedron.xy() + on_octahedron.xy().signum() * (-on_octahedron.z).max(0.0)
}
