//! Time and peak memory of an import, at one size and at ten times that size.
#![allow(clippy::unwrap_used, reason = "a benchmark that fails may as well stop")]

#[path = "../tests/gltf_builder/mod.rs"]
mod gltf_builder;

use std::process::Command;
use std::time::Instant;

use gltf_builder::{Gltf, json, png, samples};

/// Names the file that a child process loads. Each load has its own process, to measure its peak.
const CHILD: &str = "VERGENCE_BENCH_LOAD";

fn main() {
    if let Some(path) = std::env::var_os(CHILD) {
        let start = Instant::now();
        let _model = vergence::import::load(path).unwrap();
        return println!("{} {}", start.elapsed().as_secs_f64(), peak_mib().unwrap_or(f64::NAN));
    }
    measure("nodes", 100_000, nodes);
    measure("meshes", 10_000, meshes);
    measure("triangles", 200_000, |count| samples::terrain((count / 2).isqrt()));
    measure("images", 8, images);
}

fn measure(what: &str, count: u32, build: fn(u32) -> Gltf) {
    let folder = tempfile::tempdir().unwrap();
    let [small, large] = [count, 10 * count].map(|count| {
        let path = build(count).save(folder.path().join("model.glb"));
        let load = |_| {
            let child = Command::new(std::env::current_exe().unwrap()).env(CHILD, &path).output();
            let output = String::from_utf8(child.unwrap().stdout).unwrap();
            let (seconds, mib) = output.trim().split_once(' ').unwrap();
            [seconds, mib].map(|number| number.parse::<f64>().unwrap())
        };
        let [seconds, mib] = (0..3).map(load).min_by(|a, b| a[0].total_cmp(&b[0])).unwrap();
        let file = path.metadata().unwrap().len() >> 20;
        println!("{count:>9} {what:<9} {file:>4} MiB file {seconds:>6.2} s {mib:>5.0} MiB at peak");
        [seconds, mib]
    });
    println!("{:>34.1} x {:>5.1} x", large[0] / small[0], large[1] / small[1]);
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
