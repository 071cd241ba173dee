//! OBJ, STL, PLY and FBX files that are damaged, too large or reach too far, and other formats.

use std::io::ErrorKind;
use std::net::TcpListener;

use vergence::import::{self, ImportError, Progress};

use crate::limits::with_rlimits;
use crate::model_builder::fbx::{Fbx, ROOT};
use crate::model_builder::{Encoding, Shape, samples};
use crate::{assert_path_refused, assert_refused, write_model};

fn replaced(file: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    let at = file.windows(old.len()).position(|window| window == old).unwrap();
    [&file[..at], new, &file[at + old.len()..]].concat()
}

fn fbx(shape: &Shape) -> Fbx {
    let mut fbx = Fbx::new();
    fbx.show(shape);
    fbx
}

#[test]
fn damage_is_reported_with_its_cause_and_place() {
    let square = samples::square();
    let (stl, ply) = (square.text_stl("a").into_bytes(), square.ply(Encoding::Text, &[]));
    let binary_ply = samples::bracket().ply(Encoding::BigEndian, &[]);
    let last_face = format!("PLY byte {}: face 7: the file is cut short", binary_ply.len() - 17);
    let mut dance = Fbx::new();
    let hips = dance.node("hips", ROOT, &[]);
    dance.animate("dance", hips, ["Lcl Rotation", "d|Y"], &[(0.0, 0.0), (1.0, 90.0)]);
    let cases: [(&[u8], &str); _] = [
        (b"v 0 0 0\r\n\r\nv 1 O 0", "OBJ line 3: \"O\" is not a number"),
        (b"v 0 0 0\nv 1 0", "OBJ line 2: it has 2 numbers, and needs 3"),
        (b"v 0 0 0\nf 1 1 2", "OBJ line 2: vertex 2 is out of range"),
        (b"v 0 0 0\nf 1 1 0", "OBJ line 2: vertex 0 is out of range"),
        (b"v 0 0 0\nf 1 1 -2", "OBJ line 2: vertex -2 is out of range"),
        (b"v 0 0 0\nf 1 1 x", "OBJ line 2: \"x\" is not a vertex index"),
        (b"v 0 0 0\n\0\0\0\0 1\nv 1 1 1", "OBJ line 2: it holds binary data"),
        (b"mtllib a.mtl\n", "no faces, lines or points"),
        (b"newmtl paint\n", "an MTL file"),
        (
            &replaced(&stl, b"vertex 1 1 0", b"vertex 1 one 0"),
            "STL line 4: \"one\" is not a number",
        ),
        (&replaced(&stl, b"vertex 1 1 0", b""), "STL line 7: a facet has fewer than three"),
        (&replaced(&stl, b"outer", b"inner"), "STL line 3: \"inner\" is not a keyword"),
        (&square.binary_stl(b"solid", 0)[..150], "cut short at byte 150, after 1 of 2 triangles"),
        (&replaced(&ply, b"float y", b"real y"), "PLY line 5: \"real\" is not a property type"),
        (&replaced(&ply, b"vertex 4", b"vertex -4"), "PLY line 3: \"-4\" is not a count"),
        (&replaced(&ply, b"float y", b"float w"), "no `x`, `y` and `z`"),
        (
            &replaced(&ply, b"4 0 1 2 3", b"4 0 1 2 4"),
            "PLY line 16: face 0: vertex 4 is out of range",
        ),
        (&replaced(&ply, b"4 0 1 2 3", b"4 0 1 2"), "PLY line 16: face 0: it has fewer values"),
        (&replaced(&ply, b"uchar int", b"uchar"), "is not a valid property"),
        (&binary_ply[..binary_ply.len() - 1], &last_face),
        (&fbx(&square).binary()[..900], "near byte"),
        (&fbx(&square).text().into_bytes()[..700], "near line"),
        (&Fbx::new().binary(), "no meshes"),
        (&dance.binary(), "no meshes: it holds only an animation"),
    ];
    for (file, cause) in cases {
        assert!(matches!(assert_refused(file, cause), ImportError::Invalid { .. }));
    }
}

/// OBJ and text STL have no counts, so a cut between their lines cannot be seen.
#[test]
fn a_file_with_counts_is_refused_wherever_it_is_cut() {
    let shape = samples::bracket();
    let files = [
        shape.binary_stl(b"solid", 0),
        shape.ply(Encoding::LittleEndian, &[]),
        fbx(&shape).binary(),
    ];
    for file in files {
        // An FBX file has all its content before its last empty record.
        for length in (1..file.len() - 13).step_by(7) {
            let (_folder, path) = write_model(&file[..length]);
            assert!(import::load(path).is_err(), "{length} of {} bytes", file.len());
        }
    }
}

#[test]
fn a_false_count_allocates_nothing() {
    with_rlimits(|| {
        let square = samples::square();
        let mut stl = square.binary_stl(b"solid", 0);
        stl[80..84].fill(0xFF);
        assert_refused(&stl, "after 2 of 4294967295 triangles");
        for encoding in Encoding::ALL {
            let ply = square.ply(encoding, &[]);
            assert_refused(&replaced(&ply, b"face 1", b"face 18446744073709551615"), "cut short");
            assert_refused(&replaced(&ply, b"vertex 4", b"vertex 4000000000"), "vertex ");
            let empty = b"element nothing 18446744073709551615\nelement face";
            import::load(&write_model(&replaced(&ply, b"element face", empty)).1).unwrap();
        }
        let list = replaced(&square.ply(Encoding::BigEndian, &[]), b"list uchar", b"list uint");
        assert_refused(&list, "cut short");
        let array =
            replaced(&fbx(&square).binary(), b"Verticesd\x0C\0\0\0", b"Verticesd\0\0\0\x7F");
        assert_refused(&array, "FBX");
    });
}

