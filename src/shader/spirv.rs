//! From GLSL that may include ours to SPIR-V, or to its first mistake.

use super::glslang::{self, Stage};
use super::tokens::{Mistake, without_comments};
use crate::scene::ShaderError;

/// Each file of `shaders/`, by its name.
static SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/shader_sources.rs"));

/// Compiles a whole GLSL shader to SPIR-V, for [`App::extend_vulkan`](crate::App::extend_vulkan). `name`
/// stands for its file in errors.
///
/// Leave out `#version`: it is 460, with multiview and buffer references enabled. The line
/// `#include "vergence/eyes.glsl"` gives [`VulkanPass::GLSL`](crate::VulkanPass::GLSL).
///
/// # Errors
/// The first mistake in the source, with its line.
pub fn compile_glsl(name: &str, source: &str, stage: Stage) -> Result<Vec<u32>, ShaderError> {
    without_comments(source)
        .and_then(|source| compile("", &source, stage))
        .map_err(|it| it.in_file(name))
}

/// With each `#include` of one of our files replaced by that. Its own lines keep their numbers.
fn with_includes(name: &str, text: &str) -> String {
    let mut whole = format!("#line 1 \"{name}\"\n");
    for (line, next) in text.lines().zip(2..) {
        let included = line.trim().strip_prefix("#include").map(|it| it.trim().trim_matches('"'));
        whole += &match SOURCES.iter().find(|(known, _)| Some(*known) == included) {
            Some((file, text)) => format!("{}#line {next} \"{name}\"\n", with_includes(file, text)),
            None => format!("{line}\n"),
        };
    }
    whole
}

pub(super) fn compile(ours: &str, theirs: &str, stage: Stage) -> Result<Vec<u32>, Mistake> {
    let prelude = include_str!("../../shaders/shared/prelude.glsl");
    let source = [prelude, &with_includes("ours", ours), &with_includes("theirs", theirs)].concat();
    glslang::compile(source, stage).map_err(|log| first_mistake(&log))
}

/// From the likes of `ERROR: theirs:12: 'x' : undeclared identifier`.
fn first_mistake(log: &str) -> Mistake {
    let first = log.lines().find_map(|line| line.strip_prefix("ERROR: ")).unwrap_or(log);
    let located = first.strip_prefix("theirs:").and_then(|rest| rest.split_once(": "));
    let (line, message) =
        located.map_or((None, first), |(line, message)| (line.parse().ok(), message));
    Mistake(
        line,
        message.trim_start_matches("'' : ").trim().replace("' :", "':").replace("  ", " "),
    )
}
