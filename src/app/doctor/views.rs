//! Measures a connected headset's eyes, and describes them.

use std::time::{Duration, Instant};

use crate::headset::{Headset, HeadsetError, HeadsetGeometry, WaitResult};
use crate::input::Input;

/// How long a session may take to give its first views.
const TIMEOUT: Duration = Duration::from_secs(10);
/// Monado predicts a default period until its compositor has answered.
const SETTLING_FRAMES: u32 = 8;

/// Runs empty frames until the eyes are known.
pub fn measure(headset: &mut dyn Headset) -> Result<Option<HeadsetGeometry>, HeadsetError> {
    let (start, mut frames, mut geometry) = (Instant::now(), 0, None);
    while start.elapsed() < TIMEOUT && frames < SETTLING_FRAMES {
        let timing = match headset.wait()? {
            WaitResult::Frame(timing) => timing,
            WaitResult::Idle => continue,
            WaitResult::Exit => break,
        };
        let eyes = headset.locate()?;
        headset.begin()?;
        headset.end(None)?;
        if let Some(input) = eyes.map(Input::new) {
            let (name, size) = (headset.info().name.clone(), headset.info().size);
            geometry = Some(HeadsetGeometry::measured(name, timing.period, size, &input));
            frames += 1;
        }
    }
    Ok(geometry)
}

pub fn describe(geometry: &HeadsetGeometry) -> String {
    let [width, height] = geometry.resolution;
    let [left, right] = geometry.eyes.map(|eye| {
        let [left, right, up, down] = eye.fov.angles().map(f64::to_degrees);
        format!("left {left:.1}°, right {right:.1}°, up {up:.1}°, down {down:.1}°")
    });
    format!(
        "{width}x{height} an eye at {} Hz, {:.1} mm apart, canted {:.1}°\n\
         left eye: {left}\nright eye: {right}",
        geometry.refresh_hz,
        geometry.ipd() * 1e3,
        (geometry.cant().to_degrees() * 10.0).round() / 10.0 + 0.0
    )
}
