//! What a frame costs, beside LÖVR. `scripts/bench` runs it; `docs/performance.md` has the method.
#![allow(clippy::unwrap_used, reason = "a benchmark that fails may as well stop")]

#[path = "../../tests/gltf_builder/mod.rs"]
mod gltf_builder;
mod measure;
#[path = "../../tests/rig/mod.rs"]
mod rig;
mod scenes;

use std::path::{Path, PathBuf};

use clap::{Parser, ValueEnum};

use measure::{Measurements, Workload};
use rig::{Compositor, Driver, Monado, Xvfb};

#[derive(Parser)]
#[command(name = "scripts/bench")]
struct Arguments {
    /// Built-in scenes by name, or glTF files. A file named as a built-in scene stays as authored;
    /// any other is fitted in front of the viewer
    scenes: Vec<PathBuf>,
    /// Leave files where they were authored, so that the viewer can stand inside a room
    #[arg(long)]
    as_authored: bool,
    /// A LÖVR binary to measure beside
    #[arg(long)]
    lovr: Option<PathBuf>,
    #[arg(long, value_enum, default_value = "plain")]
    suite: Suite,
    #[arg(long, default_value_t = 3)]
    rounds: u32,
    /// With fewer than 100, the 99th percentile is the slowest frame
    #[arg(long, default_value_t = 100)]
    frames: u32,
    /// Make each run bake its light and clusters again, instead of reading them from the cache
    #[arg(long)]
    cold: bool,
    /// More flags for Vergence, such as "--gpu-memory 400"
    #[arg(long, default_value = "", allow_hyphen_values = true)]
    flags: String,
    /// Another build of Vergence to measure
    #[arg(long, default_value = env!("CARGO_BIN_EXE_vergence"))]
    vergence: PathBuf,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Suite {
    /// The image that LÖVR draws too
    Plain,
    /// MSAA, shadows, the sky, baked light and the depth layer
    Defaults,
    /// The defaults, without baked light and with it
    Lighting,
    /// Plain, and then with each optimisation switched the other way
    Switches,
    /// The defaults, without foveation and with each kind
    Foveation,
}

impl Suite {
    /// The name and the flags of each way in which Vergence is run.
    fn programs(self) -> Vec<(String, String)> {
        const LIGHT: &str =
            "--lighting direct --msaa 1 --background 1a1a26 --environment none --shadows off";
        let plain = format!("{LIGHT} --disable depth-layer,dynamic-resolution");
        let without = ["culling", "occlusion", "lod", "clusters", "mask", "late-latching"]
            .map(|off| (format!("no {off}"), format!("{plain} --disable {off}")));
        let with = [("depth-layer", "dynamic-resolution"), ("dynamic-resolution", "depth-layer")]
            .map(|(on, off)| (format!("with {on}"), format!("{LIGHT} --disable {off}")));
        match self {
            Self::Plain => vec![("Vergence".into(), plain)],
            Self::Defaults => vec![("Vergence".into(), "--disable dynamic-resolution".into())],
            Self::Lighting => ["direct", "auto"]
                .map(|mode| {
                    (mode.into(), format!("--lighting {mode} --disable dynamic-resolution"))
                })
                .into(),
            Self::Foveation => ["off", "fixed", "gaze"]
                .map(|mode| {
                    let flags = "--backend simulated --disable dynamic-resolution --gaze 10,-5";
                    (mode.into(), format!("{flags} --foveation {mode}"))
                })
                .into(),
            Self::Switches => [&[("Vergence".into(), plain)][..], &without, &with].concat(),
        }
    }
}

const COLUMNS: [(&str, &str); 13] = [
    ("Thread ms", "/cpu_ms/p50"),
    ("p99 ms", "/cpu_ms/p99"),
    ("Slowest ms", "/cpu_ms/max"),
    ("Slowest loading ms", "/loading_cpu_ms/max"),
    ("Process ms", "/process_cpu_ms"),
    ("Peak MiB", "/peak_mib"),
    ("GPU MiB", "/gpu_memory_mib"),
    ("First look ms", "/first_look_ms"),
    ("First frame ms", "/first_frame_ms"),
    ("Pose age ms", "/pose_age_ms/p50"),
    ("Triangles", "/triangles"),
    ("Points", "/points"),
    ("Fragments", "/fragments"),
];

fn main() {
    let mut arguments = Arguments::parse();
    if arguments.scenes.is_empty() {
        arguments.scenes =
            scenes::COMPARED.iter().chain(&scenes::UNCOMPARED).map(PathBuf::from).collect();
    }
    let (folder, xvfb) = (tempfile::tempdir().unwrap(), Xvfb::start(1280, 720));
    let monado = Monado::start(Compositor::On(&xvfb), Driver::Simulated);
    println!(
        "| Scene | Program | {} |\n|{}",
        COLUMNS.map(|(title, _)| title).join(" | "),
        "---|".repeat(COLUMNS.len() + 2)
    );
    for scene in &arguments.scenes {
        let name = scene.file_stem().unwrap().to_string_lossy();
        let file = match scenes::generate(&scene.to_string_lossy()) {
            Some(gltf) => gltf.save(folder.path().join("scene.glb")),
            None => scene.canonicalize().expect("a built-in scene or a file"),
        };
        let fit = scene.is_file() && scenes::generate(&name).is_none() && !arguments.as_authored;
        let lovr = arguments.lovr.as_deref().filter(|_| !scenes::UNCOMPARED.contains(&&*name));
        let (frames, is_cold) = (arguments.frames, arguments.cold);
        let workload = Workload { file: &file, fit, frames, cache: folder.path(), is_cold };
        compare(&name, &workload, lovr, &arguments, &monado);
    }
}

fn compare(
    name: &str,
    workload: &Workload<'_>,
    lovr: Option<&Path>,
    arguments: &Arguments,
    monado: &Monado,
) {
    let ours = arguments.suite.programs();
    // The runs are interleaved, so that background load affects every program alike.
    let (mut our_runs, mut their_runs): (Vec<Vec<_>>, Vec<_>) =
        (ours.iter().map(|_| Vec::new()).collect(), Vec::new());
    for _ in 0..arguments.rounds {
        for ((_, flags), runs) in ours.iter().zip(&mut our_runs) {
            let flags = &format!("{flags} {}", arguments.flags);
            runs.push(
                measure::vergence(&arguments.vergence, monado, workload, flags)
                    .expect("Vergence to finish"),
            );
        }
        their_runs.extend(lovr.and_then(|lovr| measure::lovr(lovr, monado, workload)));
    }
    let row = |program: &str, cell: &dyn Fn(&str) -> Option<f64>| {
        let cells = COLUMNS
            .map(|(_, pointer)| cell(pointer).map(three_significant_digits).unwrap_or_default());
        println!("| {name} | {program} | {} |", cells.join(" | "));
    };
    for ((program, _), runs) in ours.iter().zip(&our_runs) {
        row(program, &|pointer| Measurements::median(runs, pointer));
    }
    match (lovr, their_runs.is_empty()) {
        (None, _) => {}
        (Some(_), true) => row("LÖVR failed", &|_| None),
        (Some(_), false) => {
            row("LÖVR", &|pointer| Measurements::median(&their_runs, pointer));
            row("LÖVR ÷ Vergence", &|at| {
                Some(
                    Measurements::median(&their_runs, at)?
                        / Measurements::median(&our_runs[0], at)?,
                )
            });
        }
    }
}

fn three_significant_digits(value: f64) -> String {
    let decimals = if value > 0.0 { (2.0 - value.log10().floor()).max(0.0) as usize } else { 0 };
    format!("{value:.decimals$}")
}
