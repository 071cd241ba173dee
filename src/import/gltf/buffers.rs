//! Buffers, and the views into them.

use std::ops::{Deref, Range};
use std::sync::{Arc, OnceLock};

use super::meshopt;
use super::schema::{self, Document, Packed, Whole, pick};
use crate::import::error::{Fault, Result, Within, ensure, invalid};
use crate::import::io::limits::Budget;
use crate::import::io::uri::{self, Resolver};

/// Bytes of the model's own file, or ones that a URI led to.
pub enum Bytes<'a> {
    Within(&'a [u8]),
    Fetched(Arc<Vec<u8>>),
}

impl Deref for Bytes<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Within(bytes) => bytes,
            Self::Fetched(bytes) => bytes,
        }
    }
}

/// Every buffer. One that only stands in for compressed views is `None`.
pub fn fetch<'a>(
    document: &Document,
    mut binary_chunk: Option<&'a [u8]>,
    resolver: &mut Resolver,
) -> Result<Vec<Option<Bytes<'a>>>> {
    let mut fetch_one = |buffer: &schema::Buffer| {
        let meshopt = buffer.extensions.as_ref().and_then(|it| it.meshopt.as_ref());
        if meshopt.is_some_and(|meshopt| meshopt.fallback) {
            return Ok(None);
        }
        let bytes = match buffer.uri.as_deref().filter(|uri| !uri.is_empty()) {
            Some(uri) => Some(Bytes::Fetched(resolver.fetch(uri)?)),
            None => binary_chunk.take().map(Bytes::Within),
        };
        let wanted = buffer.byte_length.get();
        let size = bytes.as_ref().map_or(wanted, |bytes| bytes.len());
        // Some writers count padding that they do not write. Views are held to the true size.
        ensure!(
            size.next_multiple_of(4) >= wanted,
            "it is cut short at {size} of {wanted} bytes; download or export it again"
        );
        Ok(bytes)
    };
    (document.buffers.iter().enumerate())
        .map(|(index, it)| fetch_one(it).within("buffer", uri::label(it.uri.as_deref(), index)))
        .collect()
}

/// A run of bytes that is known to lie within its buffer.
pub struct View<'a> {
    /// Of the bytes that [`Self::bytes`] gives.
    pub length: usize,
    /// Zero if its elements are tightly packed.
    pub stride: usize,
    stored: &'a [u8],
    packed: Option<&'a Packed>,
    unpacked: OnceLock<Option<Vec<u8>>>,
}

impl<'a> View<'a> {
    pub fn all(
        document: &'a Document,
        buffers: &'a [Option<Bytes>],
        budget: &Budget,
    ) -> Result<Vec<Self>> {
        (document.buffer_views.iter().enumerate())
            .map(|(index, view)| Self::new(view, buffers, budget).within("buffer view", index))
            .collect()
    }

    fn new(view: &'a schema::View, buffers: &'a [Option<Bytes>], budget: &Budget) -> Result<Self> {
        let slice = |index: Whole, offset: Whole, length: Whole| {
            let index = index.get();
            let buffer = (pick(buffers, index, "buffer")?.as_ref())
                .ok_or_else(|| invalid!("buffer {index} is missing: it has no URI and no chunk"))?;
            let range = span(offset.get(), 1, 0, length.get(), buffer.len())?;
            Ok::<_, Fault>(&buffer[range])
        };
        let packed = view.extensions.as_ref().and_then(|it| it.meshopt.as_deref());
        let (stored, length) = match packed {
            Some(packed) => {
                meshopt::check(packed)?;
                let (count, stride) = (packed.count.get(), packed.byte_stride.get());
                budget.spend(count, stride)?;
                (slice(packed.buffer, packed.byte_offset, packed.byte_length)?, count * stride)
            }
            None => {
                (slice(view.buffer, view.byte_offset, view.byte_length)?, view.byte_length.get())
            }
        };
        let stride = view.byte_stride.get();
        Ok(Self { length, stride, stored, packed, unpacked: OnceLock::new() })
    }

    /// Its contents, which are decompressed when they are first asked for.
    pub fn bytes(&self) -> Result<&[u8]> {
        let Some(packed) = self.packed else { return Ok(self.stored) };
        let unpacked = self.unpacked.get_or_init(|| meshopt::decode(packed, self.stored));
        unpacked.as_deref().ok_or_else(|| invalid!("its meshopt data is damaged"))
    }
}

/// The bytes of `count` elements of `size`, `stride` apart, if they lie within `available`.
pub fn span(
    offset: usize,
    count: usize,
    stride: usize,
    size: usize,
    available: usize,
) -> Result<Range<usize>> {
    let length =
        count.checked_sub(1).map_or(0, |gaps| gaps as u128 * stride as u128 + size as u128);
    let end = offset as u128 + length;
    ensure!(end <= available as u128, "it exceeds its data: it needs {end} bytes of {available}");
    Ok(offset..end as usize)
}
