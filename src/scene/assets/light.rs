use glam::Vec3;

/// A light on a node, as in `KHR_lights_punctual`. It shines along the node's -Z, and casts no
/// shadows.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Light {
    /// How it spreads.
    pub kind: LightKind,
    /// Linear RGB.
    pub color: Vec3,
    /// Candela, or lux for a directional light. At exposure 0, π lux shows a white wall as white.
    pub intensity: f32,
    /// Metres at which it has faded to nothing; may be infinite.
    pub range: f32,
}

/// How a light spreads.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum LightKind {
    /// In parallel, from infinitely far.
    Directional,
    /// In all directions.
    Point,
    /// In a cone. [`LightKind::spot`] makes one.
    #[non_exhaustive]
    Spot {
        /// Radians from the axis at which it starts to fade.
        inner_angle: f32,
        /// Radians from the axis at which it has faded to nothing.
        outer_angle: f32,
    },
}

impl LightKind {
    /// A cone that fades between two angles, in radians from its axis: `inner_angle` is the smaller,
    /// and `outer_angle` at most a quarter turn.
    pub const fn spot(inner_angle: f32, outer_angle: f32) -> Self {
        Self::Spot { inner_angle, outer_angle }
    }
}

impl Light {
    /// A white light of this [`intensity`](Self::intensity), with no limit to its range.
    pub fn new(kind: LightKind, intensity: f32) -> Self {
        Self { kind, color: Vec3::ONE, intensity, range: f32::INFINITY }
    }
}

/// Parallel light.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sun {
    /// Towards the sun, in world space.
    pub direction: Vec3,
    /// Lux on a surface that faces it, in linear RGB.
    pub illuminance: Vec3,
}

impl Sun {
    /// A sun that lies in `direction`, which need not be a unit vector, and gives this many lux.
    pub fn new(direction: Vec3, illuminance: Vec3) -> Self {
        Self { direction, illuminance }
    }
}
