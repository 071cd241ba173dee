//! Reads the rows of an element, from text or from binary data.

use std::ops::Range;

use super::header::{Element, Encoding, Scalar};
use crate::import::builder::{FETCH_AGAIN, text};
use crate::import::error::{Context, Result, ensure, invalid};
use crate::import::io::job::Job;
use crate::import::io::limits::{self, MAX_LIST_LENGTH};

pub enum Source<'a> {
    Text(Box<dyn Iterator<Item = (usize, &'a str)> + 'a>),
    Binary { file: &'a [u8], at: usize, encoding: Encoding },
}

/// The values of one vertex, face or other element.
#[derive(Default)]
pub struct Row {
    values: Vec<f64>,
    /// Where each property is in `values`.
    ranges: Vec<Range<usize>>,
}

impl Row {
    pub fn list(&self, property: usize) -> &[f64] {
        &self.values[self.ranges[property].clone()]
    }

    pub fn scalar(&self, property: usize) -> f64 {
        self.list(property).first().copied().unwrap_or(0.0)
    }

    fn fill(
        &mut self,
        element: &Element,
        mut next: impl FnMut(Scalar) -> Result<f64>,
    ) -> Result<()> {
        self.values.clear();
        self.ranges.clear();
        for property in &element.properties {
            let (start, length) = (self.values.len(), property.length.map_or(Ok(1.0), &mut next)?);
            ensure!(length >= 0.0 && length.fract() == 0.0, "{length} is not the length of a list");
            // The length is not trusted: memory grows only as values are found.
            for _ in 0..length as u64 {
                self.values.push(next(property.scalar)?);
                limits::check(self.values.len() as u64, MAX_LIST_LENGTH as u64, "values in a row")?;
            }
            self.ranges.push(start..self.values.len());
        }
        Ok(())
    }
}

impl Source<'_> {
    /// Calls `visit` with each row. An error says which row it was, and where in the file.
    pub fn read(
        &mut self,
        element: &Element,
        job: &Job,
        mut visit: impl FnMut(&Row) -> Result<()>,
    ) -> Result<()> {
        let Element { name, count, properties } = element;
        let mut row = Row::default();
        for index in (0..*count).take_while(|_| !properties.is_empty()) {
            job.check_cancelled()?;
            let cut_short = || invalid!("the file is cut short of its {count} rows; {FETCH_AGAIN}");
            let (unit, place, filled) = match self {
                Self::Text(lines) => {
                    let (number, line) = lines.next().ok_or_else(cut_short).context(name, index)?;
                    let mut words = line.split_whitespace();
                    let missing = || invalid!("it has fewer values than the header declares");
                    let next = |_| text::number(words.next().ok_or_else(missing)?);
                    ("PLY line", number, row.fill(element, next))
                }
                Self::Binary { file, at, encoding } => {
                    let start = *at;
                    let next = |scalar: Scalar| {
                        let bytes = file.get(*at..*at + scalar.size()).ok_or_else(cut_short)?;
                        *at += bytes.len();
                        Ok(decode(bytes, scalar, *encoding))
                    };
                    ("PLY byte", start, row.fill(element, next))
                }
            };
            filled.and_then(|()| visit(&row)).context(name, index).context(unit, place)?;
        }
        Ok(())
    }
}

fn decode(bytes: &[u8], scalar: Scalar, encoding: Encoding) -> f64 {
    let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
    let bits = match encoding {
        Encoding::BigEndian => bytes.iter().fold(0, append),
        _ => bytes.iter().rfold(0, append),
    };
    match scalar {
        Scalar::Unsigned(_) => bits as f64,
        Scalar::Signed(size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
        Scalar::F32 => f32::from_bits(bits as u32).into(),
        Scalar::F64 => f64::from_bits(bits),
    }
}
