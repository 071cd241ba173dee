//! BC7, in which a block of 4 by 4 pixels takes 16 bytes.

use crate::mipmap;

/// Pixels along a side of a block.
pub(crate) const BLOCK: u32 = 4;

/// The size in bytes of one mip level.
pub(crate) fn level_bytes(size: [u32; 2], level: u32) -> u128 {
    let [columns, rows] = mipmap::size(size, level).map(|side| u128::from(side.div_ceil(BLOCK)));
    columns * rows * 16
}

/// Whole rows of blocks, into rows of `width` RGBA pixels.
pub(crate) fn decode(blocks: &[u8], width: u32) -> Vec<u8> {
    let across = width.div_ceil(BLOCK) as usize;
    let mut strip = vec![0; across * 64];
    let mut pixels = Vec::new();
    for row in blocks.chunks_exact(across * 16) {
        for (column, block) in row.chunks_exact(16).enumerate() {
            bcdec_rs::bc7(block, &mut strip[column * 16..], across * 16);
        }
        for line in strip.chunks_exact(across * 16) {
            pixels.extend_from_slice(&line[..width as usize * 4]);
        }
    }
    pixels
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Mode 6: seven bits for each end of each channel, then two parity bits, all at the first end.
    fn solid_block(channels: [u8; 4]) -> [u8; 16] {
        let ends = (0..).zip(channels).map(|(i, value)| u128::from(value >> 1) << (7 + 14 * i));
        ends.fold(1 << 6, |block, end| block | end).to_le_bytes()
    }

    #[test]
    fn bc7_decodes_to_rows_that_stop_at_the_images_edge() {
        let (left, right) = ([10, 20, 30, 40], [200, 100, 50, 254]);
        let pixels = decode([solid_block(left), solid_block(right)].as_flattened(), 6);
        assert_eq!(
            pixels,
            [[left, left, left, left, right, right]; 4].as_flattened().as_flattened()
        );
    }
}
