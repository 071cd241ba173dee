use std::sync::LazyLock;

/// The largest linear value in [`Srgb`]'s tables.
const WHITE: u32 = (1 << 14) - 1;

/// The sRGB transfer function (IEC 61966-2-1), as tables.
pub struct Srgb {
    pub to_linear: [u32; 256],
    pub from_linear: Vec<u8>,
}

pub static SRGB: LazyLock<Srgb> = LazyLock::new(|| {
    let decode = |code: f32| match code / 255.0 {
        low @ ..=0.04045 => low / 12.92 * WHITE as f32,
        high => ((high + 0.055) / 1.055).powf(2.4) * WHITE as f32,
    };
    let mut from_linear = Vec::new();
    for code in 0..=u8::MAX {
        from_linear.resize(decode(f32::from(code) + 0.5).ceil() as usize, code);
    }
    Srgb { to_linear: std::array::from_fn(|code| decode(code as f32).round() as u32), from_linear }
});
