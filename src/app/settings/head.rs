//! The `head` setting: `X,Y,Z[,YAW,PITCH,ROLL]` in metres and degrees, or a table with a quaternion.

use glam::{DQuat, DVec3, EulerRot};
use toml::Value;

use crate::camera::Pose;
use crate::config::{ConfigError, Field, number};
use crate::text::sanitize;

pub(super) fn parse(text: &str) -> Result<Pose, String> {
    let expected = "X,Y,Z or X,Y,Z,YAW,PITCH,ROLL in metres and degrees, such as 0,1.6,0";
    let numbers = text.split(',').map(number).collect::<Result<Vec<_>, _>>();
    match numbers.as_deref() {
        Ok(&[x, y, z]) => Ok(Pose::new(DVec3::new(x, y, z), DQuat::IDENTITY)),
        Ok(&[x, y, z, yaw, pitch, roll]) => {
            Ok(from_degrees(DVec3::new(x, y, z), [yaw, pitch, roll]))
        }
        _ => Err(format!("`{}` is not {expected}", sanitize(text))),
    }
}

pub(super) fn from_table(field: &Field) -> Result<Pose, ConfigError> {
    let mut table = field.table()?.only(&["position", "orientation"])?;
    let position = table.require("position", "[0, 1.6, 0]")?.numbers()?;
    let orientation = table.require("orientation", "[0, 0, 0, 1]")?.numbers()?;
    let pose = Pose::new(position.into(), DQuat::from_array(orientation));
    pose.validated().map_err(|error| field.error(error))
}

/// The shortest angles that give back exactly this pose, or its quaternion if none do.
pub(super) fn to_toml(pose: &Pose) -> Value {
    let position = pose.position.to_array().to_vec();
    if pose.orientation == DQuat::IDENTITY {
        return position.into();
    }
    let radians: [f64; 3] = pose.orientation.to_euler(EulerRot::YXZ).into();
    for decimals in 0..=10 {
        let step = 10f64.powi(decimals);
        // Adding zero turns -0.0 into 0.0.
        let degrees = radians.map(|angle| (angle.to_degrees() * step).round() / step + 0.0);
        if from_degrees(pose.position, degrees) == *pose {
            return [&position[..], &degrees].concat().into();
        }
    }
    let parts = [("position", position), ("orientation", pose.orientation.to_array().to_vec())];
    Value::Table(parts.into_iter().map(|(key, part)| (key.to_owned(), part.into())).collect())
}

fn from_degrees(position: DVec3, degrees: [f64; 3]) -> Pose {
    let [yaw, pitch, roll] = degrees.map(f64::to_radians);
    Pose::from_yaw_pitch_roll(position, yaw, pitch, roll)
}
