//! The subcommands that print something.

use std::path::Path;

use vergence::{Diagnosis, HeadsetGeometry};

use crate::failure::Failure;
use crate::output::{Output, print};

pub fn info(file: &Path, json: bool) -> Result<(), Failure> {
    report(&vergence::import::inspect(file)?, json)
}

/// A missing component is reported, and is a failure only if a headset was to be saved.
pub fn doctor(json: bool, session: bool, headset_file: Option<&Path>) -> Result<(), Failure> {
    let output = headset_file.map(Output::reserve).transpose()?;
    let diagnosis = if session { Diagnosis::run_with_session() } else { Diagnosis::run() };
    report(&diagnosis, json)?;
    match (output, diagnosis.geometry) {
        (Some(output), Some(it)) => output.write(|file| file.write_all(it.to_toml().as_bytes())),
        (Some(_), None) => Err(Failure::Machine("no headset to save; the report says why".into())),
        (None, _) => Ok(()),
    }
}

fn report(report: &(impl serde::Serialize + ToString), json: bool) -> Result<(), Failure> {
    let as_json = || {
        serde_json::to_string_pretty(report).map_err(|cause| Failure::Machine(cause.to_string()))
    };
    print(&if json { as_json()? } else { report.to_string() })
}

pub fn headsets() -> Result<(), Failure> {
    let row = |[id, name, size, rate, ipd, cant]: [&str; 6]| {
        format!("{id:<21} {name:<34} {size:>9} {rate:>4} {ipd:>7} {cant:>5}\n")
    };
    let mut table = row(["id", "name", "each eye", "Hz", "IPD mm", "cant°"]);
    for headset in HeadsetGeometry::built_in() {
        let [width, height] = headset.resolution;
        let (size, rate) = (format!("{width}x{height}"), headset.refresh_hz.to_string());
        // Adding zero turns -0 into 0.
        let (ipd, cant) = (
            format!("{:.1}", headset.ipd() * 1e3),
            (headset.cant().to_degrees().round() + 0.0).to_string(),
        );
        table += &row([&headset.id, &headset.name, &size, &rate, &ipd, &cant]);
    }
    print(
        &(table
            + "\nFrom the HMD Geometry Database, by Richard Musil and volunteers (CC BY-SA 4.0)."),
    )
}
