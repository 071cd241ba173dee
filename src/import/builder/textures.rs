//! Finds the files that a model names, which are seldom where its author had them.

use std::collections::HashMap;
use std::sync::Arc;

use super::channels::Images;
use crate::import::error::{Context, Result, invalid};
use crate::import::image;
use crate::import::image::encoded::{EncodedImage, warn_if_invalid};
use crate::import::io::job::{Job, try_par_map};
use crate::import::io::limits::Budget;
use crate::import::io::uri::{Bytes, Resolver};
use crate::text::sanitize;

/// Images of these formats cannot be decoded, but often come with a copy that can.
const UNREADABLE: [&str; 6] = ["dds", "tif", "tiff", "psd", "exr", "gif"];
/// The formats that a copy may have.
const READABLE: [&str; 4] = ["png", "jpg", "jpeg", "tga"];
/// Where people and download sites put a model's images.
const USUAL_FOLDERS: [&str; 5] = ["textures", "texture", "maps", "images", "../textures"];

pub struct Textures<'a> {
    job: &'a Job<'a>,
    resolver: Resolver<'a>,
    encoded: Vec<EncodedImage<'a>>,
    by_path: HashMap<String, Option<usize>>,
    by_address: HashMap<usize, usize>,
}

impl<'a> Textures<'a> {
    pub fn new(job: &'a Job, model_bytes: usize) -> Self {
        let (by_path, by_address) = Default::default();
        let resolver = Resolver::new(job, model_bytes);
        Self { job, resolver, encoded: Vec::new(), by_path, by_address }
    }

    /// Where a file is, if anywhere: at its path, or under its name in one of the usual folders.
    pub fn find(&mut self, path: &str) -> Option<String> {
        let name = file_name(path);
        let stem = self.job.path.file_stem().unwrap_or_default().to_string_lossy();
        let (own_folder, unpacked) = (path.rsplit(['/', '\\']).nth(1), format!("{stem}.fbm"));
        let folders = own_folder.into_iter().chain([".", &stem, &unpacked]).chain(USUAL_FOLDERS);
        let elsewhere = folders.map(|folder| format!("./{folder}/{name}"));
        let mut places = std::iter::once(path.to_owned()).chain(elsewhere);
        places.find(|place| self.resolver.locate(place).is_ok_and(|found| !found.is_dir()))
    }

    /// Reads a file from wherever it is found.
    pub fn fetch(&mut self, path: &str) -> Result<Arc<Vec<u8>>> {
        let found = self.find(path);
        self.resolver.fetch(found.as_deref().unwrap_or(path))
    }

    /// Returns the index of an image file, or `None`, with a warning, if it is unusable.
    pub fn add_file(&mut self, path: &str) -> Result<Option<usize>> {
        if let Some(&known) = self.by_path.get(path) {
            return Ok(known);
        }
        let (stem, extension) = path.rsplit_once('.').unwrap_or((path, ""));
        let is_usable = !UNREADABLE.contains(&&*extension.to_ascii_lowercase());
        let found = self.find(path).filter(|_| is_usable).or_else(|| {
            READABLE.iter().find_map(|extension| self.find(&format!("{stem}.{extension}")))
        });
        let bytes = self.fetch(found.as_deref().unwrap_or(path));
        let index = self.add(path, bytes.map(Bytes::Fetched))?;
        self.by_path.insert(path.into(), index);
        Ok(index)
    }

    /// Like [`Self::add_file`], for an image that the model holds.
    pub fn add_embedded(&mut self, path: &str, bytes: &'a [u8]) -> Result<Option<usize>> {
        self.add(path, Ok(Bytes::Borrowed(bytes)))
    }

    /// Like [`Self::add_file`], for an image that has neither a path nor data.
    pub fn add_unnamed(&mut self) -> Result<Option<usize>> {
        let reason = invalid!("an image has no path; export it again with its textures embedded");
        warn_if_invalid(Err(reason), self.job)
    }

    fn add(&mut self, path: &str, bytes: Result<Bytes<'a>>) -> Result<Option<usize>> {
        let label = sanitize(path);
        let index = bytes.and_then(|bytes| {
            let address = bytes.as_ptr().addr();
            if let Some(&index) = self.by_address.get(&address) {
                return Ok(index);
            }
            let (header, name) = (image::header(&bytes)?, sanitize(file_name(path)));
            self.by_address.insert(address, self.encoded.len());
            let label = label.clone();
            self.encoded.push(EncodedImage { label, name, bytes, header, wants_mipmaps: true });
            Ok(self.encoded.len() - 1)
        });
        warn_if_invalid(index.context("image", &label), self.job)
    }

    pub(super) fn decode(self, job: &Job) -> Result<Images> {
        let budget = Budget::for_images(self.resolver.input_bytes());
        self.encoded.iter().try_for_each(|image| budget.reserve(image.cost() as usize, 1))?;
        let decoded = try_par_map(&self.encoded, job, |image| image.decode(job))?;
        Ok(Images::new(decoded, self.encoded.iter().map(EncodedImage::describe).collect(), budget))
    }
}

pub fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}
