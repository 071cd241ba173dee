//! Small files that would exhaust resources. Each test runs in a child process with limits on
//! memory and CPU time, so it fails if the importer allocates before it checks.

use vergence::import::{self, ImportError};

use crate::gltf_builder::{Gltf, TRIANGLE, Value, json, png};
use crate::{assert_path_refused, assert_refused, write_model};

pub fn with_rlimits(test: impl FnOnce()) {
    const INSIDE: &str = "VERGENCE_TEST_CAPPED";
    if std::env::var_os(INSIDE).is_some() || !cfg!(unix) {
        return test();
    }
    let thread = std::thread::current();
    let output = std::process::Command::new("sh")
        .args(["-c", "ulimit -d 200000 && ulimit -t 120 && exec \"$@\"", "sh"])
        .arg(std::env::current_exe().unwrap())
        .args(["--exact", thread.name().unwrap()])
        .envs([(INSIDE, "1"), ("RAYON_NUM_THREADS", "2")])
        .output()
        .unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && text.contains("1 passed"), "{}: {text}", output.status);
}

#[track_caller]
fn assert_too_large(file: &[u8], limit: &str) {
    assert!(matches!(assert_refused(file, limit), ImportError::TooLarge { .. }));
}

/// An accessor with no data behind it.
fn zeros(gltf: &mut Gltf, count: u32, shape: &str) -> usize {
    gltf.push("accessors", json!({"componentType": 5126, "count": count, "type": shape}))
}

#[test]
fn accessors_without_data_count_towards_the_budget() {
    let builders: [fn(&mut Gltf); 5] = [
        |gltf| {
            let positions = zeros(gltf, u32::MAX, "VEC3");
            gltf.show(json!({"attributes": {"POSITION": positions}}));
        },
        // Each mesh fits the budget, but their total does not.
        |gltf| {
            for _ in 0..100 {
                let positions = zeros(gltf, 3_000_000, "VEC3");
                gltf.show(json!({"attributes": {"POSITION": positions}}));
            }
        },
        |gltf| {
            let attributes = json!({"POSITION": zeros(gltf, 90_000, "VEC3")});
            gltf.show(json!({"attributes": attributes, "targets": vec![&attributes; 1000]}));
        },
        |gltf| {
            let (node, values) = (gltf.place(json!({})), zeros(gltf, 1 << 30, "VEC3"));
            gltf.animate(json!({"node": node, "path": "scale"}), "STEP", &[0.0], values);
            gltf.json["animations"][0]["samplers"][0]["input"] =
                zeros(gltf, 1 << 30, "SCALAR").into();
        },
        |gltf| {
            let positions = gltf.floats(&TRIANGLE);
            gltf.show(json!({"attributes": {"POSITION": positions}}));
            gltf.pack(positions, "EXT_meshopt_compression", "ATTRIBUTES", "NONE", &[0xA0; 64]);
            gltf.json["bufferViews"][0]["extensions"]["EXT_meshopt_compression"]["count"] =
                json!(1 << 30);
        },
    ];
    with_rlimits(|| {
        for build in builders {
            let mut gltf = Gltf::new();
            build(&mut gltf);
            assert_too_large(&gltf.glb(), "geometry and animation would decode to more than");
        }
    });
}

#[cfg(feature = "draco")]
#[test]
fn draco_is_limited_to_what_its_accessors_declare() {
    with_rlimits(|| {
        let mut gltf = Gltf::new();
        let primitive = gltf.draco(&TRIANGLE, &[[0; 4]; 3], &[0, 1, 2]);
        gltf.show(primitive);
        let mut declared = gltf.clone();
        declared.json["accessors"][0]["count"] = json!(1 << 30);
        assert_too_large(&declared.glb(), "would decode to more than");
        // The stream's own count of faces becomes 2^27 - 1.
        gltf.binary[11..16].copy_from_slice(&[0xFF, 0xFF, 0xFF, 0x3F, 3]);
        assert_refused(&gltf.glb(), "Draco");
    });
}

#[test]
fn instances_times_primitives_are_limited() {
    with_rlimits(|| {
        let mut gltf = Gltf::new();
        let triangle = gltf.triangle();
        let mesh = gltf.push("meshes", json!({"primitives": vec![triangle; 100]}));
        let instances = json!({"attributes": {"TRANSLATION": zeros(&mut gltf, 10_000, "VEC3")}});
        for _ in 0..17 {
            gltf.place(json!({"mesh": mesh, "extensions": {"EXT_mesh_gpu_instancing": instances}}));
        }
        assert_too_large(&gltf.glb(), "16000000 objects");
    });
}

