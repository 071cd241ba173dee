//! Decompresses a LAZ file's points, a chunk to a thread. The decoder allocates whatever a file
//! asks for, so each count and length is checked first.

use std::io::Cursor;

use laz::laszip::ChunkTable;
use laz::record::{
    LayeredPointRecordDecompressor, RecordDecompressor, SequentialPointRecordDecompressor,
};
use laz::{LazItemType, LazVlr};

use super::header::{Header, cut_short, field, slice};
use crate::import::error::{Result, catch_panic, damaged, ensure, invalid};
use crate::import::io::job::{Job, try_par_map};

/// LASzip's kinds of compressor.
const UNCHUNKED: u16 = 1;
const LAYERED: u16 = 3;
const MAX_RECORD_BYTES: usize = 1024;
const MAX_ITEMS: usize = 8;
/// So many keep every core busy, and take little memory.
const CHUNKS_AT_ONCE: usize = 64;

struct Chunk<'a> {
    bytes: &'a [u8],
    points: usize,
}

/// Gives `take` all the records, in order, some at a time.
pub fn decompress(
    file: &[u8],
    header: &Header,
    job: &Job,
    mut take: impl FnMut(&[u8]),
) -> Result<()> {
    let record = (header.record(LazVlr::USER_ID, LazVlr::RECORD_ID))
        .ok_or_else(|| invalid!("its points are compressed, but it does not say how"))?;
    let layout = LazVlr::from_buffer(record).map_err(|cause| damaged("LAZ", cause))?;
    let item_bytes: usize = layout.items().iter().map(|item| usize::from(item.size())).sum();
    let is_sane = item_bytes <= MAX_RECORD_BYTES && layout.items().len() <= MAX_ITEMS;
    ensure!(is_sane && item_bytes == header.record_bytes, "its LAZ fields do not make up a point");
    let kind = field::<u16>(record, 0)?;
    let chunks = match kind {
        UNCHUNKED => {
            vec![Chunk { bytes: &file[header.points_start..], points: header.point_count }]
        }
        _ => catch_panic("LAZ", || chunks(file, header, &layout))?,
    };
    for some in chunks.chunks(CHUNKS_AT_ONCE) {
        let decode =
            |chunk: &Chunk| catch_panic("LAZ", || decode(chunk, &layout, kind, header, job));
        try_par_map(some, job, decode)?.iter().for_each(|records| take(records));
    }
    Ok(())
}

fn chunks<'a>(file: &'a [u8], header: &Header, layout: &LazVlr) -> Result<Vec<Chunk<'a>>> {
    let mut table_at = field::<i64>(file, header.points_start)?;
    // A writer that could not seek leaves it at the end.
    if table_at <= header.points_start as i64 {
        table_at = field(file, file.len() - 8)?;
    }
    let table =
        usize::try_from(table_at).ok().and_then(|at| file.get(at..)).ok_or_else(cut_short)?;
    let count = field::<u32>(table, 4)? as usize;
    ensure!(count <= file.len() / header.record_bytes, "it cannot hold its {count} LAZ chunks");
    let varies = layout.uses_variable_size_chunks();
    let table =
        ChunkTable::read(&mut Cursor::new(table), varies).map_err(|it| damaged("LAZ", it))?;

    let (mut chunks, mut at, mut left) = (Vec::new(), header.points_start + 8, header.point_count);
    for entry in &table {
        let points = if varies { entry.point_count } else { layout.chunk_size().into() };
        let (bytes, points) =
            (slice(file, at, entry.byte_count as usize)?, left.min(points as usize));
        chunks.extend((points > 0).then_some(Chunk { bytes, points }));
        (at, left) = (at + bytes.len(), left - points);
    }
    ensure!(left == 0, "its LAZ chunks lack {left} of its {} points", header.point_count);
    Ok(chunks)
}

fn decode(
    chunk: &Chunk,
    layout: &LazVlr,
    kind: u16,
    header: &Header,
    job: &Job,
) -> Result<Vec<u8>> {
    let source = Cursor::new(chunk.bytes);
    let mut decoder: Box<dyn RecordDecompressor<_>> = if kind == LAYERED {
        check_layers(chunk.bytes, layout, header.record_bytes)?;
        Box::new(LayeredPointRecordDecompressor::new(source))
    } else {
        Box::new(SequentialPointRecordDecompressor::new(source))
    };
    decoder.set_fields_from(layout.items()).map_err(|cause| damaged("LAZ", cause))?;
    ensure!(decoder.record_size() == header.record_bytes, "its LAZ fields have the wrong sizes");
    let mut records = vec![0; chunk.points * header.record_bytes];
    for record in records.chunks_mut(header.record_bytes) {
        job.check_cancelled()?;
        decoder.decompress_next(record).map_err(|cause| damaged("LAZ", cause))?;
    }
    Ok(records)
}

/// A chunk is its first point, its count, the length of each layer, and then the layers.
fn check_layers(chunk: &[u8], layout: &LazVlr, record_bytes: usize) -> Result<()> {
    let layers = layout.items().iter().map(|item| match item.item_type() {
        LazItemType::Point14 => 9,
        LazItemType::RGBNIR14 => 2,
        LazItemType::Byte14(count) => count.into(),
        _ => 1,
    });
    let lengths = slice(chunk, record_bytes + 4, 4 * layers.sum::<usize>())?.as_chunks().0;
    let total: u64 = lengths.iter().map(|&length| u64::from(u32::from_le_bytes(length))).sum();
    ensure!(total <= chunk.len() as u64, "a LAZ chunk is shorter than its layers");
    Ok(())
}
