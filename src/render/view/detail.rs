use crate::camera::StereoPair;

/// How finely a picture is drawn. The views that make up one picture share it, so that they match.
#[derive(Clone, Copy)]
pub struct Detail {
    /// Radians across the smallest pixel that lies straight ahead of an eye, for choosing LODs.
    pub pixel_angle: f32,
    /// The tangents that the picture spans.
    pub span: [f32; 2],
    /// Of one eye, in pixels.
    pub size: [u32; 2],
}

impl Detail {
    /// For a picture of `size`, with the LODs of one of `lod_resolution`.
    pub fn of(eyes: &StereoPair, lod_resolution: [u32; 2], size: [u32; 2]) -> Self {
        let [left, right] = spans(eyes);
        let pixel_angle = |[across, down]: [f64; 2]| {
            (across / f64::from(lod_resolution[0])).min(down / f64::from(lod_resolution[1]))
        };
        Self {
            pixel_angle: pixel_angle(left).min(pixel_angle(right)) as f32,
            span: left.map(|it| it as f32),
            size,
        }
    }

    /// The whole picture's, with LODs that are fine enough for this part of it too.
    pub fn finest(self, whole: Self) -> Self {
        Self { pixel_angle: self.pixel_angle.min(whole.pixel_angle), ..whole }
    }

    /// How many times wider and taller the picture is than what these eyes see.
    pub fn zoom(&self, eyes: &StereoPair) -> [f32; 2] {
        [0, 1].map(|axis| self.span[axis] / spans(eyes)[0][axis] as f32)
    }
}

fn spans(eyes: &StereoPair) -> [[f64; 2]; 2] {
    eyes.map(|eye| {
        let [left, right, up, down] = eye.fov.tangents();
        [right - left, up - down]
    })
}
