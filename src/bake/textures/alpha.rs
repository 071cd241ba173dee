//! Prepares an sRGB image with alpha for filtering.

use std::ops::Range;

use super::srgb::SRGB;
use crate::mipmap;
use crate::scene::Image;

/// What the GPU's copy of a base colour texture holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum AlphaEncoding {
    /// The image as it is.
    #[default]
    Straight,
    Premultiplied,
    /// Premultiplied, and below the top level alpha is the share of texels that reach `threshold`.
    Coverage {
        threshold: u8,
    },
}

/// Some rows with their colour multiplied by alpha, in linear light. Filtering then weights each
/// texel by its alpha, so a clear texel lends no colour (Porter and Duff 1984).
pub(crate) fn premultiplied_rows(image: &Image, rows: Range<u32>) -> Vec<u8> {
    let (mut pixels, srgb) = (image.rgba8_rows(rows).into_owned(), &*SRGB);
    for [color @ .., alpha] in pixels.as_chunks_mut::<4>().0 {
        match *alpha {
            u8::MAX => {}
            0 => *color = [0; 3],
            alpha => {
                let linear = color.map(|it| srgb.to_linear[usize::from(it)] * u32::from(alpha));
                *color = linear.map(|it| srgb.from_linear[(it as usize + 127) / 255]);
            }
        }
    }
    pixels
}

/// Some rows of mip level 1 for an alpha test. Alpha is the share of the texels above that reach
/// `threshold`, and the colour is theirs, premultiplied. Plain averages of this level keep that
/// coverage in all the smaller ones.
pub(crate) fn coverage_rows(image: &Image, threshold: u8, rows: Range<u32>) -> Vec<u8> {
    let ([width, height], [half_width, half_height]) =
        (image.size(), mipmap::size(image.size(), 1));
    // Along an odd side, one texel covers three.
    let above = |index: u32, full: u32, half: u32| {
        (u64::from(index) * u64::from(full) / u64::from(half)) as u32
    };
    let row_above = |row| above(row, height, half_height);
    let (source, srgb) = (image.rgba8_rows(row_above(rows.start)..row_above(rows.end)), &*SRGB);
    let source = source.as_chunks::<4>().0;
    let mut pixels = Vec::with_capacity(rows.len() * half_width as usize * 4);
    for row in rows.clone() {
        let ys = row_above(row) - row_above(rows.start)..row_above(row + 1) - row_above(rows.start);
        for column in 0..half_width {
            let xs = above(column, width, half_width)..above(column + 1, width, half_width);
            let (mut sum, mut passed) = ([0; 3], 0);
            for y in ys.clone() {
                let line = &source[y as usize * width as usize + xs.start as usize..][..xs.len()];
                for texel in line.iter().filter(|texel| texel[3] >= threshold) {
                    sum = [0, 1, 2].map(|i| sum[i] + srgb.to_linear[usize::from(texel[i])]);
                    passed += 1;
                }
            }
            let count = xs.len() * ys.len();
            pixels.extend(sum.map(|it| srgb.from_linear[(it as usize + count / 2) / count]));
            pixels.push(((passed * 255 + count / 2) / count) as u8);
        }
    }
    pixels
}

#[cfg(test)]
mod tests {
    use super::*;

    fn image(width: u32, pixels: &[[u8; 4]]) -> Image {
        Image::from_rgba8("", [width, pixels.len() as u32 / width], pixels.concat()).unwrap()
    }

    #[test]
    fn colour_is_premultiplied_in_linear_light() {
        let image = image(3, &[[9, 99, 199, 255], [255, 255, 255, 0], [255, 187, 0, 128]]);
        // In sRGB, a half lies between 187 and 188, and a quarter is 137.
        let expected = [[9, 99, 199, 255], [0; 4], [188, 137, 0, 128]];
        assert_eq!(premultiplied_rows(&image, 0..1), expected.concat());
    }

    #[test]
    fn coverage_counts_the_texels_that_pass_and_takes_their_colour_alone() {
        let (red, green) = ([255, 0, 0, 100], [0, 255, 0, 99]);
        let rows = [[red, green, red, red, red], [green, green, red, red, red]];
        let image = image(5, [[[green; 5]; 2], rows].as_flattened().as_flattened());
        assert_eq!(coverage_rows(&image, 100, 0..1), [0; 8]);
        assert_eq!(coverage_rows(&image, 100, 1..2), [137, 0, 0, 64, 255, 0, 0, 255]);
    }
}
