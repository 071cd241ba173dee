//! Compiles a program's own GLSL.
//!
//! A [`Shader`] is a short function or two, for a material or for compute. `docs/shaders.md` describes
//! the language. [`compile_glsl`] makes SPIR-V for a program's own Vulkan pipelines.
//!
//! ```
//! use vergence::scene::{Material, Shader};
//!
//! let source = "
//!     uniform float speed = 1;
//!     void surface(inout Surface s) { s.emission = vec3(0.5 + 0.5 * sin(speed * time)); }";
//! let mut material = Material::default();
//! material.shader = Some(Shader::new("pulse", source)?);
//! material.set_parameter("speed", 4.0)?;
//! # Ok::<(), vergence::Error>(())
//! ```

// `tokens` splits the text, and `source` finds its functions and its `declarations`. `program` joins it to
// each stage in `shaders/custom`, which `spirv` gives to `glslang`. `reload` does it all again when the file changes.

mod declarations;
mod glslang;
mod program;
mod reload;
mod source;
mod spirv;
mod tokens;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;

pub use self::glslang::Stage;
pub use self::spirv::compile_glsl;
use crate::scene::{Shader, ShaderError, ShaderState};

/// Makes a [`Shader`] from a file that is named as for [`include_str!`], and gives a `Result`.
///
/// The text is built into the program. Where the file is there too, as under `cargo run`, the shader
/// reloads whenever that is saved.
#[macro_export]
macro_rules! include_shader {
    ($file:literal) => {
        $crate::scene::Shader::included(
            include_str!($file),
            $file,
            file!(),
            env!("CARGO_MANIFEST_DIR"),
        )
    };
}

impl Shader {
    /// Compiles a shader. `name` stands for its file in errors. This blocks for up to a second, so
    /// call it before the frames start, or on another thread.
    ///
    /// # Errors
    /// The first mistake in the source, with its line.
    pub fn new(name: &str, source: &str) -> Result<Self, ShaderError> {
        let program = Arc::new(program::compile(name, source, &[])?);
        Ok(Self(Arc::new(Mutex::new(ShaderState { program, error: None }))))
    }

    /// Like [`new`](Self::new), from a file. It reloads in the background whenever the file is saved.
    /// An edit that does not compile is logged, and the last good shader stays.
    ///
    /// # Errors
    /// As for `new`, or if the file cannot be read.
    #[doc(alias = "hot reload")]
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, ShaderError> {
        let (path, name) = (path.as_ref(), path.as_ref().to_string_lossy());
        let source = reload::read(path).map_err(|cause| ShaderError {
            file: name.to_string(),
            line: None,
            message: cause.to_string(),
        })?;
        Self::new(&name, &source).inspect(|shader| reload::watch(shader, path, source))
    }

    /// `including` is relative to the workspace, which is the crate's folder or one above it.
    #[doc(hidden)]
    pub fn included(
        source: &str,
        file: &str,
        including: &str,
        crate_folder: &str,
    ) -> Result<Self, ShaderError> {
        let name = Path::new(including).with_file_name(file);
        let found: Option<PathBuf> =
            Path::new(crate_folder).ancestors().map(|it| it.join(&name)).find(|it| it.is_file());
        let shader = Self::new(&name.to_string_lossy(), source)?;
        found.inspect(|path| reload::watch(&shader, path, source.into()));
        Ok(shader)
    }
}

#[cfg(test)]
mod tests;
