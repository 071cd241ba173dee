//! One run of one program, as a client of Monado.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};

use serde_json::Value;

use crate::rig::Monado;

/// What a program reported, under the names of `--stats`, with `peak_mib` added.
pub struct Figures(Value);

impl Figures {
    /// The median over several runs of the number at a JSON pointer.
    pub fn median(runs: &[Self], pointer: &str) -> Option<f64> {
        let mut values: Vec<_> =
            runs.iter().filter_map(|run| run.0.pointer(pointer)?.as_f64()).collect();
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied()
    }
}

pub struct Subject<'a> {
    pub file: &'a Path,
    /// Scaled to stand just ahead, rather than left as authored.
    pub fit: bool,
    pub frames: u32,
}

pub fn vergence(
    binary: &Path,
    monado: &Monado,
    subject: &Subject<'_>,
    flags: &str,
) -> Option<Figures> {
    let placement = if subject.fit { "fit" } else { "world" };
    let common = format!(
        "--backend openxr --mirror off --placement {placement} \
         --frames {} --stats /dev/stdout {flags}",
        subject.frames
    );
    run(Command::new(binary).arg(subject.file).args(common.split_whitespace()), monado)
}

pub fn lovr(binary: &Path, monado: &Monado, subject: &Subject<'_>) -> Option<Figures> {
    let program = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/frame/lovr");
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs_f64();
    let arguments = [subject.frames.to_string(), subject.fit.to_string(), now.to_string()];
    run(Command::new(binary).arg(program).arg(subject.file).args(arguments), monado)
}

/// `None` if the program fails, as LÖVR does with too many draws.
fn run(command: &mut Command, monado: &Monado) -> Option<Figures> {
    let mut child =
        command.envs(monado.env()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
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
    let mut figures: Value = serde_json::from_str(&output[output.find('{')?..]).ok()?;
    figures["peak_mib"] = (peak_kib / 1024.0).into();
    Some(Figures(figures))
}
