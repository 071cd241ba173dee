//! Turns a program's shader into plain GLSL, for one stage at a time. Every line keeps its number.

use std::collections::HashSet;

use super::declarations::{Declarator, assign_slots, declarators};
use super::tokens::{Mistake, Token, function_name, items};
use crate::scene::{Declaration, ParameterKind as Kind};

pub const PREFIX: &str = "user_";
/// What `shaders/custom` gives.
const BUILT_IN: [&str; 18] = [
    "Vertex",
    "Surface",
    "Mesh",
    "image2D",
    "time",
    "delta",
    "count",
    "eye",
    "eye_position",
    "head_position",
    "sun_direction",
    "world_from_mesh",
    "imageSize",
    "imageLoad",
    "imageStore",
    "vertex_count",
    "load_vertex",
    "store_vertex",
];
/// Our macros, and what they expand to. A variable may still have one of these names.
const HIDDEN: [&str; 8] = [
    "material",
    "has",
    "has_map",
    "has_attribute",
    "frame",
    "textures",
    "arguments",
    "material_index",
];

pub struct Source<'t, 'a> {
    items: Vec<(&'t [Token<'a>], Vec<Declarator<'t, 'a>>)>,
    pub declarations: Vec<Declaration>,
    prefixed: HashSet<&'a str>,
}

/// For what a whole GLSL shader would have, and this kind must not.
fn advice_on(token: &Token<'_>) -> Option<&'static str> {
    Some(match (token.text, token.depth) {
        ("layout", _) => "remove `layout(…)`; parameters are set by name",
        ("version", 0) if token.space_before.is_empty() => "remove `#version`; it is added for you",
        ("in" | "out" | "varying" | "attribute", 0) => {
            "to pass a value from `vertex` to `surface`, use their field `custom`"
        }
        ("texture2D", _) => "use `texture` in place of `texture2D`",
        ("finalColor" | "final_colour", 0) => "that function is spelled `final_color`",
        _ => return None,
    })
}

/// The names that an item declares at the top level.
fn declared_names<'t, 'a>(item: &'t [Token<'a>]) -> Vec<&'t Token<'a>> {
    if let Some(name) = function_name(item) {
        return vec![name];
    }
    let lists =
        item.split_inclusive(|it| it.depth == 0 && it.text == ",").filter(|_| item[0].text != "#");
    let is_after_name =
        |it: &Token<'_>| it.depth == 0 && matches!(it.text, "=" | ";" | "," | "[" | "{");
    let names = lists.filter_map(|list| {
        let declared = list.split_inclusive(|it| it.text == "=").next()?;
        let mut before_marks =
            declared.array_windows().filter(|[name, next]| name.is_name() && is_after_name(next));
        // In `vec2[3] corners`, the first is the type.
        before_marks.next_back().map(|[name, _]| name)
    });
    names.collect()
}

