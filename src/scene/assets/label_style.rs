//! How a label's text is laid out and painted.

use ab_glyph::{Font as _, FontArc, PxScaleFont, ScaleFont, point};
use glam::{Vec3, Vec4};

use super::Image;
use crate::scene::SceneError;

const MARGIN: f32 = 12.0;
/// These fit the smallest texture size limit that Vulkan allows.
const MAX_COLUMNS_AND_ROWS: [usize; 2] = [160, 80];
const MAX_WIDTH: f32 = 4096.0;

/// The look of a label.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LabelStyle {
    /// Of the text, in linear RGB.
    pub color: Vec3,
    /// Of the rectangle behind it, in linear RGBA. With an alpha of zero there is none.
    pub background: Vec4,
    /// Lines are broken to stay within so many metres, before the node's scale. They break at spaces
    /// where they can.
    pub wrap_width: Option<f32>,
    /// Where the shorter lines go.
    pub align: Align,
    /// The typeface. Each character is drawn on its own, from left to right.
    pub font: Font,
}

/// Where a label's lines are, across it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Align {
    /// They start together.
    #[default]
    Left,
    /// Each is in the middle.
    Center,
    /// They end together.
    Right,
}

/// A typeface for labels. Clones share it. The default is Hack.
#[derive(Clone, Debug)]
pub struct Font(FontArc);

impl Font {
    /// Reads a TrueType or OpenType file.
    ///
    /// # Errors
    /// Fails if the bytes are neither.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, SceneError> {
        let font = FontArc::try_from_vec(bytes)
            .ok()
            .filter(|it| it.height_unscaled() > 0.0 && it.units_per_em().is_some());
        font.map(Self).ok_or_else(|| {
            SceneError::BadLabel("the font is not a TrueType or OpenType file".into())
        })
    }
}

impl Default for Font {
    fn default() -> Self {
        Self(
            FontArc::try_from_slice(epaint_default_fonts::HACK_REGULAR)
                .expect("the built-in font is valid"),
        )
    }
}

impl Default for LabelStyle {
    fn default() -> Self {
        // 24 in sRGB.
        let background = Vec3::splat(0.009_134).extend(1.0);
        Self {
            color: Vec3::ONE,
            background,
            wrap_width: None,
            align: Align::Left,
            font: Font::default(),
        }
    }
}

/// Each character with its byte offset, and its left and right edges in pixels.
fn place<'a>(
    font: PxScaleFont<&'a FontArc>,
    line: &'a str,
) -> impl Iterator<Item = (usize, char, [f32; 2])> {
    let (mut x, mut previous) = (0.0, None);
    line.char_indices().map(move |(at, letter)| {
        let id = font.glyph_id(letter);
        let left = x + previous.replace(id).map_or(0.0, |before| font.kern(before, id));
        x = left + font.h_advance(id);
        (at, letter, [left, x])
    })
}

fn srgb(linear: Vec3) -> Vec3 {
    let encode = |it: f32| {
        if it > 0.003_130_8 { 1.055 * it.min(1.0).powf(1.0 / 2.4) - 0.055 } else { 12.92 * it }
    };
    (linear.map(encode) * 255.0).round()
}

impl LabelStyle {
    /// A line's height, in pixels and in metres.
    pub(in crate::scene) const LINE: (f32, f32) = (48.0, 0.1);

    fn lines<'a>(&self, font: PxScaleFont<&FontArc>, text: &'a str) -> Vec<&'a str> {
        let (limit, mut lines) =
            (self.wrap_width.unwrap_or(f32::INFINITY) / Self::LINE.1 * Self::LINE.0, Vec::new());
        for mut rest in text.lines() {
            let is_over = |&(at, letter, [_, right]): &(usize, char, [f32; 2])| {
                at > 0 && letter != ' ' && right > limit
            };
            while let Some((over, ..)) = place(font, rest).find(is_over) {
                let end = rest[..over].rfind(' ').map_or(over, |space| space + 1);
                lines.push(rest[..end].trim_end());
                rest = &rest[end..];
            }
            lines.push(rest);
        }
        lines
    }

    pub(in crate::scene) fn rasterize(&self, text: &str) -> Result<Image, SceneError> {
        let font = self.font.0.as_scaled(Self::LINE.0);
        let (lines, width_of) = (self.lines(font, text), |line| {
            place(font, line).last().map_or(0.0, |(.., [_, right])| right)
        });
        let (columns, rows) =
            (lines.iter().map(|line| line.chars().count()).max().unwrap_or(0), lines.len().max(1));
        let widest = lines.iter().map(|line| width_of(line)).fold(0.0, f32::max);
        if columns > MAX_COLUMNS_AND_ROWS[0] || rows > MAX_COLUMNS_AND_ROWS[1] {
            return Err(SceneError::BadLabel(format!(
                "it holds {} lines of {} characters, not {rows} of {columns}; split the text",
                MAX_COLUMNS_AND_ROWS[1], MAX_COLUMNS_AND_ROWS[0]
            )));
        }
        if widest + 2.0 * MARGIN > MAX_WIDTH {
            return Err(SceneError::BadLabel(
                "a line is too wide in this font; wrap or split the text".into(),
            ));
        }
        let [width, height] =
            [widest, rows as f32 * Self::LINE.0].map(|side| (side + 2.0 * MARGIN) as u32);

        let mut coverages = vec![0.0_f32; (width * height) as usize];
        for (row, line) in lines.iter().enumerate() {
            let share = [Align::Left, Align::Center, Align::Right]
                .iter()
                .position(|&it| it == self.align)
                .unwrap_or(0);
            let start = MARGIN + (widest - width_of(line)) * share as f32 / 2.0;
            for (_, letter, [left, _]) in place(font, line).filter(|(_, it, _)| !it.is_whitespace())
            {
                let mut glyph = font.scaled_glyph(letter);
                glyph.position =
                    point(start + left, MARGIN + row as f32 * Self::LINE.0 + font.ascent());
                let is_sane = |it: &ab_glyph::OutlinedGlyph| {
                    it.px_bounds().width().max(it.px_bounds().height()) < MAX_WIDTH
                };
                let Some(outline) = font.outline_glyph(glyph).filter(is_sane) else { continue };
                let corner = outline.px_bounds().min;
                outline.draw(|x, y, coverage| {
                    let (x, y) = ((corner.x + x as f32) as u32, (corner.y + y as f32) as u32);
                    if x < width && y < height {
                        let most = &mut coverages[(y * width + x) as usize];
                        *most = most.max(coverage.min(1.0));
                    }
                });
            }
        }
        let (ink, paper, paper_alpha) =
            (srgb(self.color), srgb(self.background.truncate()), self.background.w.clamp(0.0, 1.0));
        let pixels = coverages.into_iter().flat_map(|coverage| {
            let alpha = paper_alpha + coverage * (1.0 - paper_alpha);
            let color = if alpha > 0.0 { paper + (ink - paper) * (coverage / alpha) } else { ink };
            color.extend(255.0 * alpha + 0.5).to_array().map(|channel| channel as u8)
        });
        Image::from_rgba8("label", [width, height], pixels.collect())
    }
}
