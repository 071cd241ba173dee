//! Compares each shared struct with the layout that the compiled shaders give it.

use std::collections::{BTreeMap, BTreeSet};

use ash::vk::DrawIndexedIndirectCommand;
use rspirv::dr::{Instruction, Module};
use rspirv::spirv::{Decoration, Op};

use crate::render::interface::shaders;
use crate::scene::{Cluster, ClusterGroup, PanelVertex};

#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    pub size: usize,
    /// Each one's name, offset and size.
    pub fields: Vec<(String, usize, usize)>,
}

macro_rules! layout {
    ($name:ident { $($field:ident)* }) => {{
        fn size_of_field<T>(_: fn(&$name) -> &T) -> usize {
            size_of::<T>()
        }
        let fields = [$((stringify!($field).to_owned(), std::mem::offset_of!($name, $field), size_of_field(|it| &it.$field)),)*];
        let fields = fields.into_iter().filter(|(name, ..)| name != "padding").collect();
        $crate::render::interface::structs::tests::Layout { size: size_of::<$name>(), fields }
    }};
}
pub(super) use layout;

struct Reflection(Module);

impl Reflection {
    fn definition(&self, id: u32) -> &Instruction {
        self.0.types_global_values.iter().find(|it| it.result_id == Some(id)).unwrap()
    }

    /// The last operand of the first name or decoration that starts with this id and these operands.
    fn find(&self, id: u32, rest: &[rspirv::dr::Operand]) -> Option<&rspirv::dr::Operand> {
        let all = self.0.debug_names.iter().chain(&self.0.annotations);
        all.filter(|it| it.operands[0].id_ref_any() == Some(id)).find_map(|it| {
            let (last, middle) = it.operands[1..].split_last()?;
            (middle == rest).then_some(last)
        })
    }

    fn number(&self, id: u32, rest: &[rspirv::dr::Operand]) -> Option<usize> {
        self.find(id, rest).map(|it| it.unwrap_literal_bit32() as usize)
    }

    /// `None` for an array of unknown length.
    fn size(&self, id: u32, matrix_stride: Option<usize>) -> Option<usize> {
        let Instruction { class, operands, .. } = self.definition(id);
        let literal = |index: usize| operands[index].unwrap_literal_bit32() as usize;
        Some(match class.opcode {
            Op::TypeInt | Op::TypeFloat => literal(0) / 8,
            Op::TypePointer => 8,
            Op::TypeVector => self.size(operands[0].unwrap_id_ref(), None)? * literal(1),
            Op::TypeMatrix => matrix_stride? * literal(1),
            Op::TypeArray => {
                let length = &self.definition(operands[1].unwrap_id_ref()).operands[0];
                self.stride(id)? * length.unwrap_literal_bit32() as usize
            }
            _ => return None,
        })
    }

    fn stride(&self, array: u32) -> Option<usize> {
        self.number(array, &[Decoration::ArrayStride.into()])
    }

    /// Each struct that lies in memory, with its stride if it is an array's element. A buffer that
    /// only wraps an array is left out.
    fn layouts(&self) -> impl Iterator<Item = (String, Layout, Option<usize>)> {
        let types = &self.0.types_global_values;
        types.iter().filter(|it| it.class.opcode == Op::TypeStruct).filter_map(move |it| {
            let id = it.result_id?;
            let fields = (0_u32..).zip(&it.operands).map(|(member, kind)| {
                let number = |what: Decoration| self.number(id, &[member.into(), what.into()]);
                let offset = number(Decoration::Offset)?;
                let name = self.find(id, &[member.into()])?.unwrap_literal_string().to_owned();
                Some((
                    name,
                    offset,
                    self.size(kind.unwrap_id_ref(), number(Decoration::MatrixStride))?,
                ))
            });
            let fields: Vec<_> = fields.collect::<Option<_>>()?;
            let size = fields.last().map(|(_, offset, size)| offset + size)?;
            let stride = types.iter().find_map(|array| {
                let holds_it = array.operands.first()?.id_ref_any() == Some(id);
                self.stride(array.result_id?).filter(|_| holds_it)
            });
            let name = self.find(id, &[])?.unwrap_literal_string().to_owned();
            Some((name, Layout { size, fields }, stride))
        })
    }
}

/// The names of the structs that differ, or that only one side has.
fn mismatches(rust: &BTreeMap<&str, Layout>) -> BTreeSet<String> {
    let mut unseen: BTreeSet<_> = rust.keys().map(|&name| name.to_owned()).collect();
    let mut different = BTreeSet::new();
    for shader in shaders::ALL {
        for (name, glsl, stride) in Reflection(rspirv::dr::load_words(shader).unwrap()).layouts() {
            unseen.remove(&name);
            // A block has no size of its own, so Rust may pad it to its alignment.
            let sizes = stride.map_or(glsl.size..=glsl.size.next_multiple_of(16), |it| it..=it);
            let rust = rust.get(&*name);
            if rust.is_none_or(|it| it.fields != glsl.fields || !sizes.contains(&it.size)) {
                println!("{name}\n  GLSL: {glsl:?}, stride {stride:?}\n  Rust: {rust:?}");
                different.insert(name);
            }
        }
    }
    &different | &unseen
}

fn rust_layouts() -> BTreeMap<&'static str, Layout> {
    let draw = layout!(DrawIndexedIndirectCommand {
        index_count instance_count first_index vertex_offset first_instance
    });
    let cluster = layout!(Cluster {
        center first_index half_extent index_count area_normal source_group point_diameter level
    });
    let group = layout!(ClusterGroup { center error half_extent end_cluster });
    let vertex = layout!(PanelVertex { position uv color });
    let others = [
        ("DrawCommand", draw),
        ("Cluster", cluster),
        ("ClusterGroup", group),
        ("PanelVertex", vertex),
    ];
    super::layouts().into_iter().chain(others).collect()
}

#[test]
fn every_shared_struct_has_the_layout_that_the_compiled_shaders_give_it() {
    assert_eq!(mismatches(&rust_layouts()), BTreeSet::new());
}

#[test]
fn a_field_or_a_struct_on_one_side_only_is_a_mismatch() {
    let mut rust = rust_layouts();
    // Within the padding, where neither the size nor any offset changes.
    rust.get_mut("Light").unwrap().fields.push(("extra".into(), 56, 4));
    rust.get_mut("Frame").unwrap().fields.pop();
    rust.get_mut("TextureBinding").unwrap().size -= 4;
    let chunk = rust.remove("Chunk").unwrap();
    rust.insert("Unused", chunk);
    let expected = ["Chunk", "Frame", "Light", "TextureBinding", "Unused"];
    assert_eq!(mismatches(&rust), expected.map(String::from).into());
}
