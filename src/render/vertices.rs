//! How vertices are packed: a float position and an octahedral normal in 16 bytes, then only the
//! attributes that the mesh has.

use std::ops::Range;

use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};

use super::variant::Pass;
use crate::scene::MeshData;

bitflags::bitflags! {
    /// As in `variant.glsl`.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
    pub struct Attributes: u32 {
        const NORMALS = 1;
        const TANGENTS = 2;
        const UV0 = 4;
        const UV1 = 8;
        const COLORS = 16;
    }
}

/// What a draw is told of each thing that it draws, as in `cull.glsl`.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Instance {
    pub object: u32,
    pub level: u32,
    pub bulge: f32,
}

const INSTANCE_LAYOUT: [vk::Format; 3] =
    [vk::Format::R32_UINT, vk::Format::R32_UINT, vk::Format::R32_SFLOAT];

/// In the order of the shader's locations, each with its size in bytes.
const LAYOUT: [(Attributes, vk::Format, u32); 6] = [
    (Attributes::empty(), vk::Format::R32G32B32_SFLOAT, 12),
    (Attributes::empty(), vk::Format::R16G16_SNORM, 4),
    (Attributes::TANGENTS, vk::Format::R8G8B8A8_SNORM, 4),
    (Attributes::UV0, vk::Format::R32G32_SFLOAT, 8),
    (Attributes::UV1, vk::Format::R32G32_SFLOAT, 8),
    (Attributes::COLORS, vk::Format::R16G16B16A16_UNORM, 8),
];

impl Attributes {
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
        let vertex = (0..).zip(LAYOUT).map(|(location, (needs, format, size))| {
            let offset = if self.contains(needs) { end } else { 0 };
            end += if self.contains(needs) { size } else { 0 };
            Attribute { location, binding: 0, format, offset }
        });
        let instance = (0..).zip(INSTANCE_LAYOUT).map(|(word, format)| Attribute {
            location: LAYOUT.len() as u32 + word,
            binding: 1,
            format,
            offset: 4 * word,
        });
        // The validation layer warns of any that the pass's vertex shader does not declare.
        let declared = |it: &Attribute| match pass {
            Pass::Levels => matches!(it.location, 0 | 6 | 7),
            _ => it.location != 7,
        };
        vertex.chain(instance).filter(declared).collect()
    }
}

pub fn pack(data: &MeshData, vertices: Range<usize>, mut out: &mut [u8]) {
    let mut put = |bytes: &[u8]| {
        let (head, rest) = std::mem::take(&mut out).split_at_mut(bytes.len());
        head.copy_from_slice(bytes);
        out = rest;
    };
    for i in vertices {
        put(bytemuck::bytes_of(&data.positions[i]));
        let normal = fold_octahedral(data.normals.get(i).copied().unwrap_or(Vec3::Z));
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

/// As in `octahedral.glsl`.
fn fold_octahedral(normal: Vec3) -> Vec2 {
    let on_octahedron = normal / normal.abs().element_sum().max(1e-30);
    on_octahedron.xy() + on_octahedron.xy().signum() * (-on_octahedron.z).max(0.0)
}
