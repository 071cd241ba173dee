use glam::Vec3;

use crate::app::{EnvironmentSource, Settings};
use crate::scene::{Environment, Lighting};

/// The lighting that the settings ask for. An environment from a file joins it once it has loaded.
pub fn initial_lighting(settings: &Settings) -> Lighting {
    let lighting = match settings.environment {
        EnvironmentSource::Sky => Lighting::from_environment(Environment::sky()),
        EnvironmentSource::None | EnvironmentSource::File(_) => Lighting::default(),
        EnvironmentSource::Black => {
            Lighting { sun: None, ambient: Vec3::ZERO, ..Lighting::default() }
        }
    };
    Lighting { background: background(settings), ..lighting }
}

pub fn background(settings: &Settings) -> Option<Vec3> {
    settings.background.map(|srgb| Vec3::from_array(srgb.map(linear_from_srgb)))
}

fn linear_from_srgb(encoded: u8) -> f32 {
    let encoded = f32::from(encoded) / 255.0;
    if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}
