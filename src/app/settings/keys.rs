//! Each setting's key, with how its value is read and written.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use glam::DVec3;
use toml::Value;

use super::{Settings, head};
use crate::app::{EnvironmentSource, Optimization};
use crate::config::{self, ConfigError, is_path, number};
use crate::headset::HeadsetGeometry;
use crate::scene::Section;
use crate::text::sanitize;

pub(super) struct Key {
    pub name: &'static str,
    /// Sets the field from its command-line spelling, with paths relative to the given folder.
    pub read: fn(&mut Settings, &str, &Path) -> Result<(), String>,
    pub write: fn(&Settings) -> Value,
    pub differs: fn(&Settings, &Settings) -> bool,
}

macro_rules! keys {
    ($($field:ident $(as $key:literal)?: $read:expr, $write:expr;)+) => {
        [$(Key {
            name: [$($key,)? stringify!($field)][0],
            read: |settings, text, folder| {
                let read: fn(&str, &Path) -> Result<_, String> = $read;
                settings.$field = read(text, folder)?;
                Ok(())
            },
            write: |settings| $write(&settings.$field),
            differs: |a, b| a.$field != b.$field,
        }),+]
    };
}

pub(super) const KEYS: [Key; 38] = keys! {
    backend: word, quoted;
    wait: |text, _| seconds(text), write_number;
    headset: headset, write_headset;
    head: |text, _| head::parse(text), head::to_toml;
    placement: word, quoted;
    scale: |text, _| within(text, 1e-12..=1e12), write_number;
    up: word, quoted;
    double_sided as "double-sided": |text, _| switch(text), write_switch;
    hide: |text, _| patterns(text), |list: &[_]| Value::Array(list.iter().map(quoted).collect());
    lighting: word, quoted;
    mirror: word, quoted;
    resolution: |text, _| unless("auto", text, config::resolution), write_resolution;
    msaa: |text, _| samples(text), write_number;
    near: |text, _| within(text, 1e-6..=1e6), write_number;
    background: |text, _| unless("none", text, color), write_background;
    environment: environment, write_environment;
    shadows: |text, _| switch(text), write_switch;
    tonemap: word, quoted;
    exposure: |text, _| within(text, -32.0..=32.0).map(|stops| stops as f32), write_exposure;
    disable: optimizations, |list: &[_]| Value::Array(list.iter().map(quoted).collect());
    time: |text, _| unless("auto", text, seconds), number_or("auto");
    render_scale as "render-scale": |text, _| within(text, 0.1..=4.0), write_number;
    refresh_rate as "refresh-rate": |text, _| unless("auto", text, |it| within(it, 1.0..=1e3)),
        number_or("auto");
    passthrough: |text, _| switch(text), write_switch;
    movement: word, quoted;
    snap_turn as "snap-turn": |text, _| within(text, 0.0..=180.0), write_number;
    vignette: |text, _| switch(text), write_switch;
    seated_height as "seated-height": |text, _| unless("off", text, |it| within(it, 0.1..=3.0)),
        number_or("off");
    left_handed as "left-handed": |text, _| switch(text), write_switch;
    grab: |text, _| switch(text), write_switch;
    draw_hands as "draw-hands": |text, _| switch(text), write_switch;
    bindings: bindings, write_bindings;
    gpu_memory as "gpu-memory": |text, _| unless("auto", text, mebibytes), number_or("auto");
    foveation: word, quoted;
    foveation_strength as "foveation-strength": |text, _| within(text, 0.0..=1.0), write_number;
    gaze: |text, _| unless("mouse", text, gaze), |it: &Option<[f64; 2]>| it.map_or("mouse".into(), |it| it.to_vec().into());
    menu: |text, _| switch(text), write_switch;
    section: |text, _| unless("off", text, section), write_section;
};

impl Key {
    /// The value as a command line would spell it.
    pub fn spelling(&self, settings: &Settings) -> String {
        spelling((self.write)(settings))
    }
}

fn spelling(value: Value) -> String {
    match value {
        Value::String(text) => text,
        Value::Array(items) => items.into_iter().map(spelling).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    }
}

fn word<T: FromStr<Err = ConfigError>>(text: &str, _: &Path) -> Result<T, String> {
    text.parse().map_err(|error: ConfigError| error.to_string())
}

/// `None` for the `keyword`, and otherwise what `parse` makes of the text.
fn unless<T>(
    keyword: &str,
    text: &str,
    parse: fn(&str) -> Result<T, String>,
) -> Result<Option<T>, String> {
    if text.trim().eq_ignore_ascii_case(keyword) {
        return Ok(None);
    }
    parse(text).map(Some).map_err(|problem| format!("{problem}; `{keyword}` is also allowed"))
}

fn within(text: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    let value = number(text)?;
    range.contains(&value).then_some(value).ok_or_else(|| {
        format!("{} is out of range; use {} to {}", sanitize(text), range.start(), range.end())
    })
}

fn seconds(text: &str) -> Result<f64, String> {
    within(text, 0.0..=1e9)
}

fn gaze(text: &str) -> Result<[f64; 2], String> {
    let expected = || format!("`{}` is not YAW,PITCH in degrees, such as 10,-5", sanitize(text));
    let (yaw, pitch) = text.split_once(',').ok_or_else(expected)?;
    Ok([within(yaw, -90.0..=90.0)?, within(pitch, -90.0..=90.0)?])
}

