//! Finds and decodes the images that textures use, and reads their samplers.

use std::collections::HashMap;

use super::buffers::View;
use super::schema::{self, Document, Uint, lookup};
use crate::import::error::{Context, Result, invalid};
use crate::import::image;
use crate::import::image::encoded::{EncodedImage, warn_if_invalid};
use crate::import::info::ImageInfo;
use crate::import::io::uri::{self, Bytes, Resolver};
use crate::import::io::{job::Job, limits::Budget};
use crate::scene::{Filter, Image, Sampler, Wrap};

/// The images that are used, without duplicates.
#[derive(Default)]
pub struct ImagePlan<'a> {
    pub encoded: Vec<EncodedImage<'a>>,
    /// For each image seen so far, its index in `encoded`, or `None` if it is unusable.
    by_image: HashMap<usize, Option<usize>>,
    by_address: HashMap<(usize, usize), usize>,
    by_texture: HashMap<usize, usize>,
    examined_bytes: usize,
}

/// The decoded images.
pub struct Images {
    decoded: Vec<Option<Image>>,
    by_texture: HashMap<usize, usize>,
}

impl<'a> ImagePlan<'a> {
    /// Reads the files and their headers, and checks that their pixels are within the limit.
    pub fn new(
        document: &Document,
        materials_used: &[bool],
        views: &'a [View],
        resolver: &mut Resolver,
        job: &Job,
    ) -> Result<Self> {
        let mut plan = Self::default();
        for (index, material) in document.materials.iter().enumerate() {
            for texture in material.textures.iter().filter(|_| materials_used[index]) {
                plan.add(texture.index, document, views, resolver, job)
                    .context("material", index)?;
            }
        }
        let budget = Budget::for_images(resolver.input_bytes());
        plan.encoded.iter().try_for_each(|image| budget.reserve(image.cost() as usize, 1))?;
        Ok(plan)
    }

    /// Gives a texture the first of its source images that is usable.
    fn add(
        &mut self,
        index: usize,
        document: &Document,
        views: &'a [View],
        resolver: &mut Resolver,
        job: &Job,
    ) -> Result<()> {
        let texture = lookup(&document.textures, index, "texture")?;
        let wants_mipmaps = sampler(document, texture)?.mipmap.is_some();
        if texture.sources().next().is_none() {
            job.warn(format!("texture {index} has no image of a supported kind"));
        }
        for source in texture.sources() {
            let image = lookup(&document.images, source, "image")?;
            if !self.by_image.contains_key(&source) {
                let label = uri::label(image.uri.as_deref(), source);
                let slot = self.open(image, &label, views, resolver).context("image", &label);
                self.by_image.insert(source, warn_if_invalid(slot, job)?);
            }
            if let Some(slot) = self.by_image[&source] {
                self.encoded[slot].wants_mipmaps |= wants_mipmaps;
                self.by_texture.insert(index, slot);
                break;
            }
        }
        Ok(())
    }

    /// Reads an image's header, and returns its index in `encoded`.
    fn open(
        &mut self,
        image: &schema::Image,
        label: &str,
        views: &'a [View],
        resolver: &mut Resolver,
    ) -> Result<usize> {
        let bytes = match (image.buffer_view, &image.uri) {
            (Some(view), _) => Bytes::Borrowed(lookup(views, view.get(), "buffer view")?.bytes()?),
            (None, Some(uri)) => Bytes::Fetched(resolver.fetch(uri)?),
            (None, None) => return Err(invalid!("it has neither a URI nor a buffer view")),
        };
        let address = (bytes.as_ptr().addr(), bytes.len());
        if let Some(&slot) = self.by_address.get(&address) {
            return Ok(slot);
        }
        // Views may overlap, and finding a header may scan a whole view, so limit the total work.
        self.examined_bytes += bytes.len();
        Budget::for_images(resolver.input_bytes()).reserve(self.examined_bytes, 1)?;
        let header = image::header(&bytes)?;
        let name = Some(image.name.0.clone()).filter(|name| !name.is_empty());
        let name = name.unwrap_or_else(|| format!("image {label}"));
        self.by_address.insert(address, self.encoded.len());
        let label = label.into();
        self.encoded.push(EncodedImage { label, name, bytes, header, wants_mipmaps: false });
        Ok(self.encoded.len() - 1)
    }

    pub fn describe(&self) -> Vec<ImageInfo> {
        self.encoded.iter().map(EncodedImage::describe).collect()
    }

    /// Takes the result of decoding each of `encoded`.
    pub fn finish(self, decoded: Vec<Option<Image>>) -> Images {
        Images { decoded, by_texture: self.by_texture }
    }
}

impl Images {
    pub fn of_texture(&self, index: usize) -> Option<Image> {
        self.decoded[*self.by_texture.get(&index)?].clone()
    }
}

/// Reads a texture's sampler. A code that glTF does not define gives the default.
pub fn sampler(document: &Document, texture: &schema::Texture) -> Result<Sampler> {
    use Filter::{Linear, Nearest};
    let Some(index) = texture.sampler else { return Ok(Sampler::default()) };
    let raw = lookup(&document.samplers, index.get(), "sampler")?;
    let code = |code: Option<Uint>| code.map_or(0, Uint::get);
    let (minify, mipmap) = match code(raw.min_filter) {
        9728 => (Nearest, None),
        9729 => (Linear, None),
        9984 => (Nearest, Some(Nearest)),
        9985 => (Linear, Some(Nearest)),
        9986 => (Nearest, Some(Linear)),
        _ => (Linear, Some(Linear)),
    };
    let wrap = [raw.wrap_s, raw.wrap_t].map(|wrap| match code(wrap) {
        33071 => Wrap::Clamp,
        33648 => Wrap::Mirror,
        _ => Wrap::Repeat,
    });
    let magnify = if code(raw.mag_filter) == 9728 { Nearest } else { Linear };
    Ok(Sampler { magnify, minify, mipmap, wrap })
}
