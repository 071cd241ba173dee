use super::{assert_bounds, assert_near, load};
use crate::import::tests::first_mesh;
use crate::import::tests::model_builder::las::Las;
use crate::import::tests::model_builder::{linear, samples};
use crate::scene::Topology;

#[test]
fn every_point_format_keeps_survey_coordinates_and_colours_compressed_or_not() {
    for format in [2, 7] {
        let las = Las { offset: [500_000.0, 5_400_000.0, 200.0], ..samples::survey(format) };
        for file in [las.plain(), las.compressed()] {
            let model = load(file);
            assert_bounds(&model, [500_000.0, 200.0, -5_400_002.2], [500_001.1, 200.011, -5.4e6]);
            let mesh = first_mesh(&model);
            assert_eq!((mesh.topology, mesh.indices.len()), (Topology::Points, 12));
            assert_near(mesh.colors[0].truncate(), [1.0, linear(128), 0.0]);
        }
    }
}

#[test]
fn without_colour_a_point_is_as_bright_as_its_intensity() {
    let model = load(samples::survey(0).plain());
    let colors = &first_mesh(&model).colors;
    assert!(colors.iter().all(|it| it.x == it.y && it.y == it.z));
    assert!(colors.is_sorted_by_key(|it| -it.x) && colors[0].x > 10.0 * colors[11].x, "{colors:?}");
}

#[test]
fn withheld_points_are_left_out() {
    for mut las in [0, 7].map(samples::survey) {
        las.points[11].withheld = true;
        assert_bounds(&load(las.plain()), [0.0, 0.0, -2.0], [1.0, 0.01, 0.0]);
    }
}

#[test]
fn feet_become_metres() {
    let keys = [1_u16, 1, 0, 1, 3076, 0, 1, 9002].map(u16::to_le_bytes).concat();
    let wkt = br#"PROJCS["a",GEOGCS["b",UNIT["degree",0.01745]],UNIT["foot",0.3048]]"#.to_vec();
    for (number, contents) in [(34735, keys), (2112, wkt)] {
        let las =
            Las { records: vec![("LASF_Projection", number, contents)], ..samples::survey(2) };
        assert_bounds(&load(las.plain()), [0.0, 0.0, -0.67056], [0.33528, 0.003_352_8, 0.0]);
    }
}

#[test]
fn a_bad_file_is_refused_with_the_cause() {
    let (plain, compressed) = (samples::survey(2).plain(), samples::survey(7).compressed());
    let with = |at: usize, bytes: &[u8]| [&plain[..at], bytes, &plain[at + bytes.len()..]].concat();
    for (file, cause) in [
        (plain[..plain.len() - 1].to_vec(), "cut short"),
        (compressed[..compressed.len() - 60].to_vec(), "cut short"),
        (with(24, &[2]), "LAS 2.2"),
        (with(104, &[11]), "not a LAS point format"),
        (with(104, &[0x82]), "does not say how"),
        (with(105, &[20]), "too short"),
        (with(131, &f64::NAN.to_le_bytes()), "not a finite number"),
    ] {
        let saved = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&saved, file).unwrap();
        let error = crate::import::load(&saved).unwrap_err().to_string();
        assert!(error.contains(cause), "{cause:?} in {error}");
    }
}
