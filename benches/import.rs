//! Time and peak memory of an import, at one size and at ten times that size.
#![allow(clippy::unwrap_used, reason = "a benchmark that fails may as well stop")]

#[path = "../tests/gltf_builder/mod.rs"]
mod gltf_builder;
#[path = "../tests/model_builder/mod.rs"]
mod model_builder;

use std::process::Command;
use std::time::Instant;

use gltf_builder::{Gltf, json, png, samples};
use model_builder::{Encoding, Shape, fbx::Fbx};

/// Names the file that a child process loads. Each load has its own process, to measure its peak.
const CHILD: &str = "VERGENCE_BENCH_LOAD";

type Writer = fn(Shape) -> Vec<u8>;

fn main() {
    if let Some(path) = std::env::var_os(CHILD) {
        let start = Instant::now();
        let _model = vergence::import::load(path).unwrap();
        return println!("{} {}", start.elapsed().as_secs_f64(), peak_mib().unwrap_or(f64::NAN));
    }
    println!(
        "| Content | File | Time | Peak memory | At ten times the size |\n|---|---|---|---|---|"
    );
    measure("100,000 nodes", 100_000, |count| nodes(count).glb());
    measure("10,000 meshes, each with a material", 10_000, |count| meshes(count).glb());
    measure("One mesh of 200,000 triangles", 200_000, |count| samples::terrain(cells(count)).glb());
    measure("8 PNG images, 1024 × 1024", 8, |count| images(count).glb());

    println!(
        "\n| Format | File | Time | Peak memory | At ten times the size |\n|---|---|---|---|---|"
    );
    let writers: [(_, _, Writer); _] = [
        ("GLB", true, |shape| shape.gltf(None).glb()),
        ("OBJ", cfg!(feature = "obj"), |shape| shape.obj("").into()),
        ("Binary STL", cfg!(feature = "stl"), |shape| shape.binary_stl(b"", 0)),
        ("Text STL", cfg!(feature = "stl"), |shape| shape.text_stl("").into()),
        ("Binary PLY", cfg!(feature = "ply"), |shape| shape.ply(Encoding::LittleEndian, &[])),
        ("Text PLY", cfg!(feature = "ply"), |shape| shape.ply(Encoding::Text, &[])),
        ("Binary FBX", cfg!(feature = "fbx"), |shape| fbx(&shape).binary()),
        ("Text FBX", cfg!(feature = "fbx"), |shape| fbx(&shape).text().into()),
    ];
    for (format, _, write) in writers.into_iter().filter(|&(_, enabled, _)| enabled) {
        measure(format, 200_000, |count| write(model_builder::samples::terrain(cells(count))));
    }
}

/// Prints a row of a table in `docs/files.md`.
fn measure(what: &str, count: u32, build: impl Fn(u32) -> Vec<u8>) {
    let folder = tempfile::tempdir().unwrap();
    let [small, large] = [count, 10 * count].map(|count| {
        let path = folder.path().join("model");
        std::fs::write(&path, build(count)).unwrap();
        let load = |_| {
            let child = Command::new(std::env::current_exe().unwrap()).env(CHILD, &path).output();
            let output = String::from_utf8(child.unwrap().stdout).unwrap();
            let (seconds, mib) = output.trim().split_once(' ').unwrap();
            [seconds, mib].map(|number| number.parse::<f64>().unwrap())
        };
        let [seconds, mib] = (0..3).map(load).min_by(|a, b| a[0].total_cmp(&b[0])).unwrap();
        [path.metadata().unwrap().len() as f64 / f64::from(1 << 20), seconds, mib]
    });
    let ([file, seconds, mib], [time, memory]) = (small, [1, 2].map(|at| large[at] / small[at]));
    println!(
        "| {what} | {file:.0} MiB | {seconds:.2} s | {mib:.0} MiB | {time:.1} × the time, \
         {memory:.1} × the memory |"
    );
}

/// The side of a square grid that has this many triangles.
fn cells(triangles: u32) -> u32 {
    (triangles / 2).isqrt()
}

fn fbx(shape: &Shape) -> Fbx {
    let mut fbx = Fbx::new();
    fbx.show(shape);
    fbx
}

/// The peak resident memory of this process. It is only available on Linux.
fn peak_mib() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}

fn nodes(count: u32) -> Gltf {
    let mut gltf = Gltf::new();
    let quad = gltf.quad();
    let mesh = gltf.mesh(quad);
    for index in (0..count).map(f64::from) {
        let translation = [index.sin(), index.cos(), index.sqrt()];
        gltf.place(
            json!({"mesh": mesh, "translation": translation, "scale": vec![index.cbrt(); 3]}),
        );
    }
    gltf
}

fn meshes(count: u32) -> Gltf {
    let mut gltf = Gltf::new();
    for _ in 0..count {
        gltf.show_material(json!({"pbrMetallicRoughness": {"baseColorFactor": [1, 0.5, 0, 1]}}));
    }
    gltf
}

fn images(count: u32) -> Gltf {
    let noise = |at: u32| (at.wrapping_mul(0x9E37_79B9) & 0x0F0F_0F0F).to_be_bytes();
    let file = png(1024, &Vec::from_iter((0..1 << 20).map(noise)));
    let mut gltf = Gltf::new();
    for _ in 0..count {
        let index = gltf.texture(&file);
        gltf.show_material(json!({"emissiveTexture": {"index": index}}));
    }
    gltf
}
