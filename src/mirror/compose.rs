//! Makes each mode's picture from a snapshot, on the window's thread.

use glam::{DVec2, Vec3};

use super::canvas::fit;
use super::crop::Crop;
use super::feed::LARGEST;
use super::report::{Snapshot, Spot};
use super::spectator::Spectator;
use super::warp::{Layer, Warp, common_view};
use super::{MirrorMode, orbit};
use crate::gpu::HostImage;

/// The depth scale's colours at 0.1, 1, 10, 100 and 1000 metres. Infinity is black.
pub const DEPTH_COLORS: [[u8; 3]; 5] =
    [[255, 255, 255], [255, 200, 0], [230, 30, 60], [60, 60, 230], [0, 60, 60]];
/// sRGB levels by which dither and resampling alone make the eyes differ.
const NOISE: f32 = 3.0;
const DIFFERENCE_GAIN: f32 = 2.0;

/// A mode's picture, as `0RGB`.
#[derive(Default)]
pub struct Composed {
    pub pixels: Vec<u32>,
    pub size: [u32; 2],
    /// Its width over its height, as it should be seen.
    pub aspect: f64,
    source: Source,
    spectator: Option<Spectator>,
}

/// Where its pixels came from.
#[derive(Default)]
enum Source {
    #[default]
    Elsewhere,
    SideBySide(std::ops::Range<u32>, Crop),
    LeftEye(Warp),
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

impl Composed {
    pub fn compose(&mut self, snapshot: &Snapshot) {
        let Snapshot { picture, depths, order, report } = snapshot;
        let (mode, room) =
            (order.wanted.mode, [0, 1].map(|i| order.wanted.size[i].min(LARGEST[i])));
        let layer = |eye| Layer { pixels: picture.layer(eye), size: picture.size };
        let spectator = self.spectator.take();
        self.aspect = report.eyes[0].fov.aspect() * mode.eyes().len() as f64;
        let cropped = report.eyes.map(|eye| order.crop.view(eye));
        match mode {
            MirrorMode::Spectator => {
                self.aspect = f64::from(order.wanted.size[0]) / f64::from(order.wanted.size[1]);
                let camera = self.spectator.insert(Spectator::follow(
                    spectator,
                    report,
                    &cropped[0],
                    self.aspect,
                ));
                let Some(view) = camera.view(self.aspect) else { return };
                let (warp, left) = (Warp::new(&view, &report.eyes[0]), layer(0));
                self.fill(room, |at| Some(left.sample(warp.place(at)?)));
                self.source = Source::LeftEye(warp);
            }
            MirrorMode::Anaglyph | MirrorMode::Difference => {
                let view = common_view(report.head, &cropped);
                let [to_left, to_right] = report.eyes.map(|eye| Warp::new(&view, &eye));
                let (left, right) = (layer(0), layer(1));
                let combine = if mode == MirrorMode::Anaglyph { anaglyph } else { difference };
                (self.aspect, self.source) = (view.fov.aspect(), Source::LeftEye(to_left));
                self.fill(room, |at| {
                    Some(combine(
                        left.sample(to_left.place(at)?),
                        right.sample(to_right.place(at)?),
                    ))
                });
            }
            // The mask is part of the depth that was submitted.
            MirrorMode::Depth => {
                self.source = Source::SideBySide(0..2, Crop::NONE);
                self.fill(room, |at| {
                    let (spot, depths) = (side_by_side(at, &(0..2)), depths.as_ref()?);
                    let stored = depths.at(spot.eye, spot.pixel(depths.size));
                    Some(depth_color(report.near as f32 / stored))
                });
            }
            _ => {
                self.source = Source::SideBySide(mode.eyes(), order.crop);
                self.copy(picture, mode.eyes().len() as u32, order.crop);
                if let Some(camera) = order.outside {
                    (self.aspect, self.source) = (camera.fov.aspect(), Source::Elsewhere);
                    orbit::draw_viewer(&mut self.pixels, self.size, order, report);
                }
            }
        }
    }

    /// Its layers, side by side.
    fn copy(&mut self, picture: &HostImage, layers: u32, crop: Crop) {
        let [left, top] = picture.size.map(|side| crop.margin(side));
        let [width, height] = [picture.size[0] - 2 * left, picture.size[1] - 2 * top];
        self.size = [width * layers, height];
        self.pixels.clear();
        for piece in picture.rows().skip(top as usize).take(height as usize).flatten() {
            let kept = &piece[left as usize..][..width as usize];
            self.pixels.extend(kept.iter().map(|&bgra| u32::from_le_bytes(bgra) & 0x00ff_ffff));
        }
    }

    /// Black where there is no colour.
    fn fill(&mut self, room: [u32; 2], color: impl Fn(DVec2) -> Option<[f32; 3]>) {
        self.size = fit(self.aspect, room);
        let [width, height] = self.size;
        self.pixels.clear();
        for y in 0..height {
            let v = (f64::from(y) + 0.5) / f64::from(height);
            self.pixels.extend((0..width).map(|x| {
                let at = DVec2::new((f64::from(x) + 0.5) / f64::from(width), v);
                let [red, green, blue] = color(at).unwrap_or_default();
                u32::from_be_bytes([0, (red + 0.5) as u8, (green + 0.5) as u8, (blue + 0.5) as u8])
            }));
        }
    }

    /// The place in an eye's picture that is shown here, from 0 to 1 right and down.
    pub fn spot(&self, at: DVec2) -> Option<Spot> {
        match &self.source {
            Source::Elsewhere => None,
            Source::SideBySide(eyes, crop) => {
                let spot = side_by_side(at, eyes);
                Some(Spot { place: crop.place(spot.place), ..spot })
            }
            Source::LeftEye(warp) => Some(Spot { eye: 0, place: warp.place(at)? }),
        }
    }
}

fn side_by_side(at: DVec2, eyes: &std::ops::Range<u32>) -> Spot {
    let across = at.x * eyes.len() as f64;
    let index = (across as usize).min(eyes.len() - 1);
    Spot { eye: eyes.start as usize + index, place: DVec2::new(across - index as f64, at.y) }
}

/// Each eye in grey, so that a red or a blue object shows in both.
fn anaglyph(left: [f32; 3], right: [f32; 3]) -> [f32; 3] {
    let grey = |[red, green, blue]: [f32; 3]| 0.299 * red + 0.587 * green + 0.114 * blue;
    [grey(left), grey(right), grey(right)]
}

fn difference(left: [f32; 3], right: [f32; 3]) -> [f32; 3] {
    let channel = |i: usize| ((left[i] - right[i]).abs() - NOISE).max(0.0) * DIFFERENCE_GAIN;
    [channel(0), channel(1), channel(2)]
}
