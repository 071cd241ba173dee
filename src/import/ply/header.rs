//! The header, which declares the file's elements and their properties.

use crate::import::builder::{FETCH_AGAIN, text};
use crate::import::error::{Context, Result, ensure, invalid};
use crate::text::sanitize;

/// Far more than any real header, with all its comments.
const MAX_HEADER_BYTES: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scalar {
    /// Each integer has its size in bytes.
    Signed(usize),
    Unsigned(usize),
    F32,
    F64,
}

impl Scalar {
    fn parse(name: &str) -> Result<Self> {
        Ok(match name {
            "char" | "int8" => Self::Signed(1),
            "uchar" | "uint8" => Self::Unsigned(1),
            "short" | "int16" => Self::Signed(2),
            "ushort" | "uint16" => Self::Unsigned(2),
            "int" | "int32" => Self::Signed(4),
            "uint" | "uint32" => Self::Unsigned(4),
            "int64" => Self::Signed(8),
            "uint64" => Self::Unsigned(8),
            "float" | "float32" => Self::F32,
            "double" | "float64" => Self::F64,
            _ => return Err(invalid!("\"{}\" is not a property type", sanitize(name))),
        })
    }

    pub fn size(self) -> usize {
        match self {
            Self::Signed(size) | Self::Unsigned(size) => size,
            Self::F32 => 4,
            Self::F64 => 8,
        }
    }
}

pub struct Property {
    pub name: String,
    /// For a list, the type of its length.
    pub length: Option<Scalar>,
    pub scalar: Scalar,
}

pub struct Element {
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
}

impl Element {
    /// The index of the first property that has one of these names.
    pub fn find(&self, names: &[&str]) -> Option<usize> {
        self.properties.iter().position(|property| names.contains(&property.name.as_str()))
    }
}

pub struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    pub comments: Vec<String>,
    /// Where the data starts.
    pub bytes: usize,
    pub lines: usize,
}

impl Header {
    pub fn parse(file: &[u8]) -> Result<Self> {
        let bytes = length(&file[..file.len().min(MAX_HEADER_BYTES)])
            .ok_or_else(|| invalid!("its PLY header has no `end_header` line; {FETCH_AGAIN}"))?;
        let (elements, comments) = Default::default();
        let mut header = Self { encoding: Encoding::Text, elements, comments, bytes, lines: 0 };
        for (number, line) in text::lines(&text::decode(&file[..bytes])?) {
            header.read(line).context("PLY line", number)?;
            header.lines = number;
        }
        Ok(header)
    }

    fn read(&mut self, line: &str) -> Result<()> {
        let lowercase = line.to_lowercase();
        match Vec::from_iter(lowercase.split_whitespace())[..] {
            ["format", "ascii", ..] => self.encoding = Encoding::Text,
            ["format", "binary_little_endian", ..] => self.encoding = Encoding::LittleEndian,
            ["format", "binary_big_endian", ..] => self.encoding = Encoding::BigEndian,
            ["element", name, count] => {
                let count = count
                    .parse()
                    .map_err(|_| invalid!("\"{}\" is not a count", sanitize(count)))?;
                self.elements.push(Element { name: sanitize(name), count, properties: Vec::new() });
            }
            ["property", "list", length, scalar, name] => self.add(name, Some(length), scalar)?,
            ["property", scalar, name, ..] if scalar != "list" => self.add(name, None, scalar)?,
            ["comment" | "obj_info", ..] => self.comments.push(text::first_word(line).1.into()),
            [keyword, ..] => {
                let matters = matches!(keyword, "format" | "element" | "property");
                ensure!(!matters, "\"{}\" is not a valid {keyword}", sanitize(line));
                // Old versions of Blender write a comment without the keyword.
                self.comments
                    .extend((!matches!(keyword, "ply" | "end_header")).then(|| line.into()));
            }
            [] => {}
        }
        Ok(())
    }

    fn add(&mut self, name: &str, length: Option<&str>, scalar: &str) -> Result<()> {
        let (length, scalar) = (length.map(Scalar::parse).transpose()?, Scalar::parse(scalar)?);
        let element = self.elements.last_mut().ok_or_else(|| invalid!("it is in no element"))?;
        element.properties.push(Property { name: name.into(), length, scalar });
        Ok(())
    }
}

/// The length up to the end of the `end_header` line.
fn length(file: &[u8]) -> Option<usize> {
    let is_break = |byte: &u8| b"\r\n".contains(byte);
    let (mut end, mut lines) = (0, file.split_inclusive(is_break));
    lines.find(|line| {
        end += line.len();
        line.trim_ascii().eq_ignore_ascii_case(b"end_header")
    })?;
    // Binary data may start with the byte of an LF, so the first line shows whether one follows CR.
    let first_break = &file[file.iter().position(is_break)?..];
    let is_cr_only = first_break[0] == b'\r' && !first_break.starts_with(b"\r\n");
    Some(end + usize::from(!is_cr_only && file[end - 1..].starts_with(b"\r\n")))
}
