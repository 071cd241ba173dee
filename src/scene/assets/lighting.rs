use glam::Vec3;

use super::{Environment, Sun};

/// The light that comes from outside the scene.
///
/// Light is in glTF's units. At exposure 0, a radiance of 1 is white on the display.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lighting {
    /// The one light that casts shadows.
    pub sun: Option<Sun>,
    /// The uniform ambient radiance, in linear RGB. It applies only while there is no environment.
    pub ambient: Vec3,
    /// The surroundings, which light the scene and are seen behind it.
    pub environment: Option<Environment>,
    /// A colour in linear RGB that is displayed exactly, behind the scene, in place of the
    /// environment.
    #[doc(alias = "clear color")]
    pub background: Option<Vec3>,
}

impl Lighting {
    /// Creates lighting from an environment, and from its sun if it has one.
    pub fn from_environment(environment: Environment) -> Self {
        Self { sun: environment.sun(), environment: Some(environment), ..Self::default() }
    }
}

/// The default is a white sun over the right shoulder of someone who looks along -Z, and a flat
/// ambient term.
impl Default for Lighting {
    fn default() -> Self {
        let sun = Sun::new(Vec3::new(0.4, 0.8, 0.45).normalize(), Vec3::splat(2.5));
        Self { sun: Some(sun), ambient: Vec3::splat(0.25), environment: None, background: None }
    }
}
