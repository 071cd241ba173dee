//! A geometry measured on a connected headset, and written as a file.

use super::HeadsetGeometry;
use crate::camera::View;
use crate::input::Input;

impl HeadsetGeometry {
    /// Measures it from one frame. `period` is the seconds between refreshes.
    pub(crate) fn measured(name: String, period: f64, resolution: [u32; 2], input: &Input) -> Self {
        let head_from_tracking = input.head.inverse();
        let eyes = input.eyes.map(|eye| View { pose: head_from_tracking * eye.pose, ..eye });
        let refresh_hz = (period.recip().clamp(1.0, 1000.0) * 100.0).round() / 100.0;
        Self { id: "measured".into(), name, refresh_hz, resolution, eyes }
    }

    /// A headset file, which [`from_file`](Self::from_file) reads back to nine decimal places.
    pub fn to_toml(&self) -> String {
        // Adding zero turns -0.0 into 0.0.
        let round = |number: f64| (number * 1e9).round() / 1e9 + 0.0;
        let mut text = format!(
            "version = 1\nname = {}\nrefresh-hz = {}\nresolution = {:?}\n",
            toml::Value::from(self.name.as_str()),
            self.refresh_hz,
            self.resolution
        );
        for (side, eye) in ["left", "right"].into_iter().zip(self.eyes) {
            let [left, right, up, down] = eye.fov.angles().map(|angle| round(angle.to_degrees()));
            text += &format!(
                "\n[{side}]\nfov = {{ left = {left}, right = {right}, up = {up}, down = {down} }}\n\
                 position = {:?}\norientation = {:?}\n",
                eye.pose.position.to_array().map(round),
                eye.pose.orientation.to_array().map(round)
            );
        }
        text
    }

    /// Slides the eyes along the line between them, until they are this many metres apart.
    pub(crate) fn set_ipd(&mut self, metres: f64) {
        let [left, right] = self.eyes.map(|eye| eye.pose.position);
        let half = (right - left).normalize_or(glam::DVec3::X) * metres / 2.0;
        self.eyes[0].pose.position = left.midpoint(right) - half;
        self.eyes[1].pose.position = left.midpoint(right) + half;
    }
}