#[test]
fn fbx_nodes_have_the_same_limits_as_gltfs() {
    let chain = |length, scale| {
        let mut fbx = Fbx::new();
        let last = (0..length)
            .fold(ROOT, |parent, _| fbx.node("", parent, &[("Lcl Scaling", &[scale; 3])]));
        fbx.mesh(last, &samples::square(), 0);
        fbx.binary()
    };
    assert!(matches!(
        assert_refused(&chain(10_002, 1.0), "10000 levels"),
        ImportError::TooLarge { .. }
    ));
    assert_refused(&chain(2, 1e10), "scaled by more than 1e18");
}

/// The warnings of an OBJ, a PLY and an FBX file that each name one other file.
fn warnings_about(reference: &str, prepare: impl Fn(&std::path::Path)) -> [String; 3] {
    let (square, mut scene) = (samples::square(), Fbx::new());
    let (node, _) = scene.show(&square);
    let material = scene.material(node, &[]);
    scene.texture(material, "DiffuseColor", reference, &[]);
    let obj = square.obj(&format!("mtllib {reference}\nusemtl paint")).into_bytes();
    let ply = square.ply(Encoding::Text, &[&format!("TextureFile {reference}")]);
    [obj, ply, scene.binary()].map(|file| {
        let (folder, path) = write_model(&file);
        prepare(folder.path());
        import::inspect(path).unwrap().warnings.concat()
    })
}

#[test]
fn neither_the_network_nor_an_absolute_path_is_used() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let warnings =
        warnings_about(&format!("http://{}/a.png", server.local_addr().unwrap()), |_| ());
    assert!(warnings.iter().all(|it| it.contains("network")), "{warnings:?}");
    assert_eq!(server.accept().unwrap_err().kind(), ErrorKind::WouldBlock);

    let elsewhere = tempfile::tempdir().unwrap();
    let image = elsewhere.path().join("a.png");
    std::fs::write(&image, samples::quarters()).unwrap();
    let warnings = warnings_about(image.to_str().unwrap(), |_| ());
    assert!(warnings.iter().all(|it| it.contains("missing")), "{warnings:?}");
}

#[cfg(unix)]
#[test]
fn a_pipe_is_never_opened() {
    let (done, finished) = std::sync::mpsc::channel();
    // Nobody writes to the pipe, so opening it would block for ever.
    std::thread::spawn(move || {
        done.send(warnings_about("pipe", |folder| {
            let made = std::process::Command::new("mkfifo").arg(folder.join("pipe")).status();
            assert!(made.unwrap().success());
        }))
    });
    let warnings = finished.recv_timeout(std::time::Duration::from_secs(120)).unwrap();
    assert!(warnings.iter().all(|it| it.contains("a device or a pipe")), "{warnings:?}");
}

#[test]
fn every_reader_reports_progress_and_can_be_cancelled() {
    for (_, file) in samples::all() {
        let ((_folder, path), [finished, cancelled]) =
            (write_model(&file), <[Progress; 2]>::default());
        import::load_with_progress(&path, &finished).unwrap();
        cancelled.cancel();
        let error = import::load_with_progress(&path, &cancelled).unwrap_err();
        assert!(matches!(error, ImportError::Cancelled { .. }), "{error}");
        assert_eq!([finished.fraction(), cancelled.fraction()], [1.0, 0.0]);
    }
}

#[test]
fn the_report_lists_the_contents() {
    let report = |file: &[u8]| import::inspect(&write_model(file).1).unwrap();
    let info = report(&samples::rigged_fbx().binary());
    assert_eq!((&*info.generator, info.triangles, info.skins, info.lights), ("Loom", 2, 1, 1));
    assert_eq!((info.images[0].size, info.clips[0].seconds), ([2, 2], 2.0));
    let info = report(&samples::bracket().in_units_of(0.001).binary_stl(b"Loom", 0)).to_string();
    assert!(info.contains("200 x 300 x 100 (the file has no units)"), "{info}");
}

#[test]
fn a_format_that_is_not_read_is_named_with_a_converter() {
    let cases: [(_, &[u8], _, _); _] = [
        ("a", b"ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('AUTOMOTIVE_DESIGN'));", "STEP", "FreeCAD"),
        ("a", b"ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('IFC4'));", "IFC", "IfcConvert"),
        ("a.ifcZIP", b"PK\x03\x04", "IFC", "IfcConvert"),
        ("a", b"\xFF\xFE\xFF\x0ES\0k\0e\0t\0c\0h\0U\0p\0 \0M\0o\0d\0e\0l\0", "SKP", "Blender"),
        ("a", b"#usda 1.0\n", "USD", "Blender"),
        ("a", b"PXR-USDC\0", "USD", "Blender"),
        ("a.usdz", b"PK\x03\x04", "USD", "Blender"),
        ("a.obj", b"BLENDER-v402", "Blender file", "export it"),
        ("a.blend", b"\x28\xB5\x2F\xFD", "Blender file", "export it"),
        ("a", b"3D Geometry File Format       70", "3DM", "Blender"),
    ];
    let folder = tempfile::tempdir().unwrap();
    for (name, file, format, converter) in cases {
        let path = folder.path().join(name);
        std::fs::write(&path, file).unwrap();
        let message = assert_path_refused(&path, format).to_string();
        assert!(message.contains(converter) && message.contains("free"), "{message}");
    }
}
