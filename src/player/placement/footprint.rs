//! The rectangle that something covers in plan.

use std::f64::consts::FRAC_PI_2;

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::survey::scatter;
use crate::scene::Bounds;

/// Floors are sought under this many points along each side.
const GRID: usize = 12;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Footprint {
    pub centre: DVec2,
    pub size: DVec2,
    /// The direction of the side whose length is `size.x`.
    axis: DVec2,
}

impl Footprint {
    pub fn aligned(bounds: Bounds) -> Self {
        Self { centre: bounds.center().xz(), size: bounds.size().xz(), axis: DVec2::X }
    }

    /// That of `bounds`, unless the points fit a much smaller one at an angle to the axes.
    pub fn new(bounds: Bounds, points: &[DVec3]) -> Self {
        const ANGLES: u32 = 30;
        let aligned = Self::aligned(bounds);
        let at_angle = |step| {
            let axis = DVec2::from_angle(FRAC_PI_2 * f64::from(step) / f64::from(ANGLES));
            let turned = Self { axis, ..aligned };
            let few = points.iter().step_by(points.len() / 512 + 1);
            let fit = Bounds::around(few.map(|&it| turned.local(it).extend(0.0)));
            let centre = aligned.centre + axis.rotate(fit.center().xy());
            Self { centre, size: fit.size().xy(), axis }
        };
        let best = (1..ANGLES).map(at_angle).min_by(|a, b| a.area().total_cmp(&b.area()));
        best.filter(|best| best.area() < 0.7 * at_angle(0).area()).unwrap_or(aligned)
    }

    pub fn area(&self) -> f64 {
        self.size.element_product()
    }

    /// Metres from the centre, along each side.
    pub fn local(&self, point: DVec3) -> DVec2 {
        let offset = point.xz() - self.centre;
        DVec2::new(offset.dot(self.axis), offset.dot(self.axis.perp()))
    }

    /// Spread evenly, but out of line, so that they do not all fall on a regular plan's walls.
    pub fn grid(self) -> impl Iterator<Item = DVec2> {
        (0..GRID * GRID).map(move |index| {
            let cell = DVec2::new((index % GRID) as f64, (index / GRID) as f64);
            self.centre
                + self.axis.rotate(self.size * ((cell + scatter(index)) / GRID as f64 - 0.5))
        })
    }
}
