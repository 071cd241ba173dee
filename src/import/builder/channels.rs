//! Packs separate greyscale maps into glTF's channels, and judges images by their content.

use std::collections::HashMap;

use crate::import::error::{Result, invalid};
use crate::import::info::ImageInfo;
use crate::import::io::limits::Budget;
use crate::scene::{Image, Pixels};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Packing {
    /// The first image's colour, with the second as its alpha.
    ColorAndOpacity,
    /// The first image in green, and the second in blue.
    RoughnessAndMetallic,
}

/// How an image's alpha is distributed.
#[derive(Clone, Copy, PartialEq)]
pub enum Alpha {
    Opaque,
    /// Nearly every texel is clear or opaque, and some are each.
    Cutout,
    Translucent,
}

/// The decoded images of one model.
pub struct Images {
    pub infos: Vec<ImageInfo>,
    decoded: Vec<Option<Image>>,
    packed: HashMap<(Packing, [Option<Image>; 2]), Image>,
    alphas: HashMap<Image, Alpha>,
    budget: Budget,
}

impl Images {
    pub fn new(decoded: Vec<Option<Image>>, infos: Vec<ImageInfo>, budget: Budget) -> Self {
        Self { infos, decoded, packed: HashMap::new(), alphas: HashMap::new(), budget }
    }

    pub fn get(&self, index: usize) -> Option<Image> {
        self.decoded[index].clone()
    }

    pub fn alpha(&mut self, image: &Image) -> Alpha {
        *self.alphas.entry(image.clone()).or_insert_with(|| {
            let texels = texels(image);
            let clear = texels.iter().filter(|texel| texel[3] < 16).count();
            let opaque = texels.iter().filter(|texel| texel[3] >= 240).count();
            if opaque == texels.len() {
                Alpha::Opaque
            } else if clear > 0 && opaque > 0 && 5 * (clear + opaque) >= 4 * texels.len() {
                Alpha::Cutout
            } else {
                Alpha::Translucent
            }
        })
    }

    /// Combines two images at the larger of their sizes. An absent one counts as white.
    pub fn pack(&mut self, packing: Packing, sources: [Option<Image>; 2]) -> Result<Image> {
        let key = (packing, sources);
        if let Some(image) = self.packed.get(&key) {
            return Ok(image.clone());
        }
        let [first, second] = key.1.clone().map(|image| image.unwrap_or_else(Image::white));
        let size = [0, 1].map(|axis| first.size()[axis].max(second.size()[axis]));
        let count = size[0] as usize * size[1] as usize;
        self.budget.reserve(count, 4)?;
        // An opacity map is greyscale, unless it has an alpha channel of its own.
        let opacity = if self.alpha(&second) == Alpha::Opaque { 1 } else { 3 };
        let mut pixels = Vec::with_capacity(4 * count);
        for y in 0..size[1] {
            for x in 0..size[0] {
                let (a, b) = (nearest(&first, [x, y], size), nearest(&second, [x, y], size));
                pixels.extend(match packing {
                    Packing::ColorAndOpacity => [a[0], a[1], a[2], b[opacity]],
                    Packing::RoughnessAndMetallic => [255, a[1], b[2], 255],
                });
            }
        }
        let image = Image::from_rgba8(first.name(), size, pixels).map_err(|it| invalid!("{it}"))?;
        self.packed.insert(key, image.clone());
        Ok(image)
    }
}

/// Whether an image is mostly the light blue of a normal map, and not a grey height map.
pub fn is_normal_map(image: &Image) -> bool {
    let texels = texels(image);
    let samples = texels.iter().step_by(texels.len() / 997 + 1);
    let blue = samples.clone().filter(|[r, g, b, _]| *b > r.midpoint(*g).saturating_add(30));
    2 * blue.count() > samples.count()
}

/// Empty for a compressed image, which is then taken to be opaque and white.
fn texels(image: &Image) -> &[[u8; 4]] {
    match image.pixels() {
        Pixels::Rgba8(bytes) => bytes.as_chunks().0,
        Pixels::Bc7(_) => &[],
    }
}

/// The texel at `at` when the image is stretched to `size`.
fn nearest(image: &Image, at: [u32; 2], size: [u32; 2]) -> [u8; 4] {
    let [width, height] = image.size();
    let (x, y) = (at[0] * width / size[0], at[1] * height / size[1]);
    texels(image).get((y * width + x) as usize).copied().unwrap_or([255; 4])
}
