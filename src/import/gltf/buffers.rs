//! Buffers and buffer views.

use std::ops::Range;
use std::sync::OnceLock;

use super::meshopt;
use super::schema::{self, Document, MeshoptView, Uint, lookup};
use crate::import::error::{Context, ReadError, Result, ensure, invalid};
use crate::import::io::limits::Budget;
use crate::import::io::uri::{self, Bytes, Resolver};

/// Loads every buffer. A meshopt fallback buffer, which holds no data, is `None`.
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
            None => binary_chunk.take().map(Bytes::Borrowed),
        };
        let wanted = buffer.byte_length.get();
        let size = bytes.as_ref().map_or(wanted, |bytes| bytes.len());
        // Some exporters count padding that they omit. Views are checked against the real size.
        ensure!(
            size.next_multiple_of(4) >= wanted,
            "it is cut short at {size} of {wanted} bytes; download or export it again"
        );
        Ok(bytes)
    };
    (document.buffers.iter().enumerate())
        .map(|(index, it)| fetch_one(it).context("buffer", uri::label(it.uri.as_deref(), index)))
        .collect()
}

/// A byte range that has been checked to lie within its buffer.
pub struct View<'a> {
    /// The length after decompression.
    pub length: usize,
    /// Zero if its elements are tightly packed.
    pub stride: usize,
    stored: &'a [u8],
    encoded: Option<&'a MeshoptView>,
    decoded: OnceLock<Option<Vec<u8>>>,
}

impl<'a> View<'a> {
    pub fn all(
        document: &'a Document,
        buffers: &'a [Option<Bytes>],
        budget: &Budget,
    ) -> Result<Vec<Self>> {
        (document.buffer_views.iter().enumerate())
            .map(|(index, view)| Self::new(view, buffers, budget).context("buffer view", index))
            .collect()
    }

    fn new(view: &'a schema::View, buffers: &'a [Option<Bytes>], budget: &Budget) -> Result<Self> {
        let slice = |index: Uint, offset: Uint, length: Uint| {
            if length.get() == 0 {
                return Ok(&[][..]);
            }
            let index = index.get();
            let buffer = (lookup(buffers, index, "buffer")?.as_ref())
                .ok_or_else(|| invalid!("buffer {index} is missing: it has no URI and no chunk"))?;
            let range = checked_range(offset.get(), 1, 0, length.get(), buffer.len())?;
            Ok::<_, ReadError>(&buffer[range])
        };
        let encoded = view.extensions.as_ref().and_then(|it| it.meshopt.as_deref());
        let (stored, length) = match encoded {
            Some(encoded) => {
                meshopt::check(encoded)?;
                let (count, stride) = (encoded.count.get(), encoded.byte_stride.get());
                budget.reserve(count, stride)?;
                (slice(encoded.buffer, encoded.byte_offset, encoded.byte_length)?, count * stride)
            }
            None => {
                (slice(view.buffer, view.byte_offset, view.byte_length)?, view.byte_length.get())
            }
        };
        let stride = view.byte_stride.get();
        Ok(Self { length, stride, stored, encoded, decoded: OnceLock::new() })
    }

    /// Returns its contents, decompressing them on first use.
    pub fn bytes(&self) -> Result<&[u8]> {
        let Some(encoded) = self.encoded else { return Ok(self.stored) };
        let decoded = self.decoded.get_or_init(|| meshopt::decode(encoded, self.stored));
        decoded.as_deref().ok_or_else(|| invalid!("its meshopt data is damaged"))
    }
}

/// The byte range of `count` elements of `size`, `stride` apart, which must fit in `available`.
pub fn checked_range(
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
