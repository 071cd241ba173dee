//! Crops an eye's image to the part that is clear of the visibility mask, where nothing is drawn.

use glam::{DVec2, Vec2};

use crate::camera::{Fov, StereoPair, View};

/// The crop stops here even if the mask still shows, since little else would be left.
const MIN_SCALE: f64 = 0.5;
/// Also removes the pixels that scaling smears across the mask's edge.
const MARGIN: f64 = 0.02;

/// The fraction of the width and height that is kept, about the image's centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crop(pub f64);

impl Crop {
    pub const NONE: Self = Self(1.0);

    /// The largest crop that excludes both eyes' hidden-area triangles, which are given as
    /// tangents.
    pub fn clear_of(hidden: &[Vec<[Vec2; 3]>; 2], eyes: &StereoPair) -> Self {
        let clearances = hidden.iter().zip(eyes).flat_map(|(triangles, eye)| {
            let (centre, half) = centre_and_half(eye.fov);
            triangles.iter().map(move |it| clearance(it.map(|at| (at.as_dvec2() - centre) / half)))
        });
        match clearances.fold(1.0, f64::min) {
            1.0.. => Self::NONE,
            nearest => Self((nearest - MARGIN).max(MIN_SCALE)),
        }
    }

    /// Converts a UV in the cropped image to a UV in the full image.
    pub fn uncrop(self, cropped_uv: DVec2) -> DVec2 {
        (cropped_uv - 0.5) * self.0 + 0.5
    }

    /// The number of pixels that are cropped from each end of a side.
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

/// Half the side of the largest square about the origin that does not overlap the triangle, by the
/// separating axis theorem.
fn clearance([a, b, c]: [DVec2; 3]) -> f64 {
    let normals = [DVec2::X, DVec2::Y, (b - a).perp(), (c - b).perp(), (a - c).perp()];
    let gap = |normal: DVec2| {
        normal.dot(a).min(normal.dot(b)).min(normal.dot(c)) / normal.abs().element_sum()
    };
    normals.into_iter().flat_map(|normal| [gap(normal), gap(-normal)]).fold(0.0, f64::max)
}
