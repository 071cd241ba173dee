//! Composes each mode's image from a snapshot, on the window's thread.

use glam::{DVec2, Vec3};

use super::crop::Crop;
use super::snapshot::{EyePoint, Snapshot, ViewSettings};
use super::spectator::Spectator;
use super::warp::{Layer, Warp, common_view};
use super::{gizmos, insets};
use crate::gpu::HostImage;
use crate::mirror::MirrorMode;

/// Limits the mirror's GPU cost. In a larger window the image is stretched.
pub const MAX_SIZE: [u32; 2] = [1920, 1200];
/// The depth scale's colours at 0.1, 1, 10, 100 and 1000 metres. Infinity is black.
pub const DEPTH_COLORS: [[u8; 3]; 5] =
    [[255, 255, 255], [255, 200, 0], [230, 30, 60], [60, 60, 230], [0, 60, 60]];
/// The difference between the eyes, in 8-bit sRGB steps, that dither and resampling alone cause.
const NOISE_FLOOR: f32 = 3.0;
const DIFFERENCE_GAIN: f32 = 2.0;

/// The image that a mode shows, as `0RGB`.
#[derive(Default)]
pub struct ComposedImage {
    pub pixels: Vec<u32>,
    pub size: [u32; 2],
    /// The aspect ratio to display it at, which may differ from that of `size`.
    pub aspect: f64,
    source: Source,
    spectator: Option<Spectator>,
}

/// How a composed image maps back to the eyes' images, for the probe.
#[derive(Default)]
enum Source {
    #[default]
    Unmapped,
    SideBySide(std::ops::Range<u32>, Crop),
    LeftEye(Warp),
}

/// The largest size with this aspect ratio that fits in `viewport`.
pub fn fit(aspect: f64, [width, height]: [u32; 2]) -> [u32; 2] {
    let (across, down) = (f64::from(height) * aspect, f64::from(width) / aspect);
    [(across.round() as u32).min(width).max(1), (down.round() as u32).min(height).max(1)]
}

pub fn depth_color(metres: f32) -> [f32; 3] {
    if !metres.is_finite() {
        return [0.0; 3];
    }
    let decades = (metres.log10() + 1.0).clamp(0.0, 4.0);
    let below = (decades as usize).min(3);
    let [near, far] = [below, below + 1].map(|i| Vec3::from(DEPTH_COLORS[i].map(f32::from)));
    near.lerp(far, decades - below as f32).into()
}

impl ComposedImage {
    pub fn compose(&mut self, snapshot: &Snapshot) {
        let Snapshot { image, depths, capture, frame } = snapshot;
        let ViewSettings { mode, size, .. } = capture.settings;
        let viewport = [0, 1].map(|i| size[i].min(MAX_SIZE[i]));
        let layer = |eye| Layer { pixels: image.layer(eye), size: image.size };
        let spectator = self.spectator.take();
        self.aspect = frame.eyes[0].fov.aspect() * mode.eyes().len() as f64;
        let cropped = frame.eyes.map(|eye| capture.crop.view(eye));
        match mode {
            MirrorMode::Spectator => {
                self.aspect = f64::from(size[0]) / f64::from(size[1]);
                let camera = Spectator::follow(spectator, frame, &cropped[0], self.aspect);
                let Some(view) = self.spectator.insert(camera).view(self.aspect) else { return };
                let (warp, left) = (Warp::new(&view, &frame.eyes[0]), layer(0));
                self.fill(viewport, |uv| Some(left.sample(warp.apply(uv)?)));
                self.source = Source::LeftEye(warp);
            }
            MirrorMode::Anaglyph | MirrorMode::Difference => {
                let view = common_view(frame.head, &cropped);
                let [to_left, to_right] = frame.eyes.map(|eye| Warp::new(&view, &eye));
                let (left, right) = (layer(0), layer(1));
                let combine = if mode == MirrorMode::Anaglyph { anaglyph } else { difference };
                (self.aspect, self.source) = (view.fov.aspect(), Source::LeftEye(to_left));
                self.fill(viewport, |uv| {
                    let (left_uv, right_uv) = (to_left.apply(uv)?, to_right.apply(uv)?);
                    Some(combine(left.sample(left_uv), right.sample(right_uv)))
                });
            }
            // Not cropped, because the visibility mask is part of the submitted depth.
            MirrorMode::Depth => {
                self.source = Source::SideBySide(0..2, Crop::NONE);
                self.fill(viewport, |uv| {
                    let (point, depths) = (side_by_side(uv, &(0..2)), depths.as_ref()?);
                    let stored = depths.at(point.eye, point.pixel(depths.size));
                    Some(depth_color(frame.near as f32 / stored))
                });
            }
            _ => {
                self.source = Source::SideBySide(mode.eyes(), capture.crop);
                self.copy(image, mode.eyes().len() as u32, capture.crop);
                if mode == MirrorMode::Insets {
                    insets::mark(&mut self.pixels, self.size, frame, capture.crop);
                }
                if let Some(camera) = capture.outside {
                    (self.aspect, self.source) = (camera.fov.aspect(), Source::Unmapped);
                    gizmos::draw(&mut self.pixels, self.size, capture, frame);
                }
            }
        }
    }