#[test]
fn nodes_times_deformed_vertices_are_limited() {
    with_rlimits(|| {
        let mut gltf = Gltf::new();
        let attributes = json!({"POSITION": zeros(&mut gltf, 100_000, "VEC3")});
        let mesh = gltf.mesh(json!({"attributes": attributes, "mode": 0, "targets": [attributes]}));
        gltf.json["nodes"] = vec![json!({"mesh": mesh}); 2561].into();
        gltf.json["scenes"][0]["nodes"] = (0..2561).collect();
        assert_too_large(&gltf.glb(), "256000000 skinned and morphed vertices");
    });
}

#[test]
fn images_are_budgeted_from_their_headers() {
    with_rlimits(|| {
        // A JPEG's frame header has no checksum, so its size can be patched to 16384 by 16384.
        let pixel = crate::gltf_builder::rgba(1, &[[0; 4]]).into_rgb8();
        let mut bomb = crate::gltf_builder::encode(pixel, image::ImageFormat::Jpeg);
        let frame = bomb.windows(2).position(|marker| marker == [0xFF, 0xC0]).unwrap();
        bomb[frame + 5..frame + 9].copy_from_slice(&[0x40, 0, 0x40, 0]);
        let mut gltf = Gltf::new();
        for file in [&png(1, &[[0; 4]]), &bomb, &bomb, &bomb] {
            let index = gltf.texture(file);
            gltf.show_material(json!({"emissiveTexture": {"index": index}}));
        }
        assert_too_large(&gltf.glb(), "images would decode to more than");
    });
}

#[test]
fn json_is_limited_in_depth_and_number() {
    let with =
        |key: &str, value: String| format!(r#"{{"asset": {{}}, "{key}": {value}}}"#).into_bytes();
    let nested = |depth| with("extras", "[".repeat(depth) + &"]".repeat(depth));
    with_rlimits(|| {
        assert!(import::load(&write_model(&nested(99)).1).is_ok());
        assert_too_large(&nested(100), "100 levels of nesting");
        assert_too_large(&nested(1_000_000), "100 levels of nesting");
        assert_too_large(
            &with("cameras", format!("[{}0]", "0,".repeat(5_000_000))),
            "5000000 entries",
        );

        // Written in pieces, so that the test itself stays under the memory limit.
        let (_folder, path) = write_model(b"{\"nodes\":[");
        let mut file = std::fs::File::options().append(true).open(&path).unwrap();
        for _ in 0..32 {
            std::io::Write::write_all(&mut file, &b"{},".repeat(1_000_000)).unwrap();
        }
        assert_path_refused(&path, "32000000 objects and arrays");
    });
}

#[test]
fn nodes_are_limited_in_depth() {
    let chain = |length: usize| {
        let mut gltf = Gltf::new();
        let links = (1..length).map(|child| json!({"children": [child], "translation": [0, 0, 1]}));
        let triangle = gltf.triangle();
        gltf.json["nodes"] = links.chain([json!({"mesh": gltf.mesh(triangle)})]).collect::<Value>();
        gltf.json["scenes"][0]["nodes"] = json!([0]);
        gltf.glb()
    };
    with_rlimits(|| {
        assert_eq!(import::load(&write_model(&chain(10_000)).1).unwrap().bounds().min.z, 9999.0);
        assert_too_large(&chain(10_001), "10000 levels of nesting");
    });
}

#[cfg(unix)]
#[test]
fn a_huge_file_is_refused_unread() {
    with_rlimits(|| {
        // The files are sparse.
        for (start, size, cause) in
            [(b"glTF", (4 << 30) + 1, "bytes in one file"), (b"PK\x03\x04", 1 << 30, "ZIP")]
        {
            let (_folder, path) = write_model(start);
            std::fs::File::options().write(true).open(&path).unwrap().set_len(size).unwrap();
            assert_path_refused(&path, cause);
        }
    });
}

#[test]
fn primitives_that_share_one_large_array_each_take_only_their_part() {
    with_rlimits(|| {
        let mut gltf = Gltf::new();
        let positions = gltf.floats(&TRIANGLE.repeat(100_000));
        for first in (0..3000_u32).step_by(3) {
            let indices = gltf.scalars(&[first, first + 1, first + 2]);
            gltf.show(json!({"attributes": {"POSITION": positions}, "indices": indices}));
        }
        assert_eq!(import::inspect(&write_model(&gltf.glb()).1).unwrap().triangles, 1000);
    });
}
