//! One run of one program, as a client of Monado.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};

use serde_json::Value;

use crate::rig::Monado;

/// A program's measurements, under the names that `--stats` uses, with `peak_mib` added.
pub struct Measurements(Value);

impl Measurements {
    /// The median over several runs of the number at a JSON pointer.
    pub fn median(runs: &[Self], pointer: &str) -> Option<f64> {
        let mut values: Vec<_> =
            runs.iter().filter_map(|run| run.0.pointer(pointer)?.as_f64()).collect();
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied()
    }
}

pub struct Workload<'a> {
    pub file: &'a Path,
    /// Whether the model is scaled to stand just ahead of the viewer, or left as authored.
    pub fit: bool,
    pub frames: u32,
    /// It stands in for the user's cache folder.
    pub cache: &'a Path,
    /// Whether what was baked is deleted before each run.
    pub is_cold: bool,
}

pub fn vergence(
    binary: &Path,
    monado: &Monado,
    workload: &Workload<'_>,
    flags: &str,
) -> Option<Measurements> {
    let placement = if workload.fit { "fit" } else { "world" };
    let common = format!(
        "--backend openxr --mirror off --placement {placement} \
         --frames {} --stats /dev/stdout {flags}",
        workload.frames
    );
    if workload.is_cold {
        let _not_there_yet = fs::remove_dir_all(workload.cache.join("vergence/baked"));
    }
    run(Command::new(binary).arg(workload.file).args(common.split_whitespace()), workload, monado)
}

pub fn lovr(binary: &Path, monado: &Monado, workload: &Workload<'_>) -> Option<Measurements> {
    let program = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/frame/lovr");
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs_f64();
    let arguments = [workload.frames.to_string(), workload.fit.to_string(), now.to_string()];
    run(Command::new(binary).arg(program).arg(workload.file).args(arguments), workload, monado)
}

/// `None` if the program fails, as LÖVR does with too many draws.
fn run(command: &mut Command, workload: &Workload<'_>, monado: &Monado) -> Option<Measurements> {
    command.envs(monado.env()).env("XDG_CACHE_HOME", workload.cache);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut peak_kib = 0.0;
    while child.try_wait().unwrap().is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let peak = status.lines().find_map(|line| {
            line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse().ok()
        });
        peak_kib = peak.unwrap_or(peak_kib);
        std::thread::sleep(Duration::from_millis(50));
    }
    let output = String::from_utf8(child.wait_with_output().unwrap().stdout).ok()?;
    let mut measurements: Value = serde_json::from_str(&output[output.find('{')?..]).ok()?;
    measurements["peak_mib"] = (peak_kib / 1024.0).into();
    Some(Measurements(measurements))
}
