//! The tree of records that an FBX 7.4 file is, in its text and binary encodings.

use base64::prelude::{BASE64_STANDARD, Engine};
use bytemuck::{Pod, cast_slice};

use super::joined;

#[derive(Clone)]
pub enum Value {
    Int(i32),
    Long(i64),
    Double(f64),
    Text(String),
    /// An object's class and name.
    Name(&'static str, String),
    Bytes(Vec<u8>),
    Ints(Vec<i32>),
    Longs(Vec<i64>),
    Floats(Vec<f32>),
    Doubles(Vec<f64>),
}

macro_rules! conversions {
    ($($variant:ident: $from:ty),*) => {
        $(impl From<$from> for Value { fn from(it: $from) -> Self { Self::$variant(it.into()) } })*
    };
}
conversions!(Int: i32, Long: i64, Double: f64, Text: &str, Bytes: Vec<u8>);
conversions!(Ints: Vec<i32>, Longs: Vec<i64>, Floats: Vec<f32>, Doubles: Vec<f64>);

#[derive(Clone)]
pub struct Record {
    pub name: &'static str,
    pub values: Vec<Value>,
    pub children: Vec<Record>,
}

impl Record {
    pub fn leaf(name: &'static str, value: impl Into<Value>) -> Self {
        Self { name, values: vec![value.into()], children: Vec::new() }
    }

    pub fn group(name: &'static str, children: Vec<Self>) -> Self {
        Self { name, values: Vec::new(), children }
    }

    fn write_text(&self, text: &mut String) {
        *text += &format!("{}: {}", self.name, joined(self.values.iter().map(Value::text), ", "));
        if !self.children.is_empty() || self.values.is_empty() {
            *text += " {\n";
            self.children.iter().for_each(|child| child.write_text(text));
            *text += "}";
        }
        *text += "\n";
    }

    fn write_binary(&self, file: &mut Vec<u8>) {
        let start = file.len();
        file.extend([0; 12]);
        file.push(self.name.len() as u8);
        file.extend(self.name.bytes());
        let values = Vec::from_iter(self.values.iter().flat_map(Value::binary));
        file.extend(&values);
        if !self.children.is_empty() || self.values.is_empty() {
            write_binary_list(&self.children, file);
        }
        let header = [file.len(), self.values.len(), values.len()].map(|number| number as u32);
        file[start..start + 12].copy_from_slice(cast_slice(&header));
    }
}

impl Value {
    fn text(&self) -> String {
        fn array<T: ToString + Copy>(values: &[T]) -> String {
            format!("*{} {{\na: {}\n}}", values.len(), joined(values.iter().copied(), ","))
        }
        match self {
            Self::Int(int) => int.to_string(),
            Self::Long(long) => long.to_string(),
            Self::Double(double) => double.to_string(),
            Self::Text(text) => format!("\"{text}\""),
            Self::Name(class, name) => format!("\"{class}::{name}\""),
            Self::Bytes(bytes) => format!(", \"{}\"", BASE64_STANDARD.encode(bytes)),
            Self::Ints(values) => array(values),
            Self::Longs(values) => array(values),
            Self::Floats(values) => array(values),
            Self::Doubles(values) => array(values),
        }
    }

    fn binary(&self) -> Vec<u8> {
        fn sized(code: u8, bytes: &[u8]) -> Vec<u8> {
            [&[code][..], &(bytes.len() as u32).to_le_bytes(), bytes].concat()
        }
        /// Exporters compress all but the shortest arrays.
        fn array<T: Pod>(code: u8, values: &[T]) -> Vec<u8> {
            let (compressed, mut data) = (values.len() > 16, cast_slice(values).to_vec());
            if compressed {
                data = miniz_oxide::deflate::compress_to_vec_zlib(&data, 1);
            }
            let header = [values.len() as u32, compressed.into(), data.len() as u32];
            [&[code][..], cast_slice(&header), &data].concat()
        }
        match self {
            Self::Int(int) => [&b"I"[..], &int.to_le_bytes()].concat(),
            Self::Long(long) => [&b"L"[..], &long.to_le_bytes()].concat(),
            Self::Double(double) => [&b"D"[..], &double.to_le_bytes()].concat(),
            Self::Text(text) => sized(b'S', text.as_bytes()),
            Self::Name(class, name) => sized(b'S', format!("{name}\0\x01{class}").as_bytes()),
            Self::Bytes(bytes) => sized(b'R', bytes),
            Self::Ints(values) => array(b'i', values),
            Self::Longs(values) => array(b'l', values),
            Self::Floats(values) => array(b'f', values),
            Self::Doubles(values) => array(b'd', values),
        }
    }
}

pub fn text(records: &[Record]) -> String {
    let mut text = String::from("; FBX 7.4.0 project file\n");
    records.iter().for_each(|record| record.write_text(&mut text));
    text
}

pub fn binary(records: &[Record]) -> Vec<u8> {
    let mut file = [&b"Kaydara FBX Binary  \0\x1A\0"[..], &7400_u32.to_le_bytes()].concat();
    write_binary_list(records, &mut file);
    file
}

/// A record of zeros ends a list.
fn write_binary_list(records: &[Record], file: &mut Vec<u8>) {
    records.iter().for_each(|record| record.write_binary(file));
    file.extend([0; 13]);
}
