//! An image's mip levels, made on the CPU as the renderer would make them on the GPU.

use std::borrow::Cow;
use std::rc::Rc;

use rayon::prelude::*;

use super::srgb::SRGB;
use super::{AlphaEncoding, coverage_rows, premultiplied_rows};
use crate::mipmap;
use crate::scene::Image;

#[derive(Clone, Copy)]
pub struct MipChain<'a> {
    pub image: &'a Image,
    pub srgb: bool,
    pub alpha: AlphaEncoding,
}

pub struct Level<'a> {
    pub size: [u32; 2],
    pub pixels: Cow<'a, [u8]>,
}

impl<'a> MipChain<'a> {
    /// From the image itself down to one pixel.
    pub fn levels(&self) -> impl Iterator<Item = Rc<Level<'a>>> {
        let (Self { image, srgb, alpha }, mut above) = (*self, None::<Rc<Level<'a>>>);
        (0..mipmap::count(image.size())).map(move |level| {
            let size @ [_, height] = mipmap::size(image.size(), level);
            let pixels = match (above.take(), alpha) {
                (None, AlphaEncoding::Straight) => image.rgba8_rows(0..height),
                (None, _) => premultiplied_rows(image, 0..height).into(),
                (_, AlphaEncoding::Coverage { threshold }) if level == 1 => {
                    coverage_rows(image, threshold, 0..height).into()
                }
                (Some(above), _) => halved(&above, size, srgb).into(),
            };
            Rc::clone(above.insert(Rc::new(Level { size, pixels })))
        })
    }
}

/// A box filter, in linear light. Along an odd side, one texel covers three.
fn halved(above: &Level<'_>, [width, height]: [u32; 2], srgb: bool) -> Vec<u8> {
    let (source, tables) = (above.pixels.as_chunks::<4>().0, &*SRGB);
    let [full_width, full_height] = above.size.map(|side| side as usize);
    let covered = |index: usize, full: usize, half: u32| {
        index * full / half as usize..(index + 1) * full / half as usize
    };
    let mut pixels = vec![[0; 4]; width as usize * height as usize];
    pixels.par_chunks_mut(width as usize).enumerate().with_min_len(64).for_each(|(y, row)| {
        let ys = covered(y, full_height, height);
        for (x, pixel) in row.iter_mut().enumerate() {
            let (xs, mut sums) = (covered(x, full_width, width), [0; 4]);
            for texel in ys.clone().flat_map(|y| &source[y * full_width..][xs.clone()]) {
                for (channel, (sum, &code)) in sums.iter_mut().zip(texel).enumerate() {
                    *sum += if srgb && channel < 3 {
                        tables.to_linear[usize::from(code)]
                    } else {
                        code.into()
                    };
                }
            }
            let count = (xs.len() * ys.len()) as u32;
            *pixel = std::array::from_fn(|channel| match (sums[channel] + count / 2) / count {
                mean if srgb && channel < 3 => tables.from_linear[mean as usize],
                mean => mean as u8,
            });
        }
    });
    pixels.into_flattened()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colour_is_averaged_in_linear_light_and_an_odd_side_loses_no_texel() {
        let (black, white) = ([0; 4], [255; 4]);
        let image =
            Image::from_rgba8("", [5, 1], [black, white, black, black, white].concat()).unwrap();
        let level = |srgb| {
            let chain = MipChain { image: &image, srgb, alpha: AlphaEncoding::Straight };
            chain.levels().nth(1).unwrap().pixels.to_vec()
        };
        // In sRGB, a half is 187.5 and a third is 156.
        assert_eq!(level(true), [188, 188, 188, 128, 156, 156, 156, 85]);
        assert_eq!(level(false), [[128; 4], [85; 4]].concat());
    }
}
