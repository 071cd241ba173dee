//! Compiles each stage that a shader has functions for.

use std::sync::atomic::{AtomicU32, Ordering};

use super::glslang::Stage;
use super::source::{PREFIX, Source};
use super::spirv;
use super::tokens::{Mistake, tokenize, without_comments};
use crate::scene::{Declaration, Program, ShaderError};

const ENTRY_POINTS: [(&str, &str); 4] = [
    ("vertex", "void vertex ( inout Vertex v )"),
    ("surface", "void surface ( inout Surface s )"),
    ("final_color", "vec4 final_color ( Surface s , vec4 lit )"),
    ("compute", "void compute ( uint index )"),
];
const FRAGMENT: [&str; 2] = ["surface", "final_color"];

/// `previous` are those of the version that it replaces.
pub fn compile(name: &str, text: &str, previous: &[Declaration]) -> Result<Program, ShaderError> {
    static NEXT_ID: AtomicU32 = AtomicU32::new(1);
    let program = compile_stages(text, previous).map_err(|Mistake(line, message)| {
        Mistake(line, explained(message.replace(PREFIX, ""))).in_file(name)
    })?;
    Ok(Program { id: NEXT_ID.fetch_add(1, Ordering::Relaxed), name: name.into(), ..program })
}

fn explained(message: String) -> String {
    let advice = match message.split('\'').nth(1).filter(|_| message.contains("undeclared")) {
        Some("delta" | "count") => "; only `compute` has it",
        Some("world_from_mesh") => "; only `vertex` has it",
        Some("eye" | "eye_position") => "; `compute` runs once for both eyes",
        _ => "",
    };
    message + advice
}

fn compile_stages(text: &str, previous: &[Declaration]) -> Result<Program, Mistake> {
    let code = without_comments(text)?;
    let tokens = tokenize(&code)?;
    let (source, mut defined) = (Source::new(&tokens, previous)?, Vec::new());
    for (name, signature) in ENTRY_POINTS {
        if source.defines(name, signature)? {
            defined.push(name);
        } else if let Some(mistake) = source.misspelling_of(name) {
            return Err(mistake);
        }
    }
    if defined.is_empty() {
        return Err(Mistake(
            None,
            "it has no function `vertex`, `surface`, `final_color` or `compute`".into(),
        ));
    }
    let macros = String::from_iter(
        defined.iter().map(|name| format!("#define HAS_{}\n", name.to_uppercase())),
    );
    let stage = |is_wanted: bool, file: &str, more: &str, entry_points: &[&'static str], stage| {
        let ours = format!(
            "{macros}{more}\n#include \"shared/constants.glsl\"\n#include \"custom/{file}\""
        );
        let theirs = source.glsl(entry_points, stage == Stage::Compute);
        if is_wanted { spirv::compile(&ours, &theirs, stage) } else { Ok(Vec::new()) }
    };
    let draws = defined != ["compute"];
    Ok(Program {
        vertex: stage(draws, "vertex.glsl", "", &["vertex"], Stage::Vertex)?,
        fragment: stage(draws, "fragment.glsl", "", &FRAGMENT, Stage::Fragment)?,
        alpha_test: stage(
            draws,
            "fragment.glsl",
            "#define ALPHA_TEST",
            &FRAGMENT,
            Stage::Fragment,
        )?,
        compute: stage(
            defined.contains(&"compute"),
            "compute.comp",
            "",
            &["compute"],
            Stage::Compute,
        )?,
        moves_vertices: defined.contains(&"vertex"),
        discards: source.discards(&FRAGMENT),
        declarations: source.declarations,
        ..Program::default()
    })
}
