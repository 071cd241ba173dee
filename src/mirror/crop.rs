//! The middle of an eye's picture that is clear of the lenses' mask, under which nothing is drawn.

use glam::{DVec2, Vec2};

use crate::camera::{Fov, View};

/// A mask that leaves less than this is shown, as there would be little else to see.
const SMALLEST: f64 = 0.5;
/// For the pixels that scaling smears across the mask's edge.
const MARGIN: f64 = 0.02;

/// The share of each side that is kept, about the picture's centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crop(pub f64);

impl Crop {
    pub const NONE: Self = Self(1.0);

    /// The largest that keeps out both eyes' hidden triangles, which are given as tangents.
    pub fn clear_of(hidden: &[Vec<[Vec2; 3]>; 2], eyes: &[View; 2]) -> Self {
        let reaches = hidden.iter().zip(eyes).flat_map(|(triangles, eye)| {
            let (centre, half) = centre_and_half(eye.fov);
            triangles.iter().map(move |it| reach(it.map(|at| (at.as_dvec2() - centre) / half)))
        });
        match reaches.fold(1.0, f64::min) {
            1.0.. => Self::NONE,
            nearest => Self((nearest - MARGIN).max(SMALLEST)),
        }
    }

    /// The place in the whole picture of one in the cropped picture, each from 0 to 1.
    pub fn place(self, within: DVec2) -> DVec2 {
        (within - 0.5) * self.0 + 0.5
    }

    /// The pixels that are left out at each end of a side.
    pub fn margin(self, side: u32) -> u32 {
        ((f64::from(side) * (1.0 - self.0) / 2.0).round() as u32).min((side - 1) / 2)
    }

    pub fn view(self, eye: View) -> View {
        let (centre, half) = centre_and_half(eye.fov);
        let (low, high) = (centre - half * self.0, centre + half * self.0);
        View { fov: Fov::from_tangents(low.x, high.x, high.y, low.y).unwrap_or(eye.fov), ..eye }
    }
}

/// As tangents, right and up.
fn centre_and_half(fov: Fov) -> (DVec2, DVec2) {
    let [left, right, up, down] = fov.tangents();
    (DVec2::new(right + left, up + down) / 2.0, DVec2::new(right - left, up - down) / 2.0)
}

/// Half the side of the largest square about the origin that a line still parts from the triangle.
/// Such a line runs along a side of the one or of the other.
fn reach([a, b, c]: [DVec2; 3]) -> f64 {
    let normals = [DVec2::X, DVec2::Y, (b - a).perp(), (c - b).perp(), (a - c).perp()];
    let gap = |normal: DVec2| {
        normal.dot(a).min(normal.dot(b)).min(normal.dot(c)) / normal.abs().element_sum()
    };
    normals.into_iter().flat_map(|normal| [gap(normal), gap(-normal)]).fold(0.0, f64::max)
}
