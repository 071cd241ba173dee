use glam::{DAffine3, DVec3, Vec3};

/// A punctual light on a node, as in `KHR_lights_punctual`. It shines along the node's -Z.
///
/// With baked light, a lamp that stands still casts shadows, and the brightest directional light
/// takes the place of the [`Sun`].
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

/// A light in world space, in the terms of `KHR_lights_punctual`'s formulas.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PlacedLight {
    pub position: DVec3,
    /// The way that it shines.
    pub direction: Vec3,
    pub intensity: Vec3,
    pub inverse_range: f32,
    /// The scale and the offset of the cosine of the angle from its axis.
    pub cone: [f32; 2],
    pub is_directional: bool,
}

impl PlacedLight {
    pub fn new(light: Light, world_from_node: &DAffine3) -> Self {
        let cone = match light.kind {
            LightKind::Spot { inner_angle, outer_angle } => {
                let scale = 1.0 / (inner_angle.cos() - outer_angle.cos()).max(0.001);
                [scale, -outer_angle.cos() * scale]
            }
            LightKind::Directional | LightKind::Point => [0.0, 1.0],
        };
        let is_directional = light.kind == LightKind::Directional;
        Self {
            position: world_from_node.translation,
            direction: (-world_from_node.z_axis).normalize_or(DVec3::NEG_Z).as_vec3(),
            intensity: light.color * light.intensity,
            inverse_range: if is_directional { 0.0 } else { light.range.recip() },
            cone,
            is_directional,
        }
    }

    pub fn is_finite(&self) -> bool {
        self.intensity.is_finite()
            && Vec3::new(self.inverse_range, self.cone[0], self.cone[1]).is_finite()
    }

    /// Whether it shines on just the same places, however brightly.
    pub fn has_reach_of(&self, other: &Self) -> bool {
        let is_point = self.cone[0] == 0.0;
        (self.position, self.inverse_range, self.cone)
            == (other.position, other.inverse_range, other.cone)
            && (is_point || self.direction == other.direction)
    }

    /// Of a directional light.
    pub fn sun(&self) -> Sun {
        Sun::new(-self.direction, self.intensity)
    }

    /// From a lamp, on a surface that faces it.
    pub fn illuminance(&self, to_lamp: Vec3) -> Vec3 {
        let squared = to_lamp.length_squared().max(1e-8);
        let reach = squared * self.inverse_range * self.inverse_range;
        let cosine = -to_lamp.dot(self.direction) / squared.sqrt();
        let cone = (cosine * self.cone[0] + self.cone[1]).clamp(0.0, 1.0);
        self.intensity.max(Vec3::ZERO) * ((1.0 - reach * reach).max(0.0) * cone * cone / squared)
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

    /// Of those that shine at all. Their order makes no difference.
    pub(crate) fn brightest(suns: impl Iterator<Item = Self>) -> Option<Self> {
        let rank = |sun: &Self| [sun.illuminance.element_sum(), sun.direction.y, sun.direction.x];
        suns.filter(|it| rank(it)[0] > 0.0).reduce(|a, b| if rank(&b) > rank(&a) { b } else { a })
    }
}