    /// Copies the image's cropped layers side by side.
    fn copy(&mut self, image: &HostImage, layers: u32, crop: Crop) {
        let [left, top] = image.size.map(|side| crop.margin(side));
        let [width, height] = [image.size[0] - 2 * left, image.size[1] - 2 * top];
        self.size = [width * layers, height];
        self.pixels.clear();
        for piece in image.rows().skip(top as usize).take(height as usize).flatten() {
            let kept = &piece[left as usize..][..width as usize];
            self.pixels.extend(kept.iter().map(|&bgra| u32::from_le_bytes(bgra) & 0x00ff_ffff));
        }
    }

    /// Sets each pixel from its UV. Where `color` returns `None`, the pixel is black.
    fn fill(&mut self, viewport: [u32; 2], color: impl Fn(DVec2) -> Option<[f32; 3]>) {
        self.size = fit(self.aspect, viewport);
        let [width, height] = self.size;
        self.pixels.clear();
        for y in 0..height {
            let v = (f64::from(y) + 0.5) / f64::from(height);
            self.pixels.extend((0..width).map(|x| {
                let uv = DVec2::new((f64::from(x) + 0.5) / f64::from(width), v);
                let [red, green, blue] = color(uv).unwrap_or_default();
                u32::from_be_bytes([0, (red + 0.5) as u8, (green + 0.5) as u8, (blue + 0.5) as u8])
            }));
        }
    }

    /// The point of an eye's image that is shown at this UV.
    pub fn eye_point(&self, uv: DVec2) -> Option<EyePoint> {
        match &self.source {
            Source::Unmapped => None,
            Source::SideBySide(eyes, crop) => {
                let point = side_by_side(uv, eyes);
                Some(EyePoint { uv: crop.uncrop(point.uv), ..point })
            }
            Source::LeftEye(warp) => Some(EyePoint { eye: 0, uv: warp.apply(uv)? }),
        }
    }
}

fn side_by_side(uv: DVec2, eyes: &std::ops::Range<u32>) -> EyePoint {
    let across = uv.x * eyes.len() as f64;
    let index = (across as usize).min(eyes.len() - 1);
    EyePoint { eye: eyes.start as usize + index, uv: DVec2::new(across - index as f64, uv.y) }
}

/// Each eye is converted to luma, so that a red or a blue object shows in both.
fn anaglyph(left: [f32; 3], right: [f32; 3]) -> [f32; 3] {
    let grey = |[red, green, blue]: [f32; 3]| 0.299 * red + 0.587 * green + 0.114 * blue;
    [grey(left), grey(right), grey(right)]
}

fn difference(left: [f32; 3], right: [f32; 3]) -> [f32; 3] {
    let channel = |i: usize| ((left[i] - right[i]).abs() - NOISE_FLOOR).max(0.0) * DIFFERENCE_GAIN;
    [channel(0), channel(1), channel(2)]
}
