//! Reads `uniform` and `buffer` declarations, and gives each parameter a slot.

use super::tokens::{Mistake, Token};
use crate::render::constants::{
    MAX_BUFFERS, MAX_ELEMENT_BYTES, MAX_MATRICES, MAX_TEXTURES, MAX_VALUES,
};
use crate::scene::{Declaration, ParameterKind as Kind};

const VALUE_TYPES: [&str; 7] = ["float", "int", "uint", "bool", "vec2", "vec3", "vec4"];

/// One parameter, as it is written.
pub struct Declarator<'t, 'a> {
    pub type_name: Token<'a>,
    pub name: Token<'a>,
    pub default: &'t [Token<'a>],
    pub kind: Kind,
}

/// Empty if the item declares no parameter. `items` are all the shader's.
pub fn declarators<'t, 'a>(
    item: &'t [Token<'a>],
    items: &[&[Token<'a>]],
) -> Result<Vec<Declarator<'t, 'a>>, Mistake> {
    let is_buffer = item[0].text == "buffer";
    if !is_buffer && item[0].text != "uniform" {
        return Ok(Vec::new());
    }
    let form = if is_buffer {
        "write `buffer TYPE name[];`"
    } else {
        "write `uniform TYPE name;`, or for an array `buffer TYPE name[];`"
    };
    let [_, type_name, list @ .., Token { text: ";", .. }] = item else {
        return Err(item[0].mistake(form));
    };
    let kind = match type_name.text {
        _ if is_buffer => Kind::Buffer { stride: stride(type_name, items)? },
        "mat4" => Kind::Matrix,
        "sampler2D" => Kind::Texture,
        "image2D" => Kind::Image,
        "Mesh" => Kind::Mesh,
        other => Kind::Value(VALUE_TYPES.into_iter().find(|&it| it == other).ok_or_else(|| {
            type_name.mistake(format!(
                "a uniform is a {}, mat4, sampler2D, image2D or Mesh",
                VALUE_TYPES.join(", ")
            ))
        })?),
    };
    let each = list.split(|it| it.depth == 0 && it.text == ",").map(|tokens| {
        let (name, default) = match (kind, tokens) {
            (Kind::Buffer { .. }, [name, Token { text: "[", .. }, Token { text: "]", .. }]) => {
                (name, &[][..])
            }
            (Kind::Value(_) | Kind::Matrix, [name, Token { text: "=", .. }, default @ ..])
                if !default.is_empty() =>
            {
                (name, default)
            }
            (_, [name]) if !is_buffer => (name, &[][..]),
            _ => return Err(item[0].mistake(form)),
        };
        name.is_name()
            .then_some(Declarator { type_name: *type_name, name: *name, default, kind })
            .ok_or_else(|| name.mistake(form))
    });
    each.collect()
}

/// The size and the alignment, by the rules of `std430`.
fn layout(type_name: &str) -> Option<[usize; 2]> {
    Some(match type_name.trim_start_matches(['i', 'u']) {
        "float" | "nt" => [4, 4],
        "vec2" => [8, 8],
        "vec3" => [12, 16],
        "vec4" => [16, 16],
        "mat4" => [64, 16],
        _ => return None,
    })
}

fn stride(element: &Token<'_>, items: &[&[Token<'_>]]) -> Result<usize, Mistake> {
    let unsupported = || {
        element
            .mistake("a buffer holds numbers, vectors or mat4, or a struct of up to 1 KiB of those")
    };
    let members = items.iter().find_map(|item| match item {
        [Token { text: "struct", .. }, name, _, members @ .., _, _]
            if name.text == element.text =>
        {
            Some(members)
        }
        _ => None,
    });
    let mut layouts = Vec::from_iter(layout(element.text));
    for member in members.unwrap_or_default().split(|it| it.text == ";").filter(|it| !it.is_empty())
    {
        let own = layout(member[0].text)
            .filter(|_| member.iter().all(|it| it.is_name() || it.text == ","));
        layouts.extend(std::iter::repeat_n(own.ok_or_else(unsupported)?, member.len() / 2));
    }
    let end = layouts
        .iter()
        .fold(0, |end: usize, [size, alignment]| end.next_multiple_of(*alignment) + size);
    let stride = layouts.iter().map(|[_, alignment]| end.next_multiple_of(*alignment)).max();
    stride.filter(|&it| it <= MAX_ELEMENT_BYTES as usize).ok_or_else(unsupported)
}

/// The name and the length of the array that holds this kind.
fn array_for(kind: Kind) -> (&'static str, u32) {
    match kind {
        Kind::Value(_) => ("numbers and vectors", MAX_VALUES),
        Kind::Matrix => ("matrices", MAX_MATRICES),
        Kind::Texture => ("textures", MAX_TEXTURES),
        Kind::Buffer { .. } | Kind::Image | Kind::Mesh => {
            ("buffers, images and meshes", MAX_BUFFERS)
        }
    }
}

/// Those that the `previous` version had keep their slots.
pub fn assign_slots<'x>(
    all: impl Iterator<Item = &'x Declarator<'x, 'x>> + Clone,
    previous: &[Declaration],
) -> Result<Vec<Declaration>, Mistake> {
    let is_same = |old: &Declaration, new: &Declarator<'_, '_>| {
        old.name == new.name.text && old.kind == new.kind
    };
    let mut assigned = Vec::from_iter(
        previous.iter().filter(|old| all.clone().any(|new| is_same(old, new))).cloned(),
    );
    for new in all {
        if assigned.iter().any(|old| is_same(old, new)) {
            continue;
        }
        let (array, length) = array_for(new.kind);
        let is_free = |&slot: &usize| {
            !assigned.iter().any(|it| it.slot == slot && array_for(it.kind).0 == array)
        };
        let slot = (0..length as usize)
            .find(is_free)
            .ok_or_else(|| new.name.mistake(format!("a shader can have {length} {array}")))?;
        assigned.push(Declaration { name: new.name.text.into(), kind: new.kind, slot });
    }
    Ok(assigned)
}
