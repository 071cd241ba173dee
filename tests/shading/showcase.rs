//! The built-in scene.

use crate::rig::Vergence;

const TELESCOPE: &str = "version = 1\nname = 'Telescope'\nrefresh-hz = 90\nresolution = [100, 100]\n\
    [left]\nfov = { left = -0.5, right = 0.5, up = 0.5, down = -0.5 }\nposition = [-0.04, 0, 0]\nyaw = 0";

#[test]
fn the_moon_has_its_true_size_and_no_disparity_and_is_nowhere_darker_than_the_sky() {
    let arguments = "--backend simulated --mirror off --headset telescope.toml --head 0,1.6,0,3,24.23,0 \
                     --resolution 100x100 --msaa 1 --shadows off --background 4060c0 --frames 1 --screenshot shot.png";
    let [left, right] =
        Vergence::new(arguments).with_file("telescope.toml", TELESCOPE).run().eyes();
    assert!(left.iter().zip(right.iter()).all(|(a, b)| a.abs_diff(*b) <= 2));
    assert!(left.pixels().all(|pixel| pixel[0] >= 0x40 && pixel[2] >= 0xc0));

    // In any phase, it is a whole diameter from horn to horn. A pixel is 0.01°.
    let lit = left.enumerate_pixels().filter(|(.., pixel)| pixel[0] > 0x40);
    let lit: Vec<_> = lit.map(|(x, y, _)| (f64::from(x), f64::from(y))).collect();
    let spans = lit.iter().flat_map(|a| lit.iter().map(move |b| (a.0 - b.0).hypot(a.1 - b.1)));
    let (degrees, expected) =
        (spans.fold(0.0, f64::max) / 100.0, 2.0 * (1_737.0 / 384_400_f64).asin().to_degrees());
    assert!((degrees - expected).abs() < 0.015, "{degrees}, not {expected}");
}