impl<'t, 'a> Source<'t, 'a> {
    pub fn new(tokens: &'t [Token<'a>], previous: &[Declaration]) -> Result<Self, Mistake> {
        if let Some((token, advice)) = tokens.iter().find_map(|it| Some((it, advice_on(it)?))) {
            return Err(token.mistake(advice));
        }
        let all = Vec::from_iter(items(tokens));
        let names = Vec::from_iter(all.iter().flat_map(|item| declared_names(item)));
        if let Some(name) = names.iter().find(|it| BUILT_IN.contains(&it.text)) {
            return Err(name.mistake(format!(
                "`{}` is built in; remove this declaration, or rename it",
                name.text
            )));
        }
        let items = all
            .iter()
            .map(|&item| Ok((item, declarators(item, &all)?)))
            .collect::<Result<Vec<_>, Mistake>>()?;
        let declarations = assign_slots(items.iter().flat_map(|(_, declared)| declared), previous)?;
        Ok(Self {
            items,
            declarations,
            prefixed: names.iter().map(|it| it.text).chain(BUILT_IN).chain(HIDDEN).collect(),
        })
    }

    /// Whether it defines the function of this signature, whatever its parameters are called.
    pub fn defines(&self, name: &str, signature: &str) -> Result<bool, Mistake> {
        let Some((item, _)) = self
            .items
            .iter()
            .find(|(item, _)| function_name(item).is_some_and(|it| it.text == name))
        else {
            return Ok(false);
        };
        let written = item.iter().filter(|it| !matches!(it.text, "in" | "const"));
        let is_right = signature.split(' ').zip(written).all(|(wanted, token)| {
            wanted == token.text || matches!(wanted, "v" | "s" | "lit" | "index")
        });
        let shown = signature.replace(" ( ", "(").replace(" ,", ",").replace(" )", ")");
        is_right.then_some(true).ok_or_else(|| item[0].mistake(format!("it must be `{shown}`")))
    }

    /// A function that nothing calls, and whose name is nearly that of this entry point.
    pub fn misspelling_of(&self, name: &str) -> Option<Mistake> {
        let tokens = || self.items.iter().flat_map(|(item, _)| item.iter());
        let mut functions = self.items.iter().filter_map(|(item, _)| function_name(item));
        let misspelt = functions.find(|function| {
            strsim::damerau_levenshtein(&function.text.to_lowercase(), name) <= 1
                && tokens().filter(|it| it.text == function.text).count() == 1
        })?;
        Some(misspelt.mistake(format!("nothing calls `{}`; did you mean `{name}`?", misspelt.text)))
    }

    /// A function that the stage does not reach is left out, since it may use what another stage has.
    fn reached(&self, entry_points: &[&'a str]) -> HashSet<&'a str> {
        let mut reached = HashSet::from_iter(entry_points.iter().copied());
        loop {
            let count = reached.len();
            for (item, _) in &self.items {
                if function_name(item).is_none_or(|it| reached.contains(it.text)) {
                    reached.extend(item.iter().map(|it| it.text));
                }
            }
            if reached.len() == count {
                return reached;
            }
        }
    }

    pub fn discards(&self, entry_points: &[&'a str]) -> bool {
        !self.reached(entry_points).is_disjoint(&["discard", "demote"].into())
    }

    pub fn glsl(&self, entry_points: &[&'a str], writes_buffers: bool) -> String {
        let (reached, mut glsl) = (self.reached(entry_points), String::new());
        for (item, declared) in &self.items {
            if declared.is_empty() && function_name(item).is_none_or(|it| reached.contains(it.text))
            {
                glsl += &self.rewrite(item);
            } else {
                glsl += item[0].space_before;
                glsl.extend(
                    declared
                        .iter()
                        .map(|it| self.definition(it, writes_buffers).replace('\n', " ")),
                );
                glsl.extend(item[1..].iter().flat_map(|it| it.space_before.matches('\n')));
            }
        }
        glsl
    }

    fn declaration(&self, name: &str) -> Option<&Declaration> {
        self.declarations.iter().find(|it| it.name == name)
    }

    fn definition(&self, declarator: &Declarator<'_, '_>, writes_buffers: bool) -> String {
        let Declarator { type_name, name: Token { text: name, .. }, default, kind } = *declarator;
        let (type_name, slot) =
            (self.rewrite(&[type_name]), self.declaration(name).map_or(0, |it| it.slot));
        let binding = format!("ARGUMENTS.buffers[{slot}]");
        let (set, value) = match kind {
            Kind::Texture => {
                return format!("uint {PREFIX}{name} = ARGUMENTS.texture_indices[{slot}];");
            }
            Kind::Image | Kind::Mesh => {
                return format!("{type_name} {PREFIX}{name} = {type_name}({binding});");
            }
            Kind::Buffer { stride } => {
                let access = if writes_buffers { "" } else { "readonly" };
                return format!(
                    "layout(buffer_reference, std430) {access} buffer Bound{slot} {{{type_name} at[];}};\
                     Bound{slot} {PREFIX}{name} = Bound{slot}({binding}.words); uint bound_count{slot} = {binding}.bytes / {stride};"
                );
            }
            Kind::Matrix => ("set_matrices", format!("ARGUMENTS.matrices[{slot}]")),
            Kind::Value("int" | "uint" | "bool") => {
                ("set_values", format!("ARGUMENTS.values[{slot}]"))
            }
            Kind::Value(_) => ("set_values", format!("uintBitsToFloat(ARGUMENTS.values[{slot}])")),
        };
        let default = if default.is_empty() { "0".into() } else { self.rewrite(default) };
        format!(
            "{type_name} {PREFIX}{name} = (ARGUMENTS.{set} & 1u << {slot}) != 0 ? {type_name}({value}) : {type_name}({default});"
        )
    }

    /// Prefixes names, and keeps each index of a buffer within it.
    fn rewrite(&self, tokens: &[Token<'_>]) -> String {
        let (mut glsl, mut open_indices, mut skipped) = (String::new(), Vec::new(), 0);
        for (at, token) in tokens.iter().enumerate() {
            let next = |ahead: usize| tokens.get(at + ahead).map_or("", |it| it.text);
            let is_member = at > 0 && tokens[at - 1].text == "."
                || tokens[0].text == "struct"
                    && token.depth == 1
                    && matches!(next(1), ";" | "," | "[");
            glsl += token.space_before;
            if at < skipped {
                continue;
            }
            glsl += &match self
                .declaration(token.text)
                .filter(|_| !is_member)
                .map(|it| (it.kind, it.slot))
            {
                Some((Kind::Texture, _)) => format!("textures[{PREFIX}{}]", token.text),
                Some((Kind::Buffer { .. }, slot)) if next(1) == "[" => {
                    skipped = at + 2;
                    open_indices.push((token.depth, slot));
                    format!("BOUND_ELEMENT({PREFIX}{}, uint(", token.text)
                }
                Some((Kind::Buffer { .. }, slot)) if [next(1), next(2)] == [".", "length"] => {
                    skipped = at + 5;
                    format!("int(bound_count{slot})")
                }
                _ if !is_member && self.prefixed.contains(token.text) => {
                    format!("{PREFIX}{}", token.text)
                }
                _ => match open_indices.pop_if(|(depth, _)| *depth == token.depth) {
                    Some((_, slot)) => format!("), bound_count{slot})"),
                    None => token.text.into(),
                },
            };
        }
        glsl
    }
}
