use super::{assert_bounds, assert_is_bracket, assert_near, load, load_files};
use crate::import::tests::model_builder::samples::bracket;
use crate::import::tests::{assert_warns, first_mesh};

#[test]
fn a_binary_file_may_start_with_anything() {
    for header in [&b""[..], &[0; 80], b"solid part\nfacet normal 0 0 1\n", b"ply\n", b"{", b"v 1"]
    {
        let model = load(bracket().binary_stl(header, 0));
        assert_is_bracket(&model);
        assert_eq!(first_mesh(&model).positions.len(), 12, "the facets share their vertices");
    }
}

#[test]
fn a_binary_file_may_have_no_count_or_extra_bytes() {
    let mut file = bracket().binary_stl(b"solid part", 0);
    file.extend(b"\r\n");
    assert_is_bracket(&load(&file));
    file[80..84].fill(0);
    assert_is_bracket(&load(&file));
}

#[test]
fn untidy_text_means_the_same() {
    let tidy = bracket().text_stl("a facet cutter");
    for file in [
        tidy.to_uppercase(),
        tidy.replace("0.", "0,"),
        tidy.replace("normal 0 0 0", "normal -1.#IND00 nan nan"),
        tidy.replace("endsolid", "end solid"),
        tidy.clone() + "\n# The end.\n",
        bracket().text_stl("").replace('\n', " "),
    ] {
        assert_is_bracket(&load(file));
    }
    let (model, warnings) = load_files(&[("a", tidy.split("endsolid").next().unwrap().as_bytes())]);
    assert_is_bracket(&model);
    assert_warns(&warnings, &["no `endsolid`"]);
}

#[test]
fn each_solid_becomes_a_node() {
    let model = load(bracket().text_stl("left arm") + &bracket().text_stl("right arm"));
    let names = Vec::from_iter(model.data().nodes.iter().map(|node| &*node.name));
    assert_eq!(names, ["", "left arm", "right arm"]);
}

#[test]
fn both_conventions_for_colour_are_read() {
    let colors =
        |header, code| first_mesh(&load(bracket().binary_stl(header, code))).colors.clone();
    assert_eq!(colors(b"", 0), []);
    assert_near(colors(b"", 0x801F)[0].truncate(), [0.0, 0.0, 1.0]);
    assert_near(colors(b"COLOR=\0\xFF\0\xFF", 0x001F)[0].truncate(), [1.0, 0.0, 0.0]);
    assert_near(colors(b"COLOR=\0\xFF\0\xFF", 0x801F)[0].truncate(), [0.0, 1.0, 0.0]);
}

#[test]
fn the_header_may_state_the_unit() {
    let stated = load(bracket().in_units_of(0.001).binary_stl(b"Made in Loom UNITS=MM", 0));
    assert_bounds(&stated, [0.0; 3], [0.2, 0.3, 0.1]);
    assert_eq!(stated.data().likely_unit, None);
    for name in ["", "AC_unit_foot", "from 'Kitchen unit M.blend'"] {
        assert_eq!(load(bracket().text_stl(name)).data().likely_unit, Some(0.001), "{name}");
    }
}
