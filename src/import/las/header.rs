//! The public header block and the variable-length records (ASPRS LAS 1.4 R15, sections 2.4 and 2.5).

use bytemuck::Pod;
use glam::DVec3;

use crate::import::builder::FETCH_AGAIN;
use crate::import::error::{ReadError, Result, ensure, invalid};
use crate::text::sanitize;

/// For each point format: the length of a record, and where its colour is.
const FORMATS: [(usize, Option<usize>); 11] = [
    (20, None),
    (28, None),
    (26, Some(20)),
    (34, Some(28)),
    (57, None),
    (63, Some(28)),
    (30, None),
    (36, Some(30)),
    (38, Some(30)),
    (59, None),
    (67, Some(30)),
];

pub struct Header<'a> {
    pub generator: String,
    pub points_start: usize,
    pub point_count: usize,
    pub record_bytes: usize,
    pub color_at: Option<usize>,
    /// In the byte of a record's flags.
    pub withheld_bit: u8,
    pub is_compressed: bool,
    pub scale: DVec3,
    pub offset: DVec3,
    /// Each one's user, number and contents.
    records: Vec<(&'a [u8], u16, &'a [u8])>,
}

pub fn cut_short() -> ReadError {
    invalid!("the file is cut short; {FETCH_AGAIN}")
}

pub fn slice(bytes: &[u8], at: usize, length: usize) -> Result<&[u8]> {
    bytes.get(at..).and_then(|rest| rest.get(..length)).ok_or_else(cut_short)
}

/// A little-endian value, as every supported processor has them.
pub fn field<T: Pod>(bytes: &[u8], at: usize) -> Result<T> {
    slice(bytes, at, size_of::<T>()).map(bytemuck::pod_read_unaligned)
}

fn until_nul(bytes: &[u8]) -> &[u8] {
    bytes.split(|&byte| byte == 0).next().unwrap_or_default()
}

impl<'a> Header<'a> {
    pub fn parse(file: &'a [u8]) -> Result<Self> {
        ensure!(file.starts_with(b"LASF"), "it does not start as a LAS file does; {FETCH_AGAIN}");
        let ([major, minor], format) = (field::<[u8; 2]>(file, 24)?, field::<u8>(file, 104)?);
        ensure!(major == 1, "it is of LAS {major}.{minor}, and only version 1 is known");
        let &(least_bytes, color_at) = (FORMATS.get(usize::from(format & 0x3F)))
            .ok_or_else(|| invalid!("{} is not a LAS point format", format & 0x3F))?;
        let record_bytes = field::<u16>(file, 105)?.into();
        ensure!(record_bytes >= least_bytes, "its points are too short for their format");
        let header_bytes = usize::from(field::<u16>(file, 94)?);
        let is_extended = minor >= 4 && header_bytes >= 375;
        let count = if is_extended { field::<u64>(file, 247)? } else { 0 };
        let count = if count > 0 { count } else { field::<u32>(file, 107)?.into() };
        let mut header = Self {
            generator: sanitize(String::from_utf8_lossy(until_nul(slice(file, 58, 32)?)).trim()),
            points_start: field::<u32>(file, 96)? as usize,
            point_count: count.try_into().unwrap_or(usize::MAX),
            record_bytes,
            color_at,
            withheld_bit: if format & 0x3F < 6 { 1 << 7 } else { 1 << 2 },
            is_compressed: format & 0xC0 != 0,
            scale: field::<[f64; 3]>(file, 131)?.into(),
            offset: field::<[f64; 3]>(file, 155)?.into(),
            records: Vec::new(),
        };
        let is_usable = header.scale.is_finite() && header.offset.is_finite();
        ensure!(is_usable, "its scale or its offset is not a finite number");
        header.add_records(
            slice(file, 0, header.points_start)?,
            header_bytes,
            field(file, 100)?,
            2,
        );
        if is_extended {
            header.add_records(file, field::<u64>(file, 235)? as usize, field(file, 243)?, 8);
        }
        Ok(header)
    }

    /// Writers miscount them, so it takes as many as fit.
    fn add_records(&mut self, bytes: &'a [u8], at: usize, count: u32, length_bytes: usize) {
        let mut rest = bytes.get(at..).unwrap_or_default();
        let next = || {
            let (head, tail) = rest.split_at_checked(52 + length_bytes)?;
            let length =
                head[20..][..length_bytes].iter().rfold(0, |sum, &it| sum << 8 | usize::from(it));
            let (contents, tail) = tail.split_at_checked(length)?;
            rest = tail;
            Some((until_nul(&head[2..18]), u16::from_le_bytes([head[18], head[19]]), contents))
        };
        self.records.extend(std::iter::from_fn(next).take(count as usize));
    }

    pub fn record(&self, user: &str, number: u16) -> Option<&'a [u8]> {
        self.records.iter().find(|it| (it.0, it.1) == (user.as_bytes(), number)).map(|it| it.2)
    }
}
