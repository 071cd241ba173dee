//! A program's own shader, as plain data: what `shader` compiles, and `render` runs.
#![cfg_attr(not(feature = "shaders"), allow(dead_code, reason = "nothing else makes a shader"))]

use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;

/// A program's own GLSL, compiled, for a [`Material`](super::Material) or a [`Compute`](super::Compute).
/// Clones share it, and only clones compare equal.
///
/// Making one needs the cargo feature `shaders`. `docs/shaders.md` describes the language.
#[derive(Clone)]
pub struct Shader(pub(crate) Arc<Mutex<ShaderState>>);

pub(crate) struct ShaderState {
    /// The last that compiled.
    pub program: Arc<Program>,
    pub error: Option<ShaderError>,
}

/// A shader does not compile, or its file cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{file}{}: {message}", line.map(|it| format!(":{it}")).unwrap_or_default())]
#[non_exhaustive]
pub struct ShaderError {
    /// The shader's path or name.
    pub file: String,
    /// Counted from 1, if the mistake is on one.
    pub line: Option<u32>,
    /// What is wrong.
    pub message: String,
}

/// One version of a shader. A stage that it lacks has no SPIR-V.
#[derive(Default)]
pub(crate) struct Program {
    /// Never zero.
    pub id: u32,
    pub name: String,
    pub declarations: Vec<Declaration>,
    pub vertex: Vec<u32>,
    pub fragment: Vec<u32>,
    pub alpha_test: Vec<u32>,
    pub compute: Vec<u32>,
    pub moves_vertices: bool,
    pub discards: bool,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Declaration {
    pub name: String,
    pub kind: ParameterKind,
    /// In the array for its kind. It stays the same when the shader reloads, since the old pipelines
    /// go on drawing for a while.
    pub slot: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ParameterKind {
    /// A scalar or a vector, by its GLSL type.
    Value(&'static str),
    Matrix,
    Texture,
    Buffer {
        stride: usize,
    },
    Image,
    Mesh,
}

impl fmt::Display for ParameterKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(name) => write!(f, "a {name}"),
            Self::Matrix => write!(f, "a mat4"),
            Self::Texture => write!(f, "a texture"),
            Self::Buffer { stride } => write!(f, "a buffer of {stride}-byte elements"),
            Self::Image => write!(f, "an editable image"),
            Self::Mesh => write!(f, "a node"),
        }
    }
}

impl Shader {
    /// What is wrong with its file, if the last edit to that did not compile. It is logged too.
    pub fn reload_error(&self) -> Option<ShaderError> {
        self.0.lock().error.clone()
    }

    pub(crate) fn program(&self) -> Arc<Program> {
        Arc::clone(&self.0.lock().program)
    }
}

impl PartialEq for Shader {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Shader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Shader").field(&self.program().name).finish()
    }
}
