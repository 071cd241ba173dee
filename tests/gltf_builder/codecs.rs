//! Compressed data for tests, in the simplest form that each format allows.

use super::{Gltf, Value, json};

/// A KTX2 file of UASTC blocks, with one flat colour for each mip level.
pub fn ktx2(side: u32, levels: &[[u8; 4]]) -> Vec<u8> {
    let words = |words: &[u32]| Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
    // Colour model 166 is UASTC: blocks of 4 by 4 in 16 bytes, with one RGBA sample of 128 bits.
    let descriptor = words(&[
        44,
        0,
        2 | 40 << 16,
        166 | 1 << 8 | 2 << 16,
        0x0303,
        16,
        0,
        127 << 16 | 3 << 24,
        0,
        0,
        !0,
    ]);
    let count = levels.len() as u32;
    let descriptor_at = 80 + 24 * count;
    let data_at = (descriptor_at + 44).next_multiple_of(16);

    let mut file = b"\xABKTX 20\xBB\r\n\x1A\n".to_vec();
    file.extend(words(&[0, 1, side, side, 0, 0, 1, count, 0, descriptor_at, 44, 0, 0, 0, 0, 0, 0]));
    let mut data = Vec::new();
    for (level, &color) in levels.iter().enumerate() {
        // Mode 8, whose five-bit code is 0x17, is a solid colour.
        let block = 0x17 | u128::from(u32::from_le_bytes(color)) << 5;
        let blocks = block.to_le_bytes().repeat((side >> level).max(1).div_ceil(4).pow(2) as usize);
        let length = blocks.len() as u32;
        file.extend(words(&[data_at + data.len() as u32, 0, length, 0, length, 0]));
        data.extend(blocks);
    }
    file.extend(descriptor);
    file.resize(data_at as usize, 0);
    [file, data].concat()
}

impl Gltf {
    /// A primitive in Draco's sequential form, of fewer than 128 vertices and triangles. Its
    /// colours have Draco id 3 and its positions id 7.
    pub fn draco(&mut self, positions: &[[f32; 3]], colors: &[[u8; 4]], indices: &[u8]) -> Value {
        let mut stream = b"DRACO\x02\x02\x01\0\0\0".to_vec();
        stream.extend([indices.len() as u8 / 3, positions.len() as u8, 1]);
        stream.extend(indices);
        // One decoder of two attributes: kind, number type, width, normalised and id for each.
        stream.extend([1, 2, 2, 2, 4, 1, 3, 0, 9, 3, 0, 7, 0, 0]);
        stream.extend(colors.as_flattened());
        stream.extend(bytemuck::cast_slice(positions));

        self.require("KHR_draco_mesh_compression");
        let view = self.view(&stream);
        let mut accessor = |code: u32, count: usize, shape: &str| {
            let normalized = code == 5121;
            let accessor = json!({"componentType": code, "count": count, "type": shape, "normalized": normalized});
            self.push("accessors", accessor)
        };
        json!({
            "attributes": {
                "POSITION": accessor(5126, positions.len(), "VEC3"),
                "COLOR_0": accessor(5121, colors.len(), "VEC4"),
            },
            "indices": accessor(5123, indices.len(), "SCALAR"),
            "extensions": {"KHR_draco_mesh_compression": {
                "bufferView": view,
                "attributes": {"POSITION": 7, "COLOR_0": 3},
            }},
        })
    }

    /// Replaces the data of an accessor's view by its meshopt encoding.
    pub fn pack(
        &mut self,
        accessor: usize,
        extension: &str,
        mode: &str,
        filter: &str,
        encoded: &[u8],
    ) {
        let accessor = self.json["accessors"][accessor].clone();
        let plain = accessor["bufferView"].as_u64().unwrap() as usize;
        let length = self.json["bufferViews"][plain]["byteLength"].as_u64().unwrap();
        let count = accessor["count"].as_u64().unwrap();

        let packed = self.view(encoded);
        let mut packed = self.json["bufferViews"][packed].clone();
        (packed["mode"], packed["filter"]) = (mode.into(), filter.into());
        (packed["count"], packed["byteStride"]) = (count.into(), (length / count).into());
        let fallback = json!({"byteLength": length, "extensions": {extension: {"fallback": true}}});
        let buffer = self.push("buffers", fallback);
        self.json["bufferViews"][plain] =
            json!({"buffer": buffer, "byteLength": length, "extensions": {extension: packed}});
        self.require(extension);
    }
}
