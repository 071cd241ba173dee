use super::{Shape, joined};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy)]
enum Value {
    Byte(u8),
    Int(u32),
    Float(f32),
}

impl Encoding {
    pub const ALL: [Self; 3] = [Self::Text, Self::LittleEndian, Self::BigEndian];

    fn write_row(self, row: impl Iterator<Item = Value>, file: &mut Vec<u8>) {
        if self == Self::Text {
            let words = row.map(|value| match value {
                Value::Byte(byte) => byte.to_string(),
                Value::Int(int) => int.to_string(),
                Value::Float(float) => float.to_string(),
            });
            return file.extend((joined(words, " ") + "\n").bytes());
        }
        let bytes = if self == Self::BigEndian { u32::to_be_bytes } else { u32::to_le_bytes };
        for value in row {
            match value {
                Value::Byte(byte) => file.push(byte),
                Value::Int(int) => file.extend(bytes(int)),
                Value::Float(float) => file.extend(bytes(float.to_bits())),
            }
        }
    }
}

impl Shape {
    pub fn ply(&self, encoding: Encoding, comments: &[&str]) -> Vec<u8> {
        let format = match encoding {
            Encoding::Text => "ascii",
            Encoding::LittleEndian => "binary_little_endian",
            Encoding::BigEndian => "binary_big_endian",
        };
        let mut header = vec!["ply".to_owned(), format!("format {format} 1.0")];
        header.extend(comments.iter().map(|comment| format!("comment {comment}")));
        header.push(format!("element vertex {}", self.positions.len()));
        for (count, scalar, names) in [
            (1, "float", "x y z"),
            (self.normals.len(), "float", "nx ny nz"),
            (self.uvs.len(), "float", "s t"),
            (self.colors.len(), "uchar", "red green blue"),
        ] {
            let names = names.split(' ').filter(|_| count > 0);
            header.extend(names.map(|name| format!("property {scalar} {name}")));
        }
        header.push(format!("element face {}", self.faces.len()));
        header.push("property list uchar int vertex_indices\nend_header\n".into());

        let mut file = header.join("\n").into_bytes();
        for (index, position) in self.positions.iter().enumerate() {
            let floats = position.iter().chain(self.normals.get(index).into_iter().flatten());
            let floats = floats.chain(self.uvs.get(index).into_iter().flatten());
            let color = self.colors.get(index).into_iter().flatten().copied().map(Value::Byte);
            encoding.write_row(floats.map(|&it| Value::Float(it as f32)).chain(color), &mut file);
        }
        for face in &self.faces {
            let length = std::iter::once(Value::Byte(face.len() as u8));
            encoding.write_row(length.chain(face.iter().copied().map(Value::Int)), &mut file);
        }
        file
    }
}
