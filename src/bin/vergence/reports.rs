//! The subcommands that print something.

use std::path::Path;

use vergence::HeadsetGeometry;

use crate::failure::Failure;
use crate::output::print;

pub fn info(file: &Path, json: bool) -> Result<(), Failure> {
    let info = vergence::import::inspect(file)?;
    let as_json =
        || serde_json::to_string_pretty(&info).map_err(|cause| Failure::Machine(cause.to_string()));
    print(&if json { as_json()? } else { info.to_string() })
}

pub fn headsets() -> Result<(), Failure> {
    let row = |[id, name, size, rate, ipd, cant]: [&str; 6]| {
        format!("{id:<21} {name:<34} {size:>9} {rate:>4} {ipd:>7} {cant:>5}\n")
    };
    let mut table = row(["id", "name", "each eye", "Hz", "IPD mm", "cant°"]);
    for headset in HeadsetGeometry::built_in() {
        let [width, height] = headset.resolution;
        let (size, rate) = (format!("{width}x{height}"), headset.refresh_hz.to_string());
        // Adding zero keeps a hair below it from printing as -0.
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
