use glam::Vec3;

/// A punctual light on a node, as in `KHR_lights_punctual`. It shines along the node's -Z, and
/// casts no shadows.
#[doc(alias("punctual light", "lamp"))]
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Light {
    /// Whether it is a directional, point or spot light.
    pub kind: LightKind,
    /// The colour, in linear RGB.
    pub color: Vec3,
    /// The intensity in candela, or in lux for a directional light. At exposure 0, π lux shows a
    /// white wall as white.
    pub intensity: f32,
    /// The distance in metres at which the light has faded to nothing. It may be infinite.
    pub range: f32,
}

/// The type of a punctual light.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum LightKind {
    /// Shines in parallel rays, from infinitely far away.
    Directional,
    /// Shines in all directions.
    Point,
    /// Shines in a cone. [`LightKind::spot`] creates one.
    #[non_exhaustive]
    Spot {
        /// The angle from the axis, in radians, at which the light starts to fade.
        inner_angle: f32,
        /// The angle from the axis, in radians, at which the light has faded to nothing.
        outer_angle: f32,
    },
}

impl LightKind {
    /// Creates a spot light that fades between two angles, in radians from its axis. `inner_angle`
    /// is the smaller, and `outer_angle` is at most π/2.
    pub const fn spot(inner_angle: f32, outer_angle: f32) -> Self {
        Self::Spot { inner_angle, outer_angle }
    }
}

impl Light {
    /// Creates a white light of this [`intensity`](Self::intensity), with unlimited range.
    pub fn new(kind: LightKind, intensity: f32) -> Self {
        Self { kind, color: Vec3::ONE, intensity, range: f32::INFINITY }
    }
}

/// The directional light that casts shadows.
#[doc(alias = "directional light")]
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sun {
    /// The direction towards the sun, in world space.
    pub direction: Vec3,
    /// The illuminance on a surface that faces the sun, in lux, as linear RGB.
    pub illuminance: Vec3,
}

impl Sun {
    /// Creates a sun that lies in `direction`, which need not be a unit vector, and gives this many
    /// lux.
    pub fn new(direction: Vec3, illuminance: Vec3) -> Self {
        Self { direction, illuminance }
    }
}
