//! [`HeadsetGeometry`], read from TOML. `measured` takes one from a real headset and writes it out.

mod measured;

use std::path::Path;

use glam::{DQuat, DVec3};

use crate::camera::{Fov, Pose, View};
use crate::config::{self, ConfigError, Field, Table, TomlFile, is_path, unknown};
use crate::text::sanitize;

const GENERIC: &str = include_str!("../../../config/generic-headset.toml");
#[cfg(feature = "headsets")]
const MEASURED: &str = include_str!("../../../config/headsets.toml");
#[cfg(not(feature = "headsets"))]
const MEASURED: &str = "";

/// An eye farther from the head than this many metres was almost surely written in millimetres.
const MAX_EYE_OFFSET: f64 = 1.0;

/// The optics of a headset, for the simulated backend.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "HMD", alias = "headset profile")]
pub struct HeadsetGeometry {
    /// What [`find`](Self::find) knows it by; for a file, its name without the extension.
    pub id: String,
    /// The name to display.
    pub name: String,
    /// Frames per second.
    pub refresh_hz: f64,
    /// The recommended width and height of each eye's image, in pixels.
    pub resolution: [u32; 2],
    /// The left eye and the right, with poses relative to the head.
    pub eyes: [View; 2],
}

impl HeadsetGeometry {
    /// Ten real headsets, or the made-up `generic` alone without the `headsets` feature.
    ///
    /// The ten are from Richard Musil's [HMD Geometry Database](https://github.com/risa2000/hmdgdb),
    /// under CC BY-SA 4.0.
    pub fn built_in() -> Vec<Self> {
        let mut headsets = Self::with_generic();
        if cfg!(feature = "headsets") {
            headsets.pop();
        }
        headsets
    }

    /// The built-in headset with this id, or else the one in the TOML file at this path. The id
    /// `generic` is always known.
    ///
    /// # Errors
    /// For an unknown id, naming the nearest; or as [`from_file`](Self::from_file).
    pub fn find(id_or_path: &str) -> Result<Self, ConfigError> {
        match Self::with_id(id_or_path) {
            Err(_) if is_path(id_or_path, Path::new("")) => Self::from_file(id_or_path),
            found => found.map_err(ConfigError::invalid),
        }
    }

    /// Reads a headset file, such as this one:
    ///
    /// ```toml
    #[doc = include_str!("../../../config/generic-headset.toml")]
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, or a key in it is missing, unknown or out of range.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, ConfigError> {
        let path = path.as_ref();
        let id = sanitize(&path.file_stem().unwrap_or_default().to_string_lossy());
        Self::from_table(id, TomlFile::read(path)?.parse()?)
    }

    /// The distance between the eyes, in metres.
    pub fn ipd(&self) -> f64 {
        self.eyes[0].pose.position.distance(self.eyes[1].pose.position)
    }

    /// How far each eye is turned outward, in radians: the mean of the two.
    pub fn cant(&self) -> f64 {
        let [left, right] = self.eyes.map(|eye| {
            let back = eye.pose.orientation * DVec3::Z;
            back.x.atan2(back.z)
        });
        0.5 * (left - right)
    }

    pub(crate) fn with_id(id: &str) -> Result<Self, String> {
        let all = Self::with_generic();
        let found = all.iter().find(|headset| headset.id.eq_ignore_ascii_case(id.trim()));
        found.cloned().ok_or_else(|| {
            let ids: Vec<_> = all.iter().map(|headset| headset.id.as_str()).collect();
            unknown("headset", id, &ids)
        })
    }

    /// The measured headsets, then `generic`.
    fn with_generic() -> Vec<Self> {
        let read = || -> Result<_, ConfigError> {
            let measured = TomlFile::embedded("config/headsets.toml", MEASURED);
            let mut tables = measured.parse()?;
            let mut all = Vec::new();
            for id in tables.keys() {
                let table = tables.require(&id, "{}")?.table()?;
                all.push(Self::from_table(id, table)?);
            }
            let generic = TomlFile::embedded("config/generic-headset.toml", GENERIC);
            all.push(Self::from_table("generic".into(), generic.parse()?)?);
            Ok(all)
        };
        read().expect("the built-in headsets are valid")
    }

