//! Finds the images that textures use, sizes them up, and decodes them.

use std::collections::HashMap;

use super::buffers::{Bytes, View};
use super::schema::{self, Document, Whole, pick};
use crate::import::error::{Fault, Result, Within, invalid};
use crate::import::image::{self, Header};
use crate::import::info::ImageInfo;
use crate::import::io::job::Job;
use crate::import::io::limits::Budget;
use crate::import::io::uri::{self, Resolver};
use crate::scene::{Filter, Image, Sampler, Wrap};

/// An image whose header is sound.
pub struct Encoded<'a> {
    /// Its number and URI, for messages.
    label: String,
    name: String,
    bytes: Bytes<'a>,
    header: Header,
    wants_mipmaps: bool,
}

/// The images that are used, each once however many times the file names it.
#[derive(Default)]
pub struct ImagePlan<'a> {
    pub encoded: Vec<Encoded<'a>>,
    /// Into `encoded`, for each image that was looked at; `None` if it is unusable.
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
                    .within("material", index)?;
            }
        }
        let budget = Budget::for_images(resolver.input_bytes());
        plan.encoded.iter().try_for_each(|image| budget.spend(image.cost() as usize, 1))?;
        Ok(plan)
    }

    /// Gives a texture the first of its sources that is usable.
    fn add(
        &mut self,
        index: usize,
        document: &Document,
        views: &'a [View],
        resolver: &mut Resolver,
        job: &Job,
    ) -> Result<()> {
        let texture = pick(&document.textures, index, "texture")?;
        let wants_mipmaps = sampler(document, texture)?.mipmap.is_some();
        if texture.sources().next().is_none() {
            job.warn(format!("texture {index} has no image of a supported kind"));
        }
        for source in texture.sources() {
            let image = pick(&document.images, source, "image")?;
            if !self.by_image.contains_key(&source) {
                let label = uri::label(image.uri.as_deref(), source);
                let place =
                    excuse(self.open(image, &label, views, resolver).within("image", &label), job)?;
                self.by_image.insert(source, place);
            }
            if let Some(place) = self.by_image[&source] {
                self.encoded[place].wants_mipmaps |= wants_mipmaps;
                self.by_texture.insert(index, place);
                break;
            }
        }
        Ok(())
    }

    /// Its place in `encoded`.
    fn open(
        &mut self,
        image: &schema::Image,
        label: &str,
        views: &'a [View],
        resolver: &mut Resolver,
    ) -> Result<usize> {
        let bytes = match (image.buffer_view, &image.uri) {
            (Some(view), _) => Bytes::Within(pick(views, view.get(), "buffer view")?.bytes()?),
            (None, Some(uri)) => Bytes::Fetched(resolver.fetch(uri)?),
            (None, None) => return Err(invalid!("it has neither a URI nor a buffer view")),
        };
        let address = (bytes.as_ptr().addr(), bytes.len());
        if let Some(&place) = self.by_address.get(&address) {
            return Ok(place);
        }
        // Views may overlap, and finding a header may take a pass over all of one.
        self.examined_bytes += bytes.len();
        Budget::for_images(resolver.input_bytes()).spend(self.examined_bytes, 1)?;
        let header = image::header(&bytes)?;
        let name = Some(image.name.0.clone()).filter(|name| !name.is_empty());
        let name = name.unwrap_or_else(|| format!("image {label}"));
        self.by_address.insert(address, self.encoded.len());
        self.encoded.push(Encoded {
            label: label.into(),
            name,
            bytes,
            header,
            wants_mipmaps: false,
        });
        Ok(self.encoded.len() - 1)
    }

    pub fn describe(&self) -> Vec<ImageInfo> {
        let describe = |Encoded { name, header, .. }: &Encoded| ImageInfo {
            name: name.clone(),
            format: header.format.into(),
            size: header.size,
        };
        self.encoded.iter().map(describe).collect()
    }

    /// Takes what each of `encoded` decoded to.
    pub fn finish(self, decoded: Vec<Option<Image>>) -> Images {
        Images { decoded, by_texture: self.by_texture }
    }
}

impl Images {
    pub fn of_texture(&self, index: usize) -> Option<Image> {
        self.decoded[*self.by_texture.get(&index)?].clone()
    }
}

/// A model still shows without an image, so a fault in one is only a warning.
fn excuse<T>(result: Result<T>, job: &Job) -> Result<Option<T>> {
    match result {
        Err(Fault::Invalid(reason)) => {
            job.note_lost_image();
            job.warn(format!("{reason} (the model is shown without it)"));
            Ok(None)
        }
        other => other.map(Some),
    }
}

impl Encoded<'_> {
    /// The bytes that decoding it takes.
    pub fn cost(&self) -> u64 {
        let Header { size: [width, height], depth, .. } = self.header;
        u64::from(width) * u64::from(height) * depth as u64 + self.bytes.len() as u64
    }

    /// `None`, with a warning, if it is damaged.
    pub fn decode(&self, job: &Job) -> Result<Option<Image>> {
        let image = image::decode(&self.name, &self.bytes, self.header, self.wants_mipmaps);
        excuse(image.within("image", &self.label), job)
    }
}

/// A code that glTF does not define counts as none.
pub fn sampler(document: &Document, texture: &schema::Texture) -> Result<Sampler> {
    use Filter::{Linear, Nearest};
    let Some(index) = texture.sampler else { return Ok(Sampler::default()) };
    let written = pick(&document.samplers, index.get(), "sampler")?;
    let code = |code: Option<Whole>| code.map_or(0, Whole::get);
    let (minify, mipmap) = match code(written.min_filter) {
        9728 => (Nearest, None),
        9729 => (Linear, None),
        9984 => (Nearest, Some(Nearest)),
        9985 => (Linear, Some(Nearest)),
        9986 => (Nearest, Some(Linear)),
        _ => (Linear, Some(Linear)),
    };
    let wrap = [written.wrap_s, written.wrap_t].map(|wrap| match code(wrap) {
        33071 => Wrap::Clamp,
        33648 => Wrap::Mirror,
        _ => Wrap::Repeat,
    });
    let magnify = if code(written.mag_filter) == 9728 { Nearest } else { Linear };
    Ok(Sampler { magnify, minify, mipmap, wrap })
}
