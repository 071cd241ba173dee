use glam::vec3;

use super::gltf_builder::png;
use crate::import::image::hdr::{Panorama, load_hdr};

fn load(file: &[u8]) -> Result<Panorama, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sky.hdr");
    std::fs::write(&path, file).unwrap();
    load_hdr(path).map_err(|error| error.to_string())
}

fn radiance(magic: &str, size: &str, pixels: &[u8]) -> Vec<u8> {
    [format!("#?{magic}\nFORMAT=32-bit_rle_rgbe\n\n{size}\n").as_bytes(), pixels].concat()
}

#[test]
fn pixels_are_their_mantissas_times_two_to_the_exponent_less_136() {
    for magic in ["RADIANCE", "RGBE"] {
        let pixels = [128, 64, 0, 129, 128, 0, 32, 139, 0, 0, 0, 0, 255, 0, 0, 255];
        let sky = load(&radiance(magic, "-Y 1 +X 4", &pixels)).unwrap();
        assert_eq!(sky.size, [4, 1]);
        let expected =
            [vec3(1., 0.5, 0.), vec3(1024., 0., 256.), vec3(0., 0., 0.), vec3(1e18, 0., 0.)];
        assert_eq!(sky.pixels, expected);
    }
}

#[test]
fn an_invalid_hdr_file_is_refused_with_its_cause() {
    for (file, cause) in [
        (vec![], "empty"),
        (png(1, &[[0; 4]]), "a PNG image, not a Radiance .hdr image"),
        (radiance("RADIANCE", "-Y 2 +X 4", &[9; 20]), "damaged"),
        (radiance("RADIANCE", "-Y 0 +X 4", &[]), "no pixels"),
        (radiance("RADIANCE", "-Y 8192 +X 16384", &[9; 20]), "cut short"),
        (radiance("RADIANCE", "-Y 1 +X 16385", &[9; 20]), "limit of 16384"),
    ] {
        let message = load(&file).err().unwrap();
        assert!(message.contains("sky.hdr") && message.contains(cause), "{message}");
    }
}