    fn from_table(id: String, table: Table) -> Result<Self, ConfigError> {
        let mut table = table.only(&["name", "refresh-hz", "resolution", "left", "right"])?;
        let name = table.take("name").map_or(Ok(id.clone()), |name| name.text().map(sanitize))?;
        let refresh_hz = table.take("refresh-hz").map_or(Ok(90.0), |field| refresh_rate(&field))?;
        let resolution = table.require("resolution", "[2048, 2048]")?.read(config::resolution)?;

        let left_field = table.require("left", "{ fov = …, position = … }")?;
        let left = eye(&left_field)?;
        let right = match table.take("right") {
            Some(field) => eye(&field)?,
            None => mirrored(left, &left_field)?,
        };
        if left.pose.position.x > right.pose.position.x {
            return Err(left_field.error("this eye is right of the other; +X is to the right"));
        }
        Ok(Self { id, name, refresh_hz, resolution, eyes: [left, right] })
    }
}

fn refresh_rate(field: &Field) -> Result<f64, ConfigError> {
    let hertz = field.number()?;
    let in_range = (1.0..=1000.0).contains(&hertz).then_some(hertz);
    in_range.ok_or_else(|| field.error("out of range; use 1 to 1000"))
}

fn eye(field: &Field) -> Result<View, ConfigError> {
    let mut table = field.table()?.only(&["fov", "position", "yaw", "orientation"])?;
    let fov = fov(&table.require("fov", "{ left = -50, right = 45, up = 45, down = -50 }")?)?;

    let position_field = table.require("position", "[-0.032, 0, 0]")?;
    let position = DVec3::from(position_field.numbers()?);
    if position.length() > MAX_EYE_OFFSET {
        let problem = format!("over {MAX_EYE_OFFSET} m from the head; use metres, such as -0.032");
        return Err(position_field.error(problem));
    }

    let pose = match (table.take("yaw"), table.take("orientation")) {
        (None, None) => Pose::new(position, DQuat::IDENTITY),
        (Some(yaw), None) => {
            Pose::from_yaw_pitch_roll(position, yaw.number()?.to_radians(), 0.0, 0.0)
        }
        (None, Some(xyzw)) => Pose::new(position, DQuat::from_array(xyzw.numbers()?))
            .validated()
            .map_err(|error| xyzw.error(error))?,
        (Some(yaw), Some(_)) => return Err(yaw.error("give `yaw` or `orientation`, not both")),
    };
    Ok(View { pose, fov })
}

fn fov(field: &Field) -> Result<Fov, ConfigError> {
    let mut table = field.table()?.only(&["left", "right", "up", "down"])?;
    let mut angle = |edge, example| table.require(edge, example)?.number().map(f64::to_radians);
    let (left, right) = (angle("left", "-50")?, angle("right", "45")?);
    let (up, down) = (angle("up", "45")?, angle("down", "-50")?);
    Fov::from_angles(left, right, up, down).map_err(|error| {
        field.error(format!("{error}; use degrees, with left and down normally negative"))
    })
}

/// The other eye of a headset that is symmetric about its middle.
fn mirrored(eye: View, field: &Field) -> Result<View, ConfigError> {
    let [left, right, up, down] = eye.fov.angles();
    let [x, y, z, w] = eye.pose.orientation.to_array();
    let position = eye.pose.position * DVec3::new(-1.0, 1.0, 1.0);
    Ok(View {
        pose: Pose::new(position, DQuat::from_xyzw(x, -y, -z, w)),
        fov: Fov::from_angles(-right, -left, up, down).map_err(|error| field.error(error))?,
    })
}
