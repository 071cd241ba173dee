//! The values that a program gives to its shader.

use std::collections::BTreeMap;

use glam::{Mat4, Vec2, Vec3, Vec4};

use super::shader::{Declaration, ParameterKind, Program, Shader};
use super::{Buffer, Image, Texture};
use crate::scene::{NodeId, SceneError};

/// The value of one of a shader's `uniform` or `buffer` declarations. Each kind converts into it.
#[doc(alias = "uniform")]
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Parameter {
    /// For a `float`.
    Float(f32),
    /// For an `int`.
    Int(i32),
    /// For a `uint`.
    Uint(u32),
    /// For a `bool`.
    Bool(bool),
    /// For a `vec2`.
    Vec2(Vec2),
    /// For a `vec3`.
    Vec3(Vec3),
    /// For a `vec4`.
    Vec4(Vec4),
    /// For a `mat4`.
    Mat4(Mat4),
    /// For a `sampler2D` or, if it is editable, an `image2D`. Its pixels are sRGB colours, which the
    /// shader sees as linear ones. Only its image and its sampler count.
    Texture(Texture),
    /// The same, for pixels that are plain numbers, such as heights.
    LinearTexture(Texture),
    /// For a `buffer`.
    Buffer(Buffer),
    /// For a `Mesh`: the vertices of this node's first part, which a compute shader can write.
    Mesh(NodeId),
}

macro_rules! conversions {
    ($($type:ty => $convert:expr,)*) => {$(
        impl From<$type> for Parameter {
            fn from(value: $type) -> Self {
                $convert(value)
            }
        }
    )*};
}
conversions! {
    f32 => Self::Float,
    f64 => |it| Self::Float(it as f32),
    i32 => Self::Int,
    u32 => Self::Uint,
    bool => Self::Bool,
    Vec2 => Self::Vec2,
    Vec3 => Self::Vec3,
    Vec4 => Self::Vec4,
    Mat4 => Self::Mat4,
    Texture => Self::Texture,
    Image => |it| Self::Texture(Texture::new(it)),
    Buffer => Self::Buffer,
    NodeId => Self::Mesh,
}

impl Parameter {
    /// A scalar's or a vector's GLSL type, and its bits.
    pub(crate) fn value(&self) -> Option<(&'static str, [u32; 4])> {
        let bits = |vector: Vec4| vector.to_array().map(f32::to_bits);
        Some(match *self {
            Self::Float(it) => ("float", [it.to_bits(); 4]),
            Self::Int(it) => ("int", [it.cast_unsigned(); 4]),
            Self::Uint(it) => ("uint", [it; 4]),
            Self::Bool(it) => ("bool", [it.into(); 4]),
            Self::Vec2(it) => ("vec2", bits(it.extend(0.0).extend(0.0))),
            Self::Vec3(it) => ("vec3", bits(it.extend(0.0))),
            Self::Vec4(it) => ("vec4", bits(it)),
            _ => return None,
        })
    }

    /// With whether it is sRGB.
    pub(crate) fn texture(&self) -> Option<(&Texture, bool)> {
        match self {
            Self::Texture(texture) => Some((texture, true)),
            Self::LinearTexture(texture) => Some((texture, false)),
            _ => None,
        }
    }

    fn fits(&self, kind: ParameterKind) -> bool {
        match (kind, self) {
            (ParameterKind::Value(name), _) => self.value().is_some_and(|(own, _)| own == name),
            (ParameterKind::Texture, _) => self.texture().is_some(),
            (ParameterKind::Image, _) => {
                self.texture().is_some_and(|(it, _)| it.image.is_editable())
            }
            (ParameterKind::Buffer { stride }, Self::Buffer(it)) => {
                (4 * it.contents().words.len()).is_multiple_of(stride)
            }
            (ParameterKind::Matrix, Self::Mat4(_)) | (ParameterKind::Mesh, Self::Mesh(_)) => true,
            _ => false,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Parameters(BTreeMap<String, Parameter>);

impl Parameters {
    pub fn set(
        &mut self,
        shader: Option<&Shader>,
        name: &str,
        value: Parameter,
    ) -> Result<(), SceneError> {
        let program = shader
            .ok_or_else(|| SceneError::BadParameter("the material has no shader".into()))?
            .program();
        let problem = match program.declarations.iter().find(|it| it.name == name) {
            Some(declared) if value.fits(declared.kind) => None,
            Some(declared) => Some(format!("`{name}` must be {}", declared.kind)),
            // An edit to the file may have taken it away, which must not end the program.
            None if self.0.contains_key(name) => None,
            None => {
                let known = Vec::from_iter(program.declarations.iter().map(|it| &it.name));
                Some(format!("it declares no `{name}`, only {known:?}"))
            }
        };
        match (problem, self.0.get_mut(name)) {
            (None, None) => drop(self.0.insert(name.into(), value)),
            (None, Some(old)) => *old = value,
            // Or changed its type.
            (Some(_), Some(old))
                if std::mem::discriminant(old) == std::mem::discriminant(&value)
                    && old.value().is_some() =>
            {
                *old = value
            }
            (Some(problem), _) => {
                return Err(SceneError::BadParameter(format!("{}: {problem}", program.name)));
            }
        }
        Ok(())
    }

    /// Those that this version of the shader has a use for.
    pub fn declared<'a>(
        &'a self,
        program: &'a Program,
    ) -> impl Iterator<Item = (&'a Declaration, &'a Parameter)> {
        program
            .declarations
            .iter()
            .filter_map(|it| Some((it, self.0.get(&it.name).filter(|value| value.fits(it.kind))?)))
    }
}

/// A [`Shader`] that has a function `compute`, with values for its parameters. Run it with
/// [`Frame::dispatch`](crate::Frame::dispatch).
#[derive(Clone, Debug, PartialEq)]
pub struct Compute {
    pub(crate) shader: Shader,
    pub(crate) parameters: Parameters,
}

impl Compute {
    /// Creates one whose parameters have their defaults.
    ///
    /// # Errors
    /// Fails if the shader has no function `compute`.
    pub fn new(shader: Shader) -> Result<Self, SceneError> {
        match shader.program() {
            it if it.compute.is_empty() => Err(SceneError::BadParameter(format!(
                "{} has no `void compute(uint index)`",
                it.name
            ))),
            _ => Ok(Self { shader, parameters: Parameters::default() }),
        }
    }

    /// Sets one of the shader's parameters, for the dispatches from now on.
    ///
    /// # Errors
    /// Fails if the shader declares no such name, or declares it with another type.
    pub fn set_parameter(
        &mut self,
        name: &str,
        value: impl Into<Parameter>,
    ) -> Result<(), SceneError> {
        self.parameters.set(Some(&self.shader), name, value.into())
    }
}