fn section(text: &str) -> Result<Section, String> {
    let [x, y, z, nx, ny, nz] = text.split(',').map(number).collect::<Result<Vec<_>, _>>()?[..]
    else {
        return Err(format!("`{}` is not X,Y,Z,NX,NY,NZ, such as 0,1.2,0,0,1,0", sanitize(text)));
    };
    Section::new(DVec3::new(x, y, z), DVec3::new(nx, ny, nz)).map_err(|error| error.to_string())
}

fn write_section(section: &Option<Section>) -> Value {
    section
        .map_or("off".into(), |it| [it.point().to_array(), it.normal().to_array()].concat().into())
}

fn mebibytes(text: &str) -> Result<u32, String> {
    within(text, 1.0..=1e9).map(|mebibytes| mebibytes as u32)
}

fn samples(text: &str) -> Result<u32, String> {
    let count = [1, 2, 4, 8].into_iter().find(|&count| number(text) == Ok(f64::from(count)));
    count.ok_or_else(|| format!("`{}` is not a sample count; use 1, 2, 4 or 8", sanitize(text)))
}

fn switch(text: &str) -> Result<bool, String> {
    match text.trim().to_ascii_lowercase().as_str() {
        "on" | "true" => Ok(true),
        "off" | "false" => Ok(false),
        _ => Err(format!("`{}` is not a switch; use on or off", sanitize(text))),
    }
}

fn color(text: &str) -> Result<[u8; 3], String> {
    let digits = text.trim().strip_prefix('#').unwrap_or(text.trim());
    match u32::from_str_radix(digits, 16).map(u32::to_be_bytes) {
        Ok([_, rgb @ ..]) if digits.len() == 6 && !digits.starts_with('+') => Ok(rgb),
        _ => Err(format!("`{}` is not six hex digits RRGGBB, such as 20242b", sanitize(text))),
    }
}

fn optimizations(text: &str, folder: &Path) -> Result<Vec<Optimization>, String> {
    let mut list = Vec::new();
    if text.trim().eq_ignore_ascii_case("none") {
        return Ok(list);
    }
    for name in text.split(',').filter(|name| !name.trim().is_empty()) {
        let optimization = word(name, folder)?;
        if !list.contains(&optimization) {
            list.push(optimization);
        }
    }
    Ok(list)
}

fn patterns(text: &str) -> Result<Vec<String>, String> {
    let check = |pattern: &str| match glob::Pattern::new(pattern) {
        Ok(_) => Ok(pattern.to_owned()),
        Err(_) => Err(format!(
            "`{}` is not a glob pattern; use single stars, and write `[[]` for a bracket",
            sanitize(pattern)
        )),
    };
    text.lines().filter(|line| !line.is_empty()).map(check).collect()
}

fn headset(text: &str, folder: &Path) -> Result<String, String> {
    match HeadsetGeometry::with_id(text) {
        Ok(geometry) => Ok(geometry.id),
        Err(_) if is_path(text, folder) => {
            let path = resolve(Path::new(text), folder).into_os_string().into_string();
            path.map_err(|_| "the file's folder has a name that is not Unicode; rename it".into())
        }
        Err(problem) => Err(problem),
    }
}

fn environment(text: &str, folder: &Path) -> Result<EnvironmentSource, String> {
    Ok(match EnvironmentSource::parse(text, folder)? {
        EnvironmentSource::File(path) => EnvironmentSource::File(resolve(&path, folder)),
        keyword => keyword,
    })
}

fn bindings(text: &str, folder: &Path) -> Result<Option<PathBuf>, String> {
    match text.trim().to_ascii_lowercase().as_str() {
        "none" => Ok(None),
        "" => Err("name a TOML file, or use none".into()),
        _ => Ok(Some(resolve(Path::new(text), folder))),
    }
}

/// The absolute form of a path that is relative to `folder`, or to the home folder after a `~`.
fn resolve(path: &Path, folder: &Path) -> PathBuf {
    let joined = match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => folder.join(path),
    };
    std::path::absolute(&joined).unwrap_or(joined)
}

fn quoted(value: &impl Display) -> Value {
    value.to_string().into()
}

fn write_number(value: &(impl Into<Value> + Copy)) -> Value {
    (*value).into()
}

fn write_headset(name: &str) -> Value {
    headset(name, Path::new("")).unwrap_or_else(|_| name.to_owned()).into()
}

fn write_resolution(size: &Option<[u32; 2]>) -> Value {
    size.map_or("auto".into(), |[width, height]| format!("{width}x{height}").into())
}

fn write_background(color: &Option<[u8; 3]>) -> Value {
    color.map_or("none".into(), |[r, g, b]| format!("{r:02x}{g:02x}{b:02x}").into())
}

fn write_environment(source: &EnvironmentSource) -> Value {
    match source {
        EnvironmentSource::File(path) => quoted(&resolve(path, Path::new("")).display()),
        keyword => quoted(keyword),
    }
}

/// By way of its shortest decimal, so that 0.1 is not written as 0.10000000149011612.
fn write_exposure(stops: &f32) -> Value {
    let short = number(&stops.to_string()).ok().filter(|&short| short as f32 == *stops);
    short.unwrap_or(f64::from(*stops)).into()
}

fn number_or<T: Into<Value> + Copy>(keyword: &'static str) -> impl Fn(&Option<T>) -> Value {
    move |number| number.map_or(keyword.into(), T::into)
}

fn write_switch(on: &bool) -> Value {
    if *on { "on" } else { "off" }.into()
}

fn write_bindings(path: &Option<PathBuf>) -> Value {
    path.as_ref().map_or("none".into(), |path| quoted(&resolve(path, Path::new("")).display()))
}
