//! Finds the images that textures use, sizes them up, and decodes them.

use std::collections::HashMap;
use std::io::Cursor;

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::buffers::{Bytes, View};
use super::error::{Fault, Result, Within, contain, damaged, ensure, invalid};
use super::info::ImageInfo;
use super::job::Job;
#[cfg(feature = "basisu")]
use super::ktx;
use super::limits::{Budget, IMAGE_SIDE};
use super::materials;
use super::schema::{self, Document, pick};
use super::uri::{self, Resolver};
use crate::scene::Image;
use crate::scene::Pixels;

/// An image whose header is sound.
pub(super) struct Encoded<'a> {
    /// Its number and URI, for messages.
    label: String,
    name: String,
    bytes: Bytes<'a>,
    header: Header,
    wants_mipmaps: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub format: &'static str,
    pub size: [u32; 2],
    /// The most bytes that a pixel takes while it is decoded.
    pub depth: usize,
}

/// The images that are used, each once however many times the file names it.
#[derive(Default)]
pub(super) struct ImagePlan<'a> {
    pub encoded: Vec<Encoded<'a>>,
    /// Into `encoded`, for each image that was looked at; `None` if it is unusable.
    by_image: HashMap<usize, Option<usize>>,
    by_address: HashMap<(usize, usize), usize>,
    by_texture: HashMap<usize, usize>,
    examined_bytes: usize,
}

/// The decoded images.
pub(super) struct Images {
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
            for texture in material.textures().filter(|_| materials_used[index]) {
                plan.add(texture, document, views, resolver, job).within("material", index)?;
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
        let wants_mipmaps = materials::sampler(document, texture)?.mipmap.is_some();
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
        let header = header(&bytes)?;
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
        let Header { format, size, .. } = self.header;
        let pixels = contain(format, || {
            #[cfg(feature = "basisu")]
            if self.bytes.starts_with(KTX2) {
                return ktx::transcode(&self.bytes, self.wants_mipmaps);
            }
            ensure!(format != "JPEG" || jpeg_ends(&self.bytes), "its JPEG data is cut short");
            let image = DynamicImage::from_decoder(decoder(&self.bytes)?.1);
            Ok(Pixels::Rgba8(image.map_err(|it| damaged(format, it))?.into_rgba8().into_raw()))
        });
        let image = pixels.and_then(|pixels| {
            Image::new(&self.name, size, pixels).map_err(|it| damaged(format, it))
        });
        excuse(image.within("image", &self.label), job)
    }
}

const KTX2: &[u8] = b"\xABKTX 20\xBB";

fn header(bytes: &[u8]) -> Result<Header> {
    let header = contain("image", || {
        #[cfg(feature = "basisu")]
        if bytes.starts_with(KTX2) {
            return ktx::header(bytes);
        }
        let (format, decoder) = decoder(bytes)?;
        let depth = usize::from(decoder.color_type().bytes_per_pixel()).max(4);
        Ok(Header { format, size: decoder.dimensions().into(), depth })
    })?;
    let [width, height] = header.size;
    ensure!(
        width.max(height) <= IMAGE_SIDE,
        "it is {width}x{height}, past the limit of {IMAGE_SIDE} pixels a side; scale it down"
    );
    Ok(header)
}

/// Goes by content, whatever the file's name or media type say.
fn decoder(bytes: &[u8]) -> Result<(&'static str, impl ImageDecoder)> {
    /// For a decoder's own needs, such as a compressed colour profile.
    const SCRATCH_BYTES: u64 = 64 << 20;
    ensure!(!bytes.starts_with(KTX2), "it is KTX2; build with the cargo feature `basisu`");
    let (name, format) = match image::guess_format(bytes) {
        Ok(format @ ImageFormat::Png) => ("PNG", format),
        Ok(format @ ImageFormat::Jpeg) => ("JPEG", format),
        Ok(format @ ImageFormat::WebP) => {
            ensure!(cfg!(feature = "webp"), "it is WebP; build with the cargo feature `webp`");
            ("WebP", format)
        }
        _ => return Err(invalid!("it is damaged, or not PNG, JPEG, WebP or KTX2")),
    };
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(SCRATCH_BYTES);
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    reader.limits(limits);
    Ok((name, reader.into_decoder().map_err(|error| damaged(name, error))?))
}

/// Whether the end marker follows the picture. The decoder fills what is missing with grey.
fn jpeg_ends(file: &[u8]) -> bool {
    // The segments before the first scan may hold a thumbnail, with an end marker of its own.
    let mut rest = file.get(2..).unwrap_or_default();
    while let [0xFF, 0xC0..=0xCF | 0xDB..=0xFE, high, low, ..] = *rest {
        rest = rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..).unwrap_or_default();
    }
    rest.windows(2).rev().any(|marker| marker == [0xFF, 0xD9])
}
