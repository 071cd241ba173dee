//! An image between the reading of its header and its decoding.

use super::Header;
use crate::import::error::{Context, ReadError, Result};
use crate::import::info::ImageInfo;
use crate::import::io::{job::Job, uri::Bytes};
use crate::scene::Image;

/// An image with a valid header, not decoded yet.
pub struct EncodedImage<'a> {
    /// What messages call it.
    pub label: String,
    pub name: String,
    pub bytes: Bytes<'a>,
    pub header: Header,
    pub wants_mipmaps: bool,
}

impl EncodedImage<'_> {
    /// The memory that decoding it takes, in bytes.
    pub fn cost(&self) -> u64 {
        let Header { size: [width, height], bytes_per_pixel, .. } = self.header;
        u64::from(width) * u64::from(height) * bytes_per_pixel as u64 + self.bytes.len() as u64
    }

    pub fn describe(&self) -> ImageInfo {
        let Header { format, size, .. } = self.header;
        ImageInfo { name: self.name.clone(), format: format.into(), size }
    }

    /// Returns `None`, with a warning, if the image is damaged.
    pub fn decode(&self, job: &Job) -> Result<Option<Image>> {
        let image = super::decode(&self.name, &self.bytes, self.header, self.wants_mipmaps);
        warn_if_invalid(image.context("image", &self.label), job)
    }
}

/// A model can be shown without an image, so an invalid image is only a warning.
pub fn warn_if_invalid<T>(result: Result<T>, job: &Job) -> Result<Option<T>> {
    match result {
        Err(ReadError::Invalid(reason)) => {
            job.record_failed_image();
            job.warn(format!("{reason} (the model is shown without it)"));
            Ok(None)
        }
        other => other.map(Some),
    }
}
