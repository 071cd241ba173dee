//! Which part of each kind of controller drives which action: `config/bindings.toml`, and a user's
//! file over it.

use std::path::Path;

use crate::config::{ConfigError, TomlFile};
use crate::text::sanitize;

const BUILT_IN: &str = include_str!("../../../../config/bindings.toml");
const PROFILE_PREFIX: &str = "/interaction_profiles/";
const EXTENSION: &str = "extension";

/// Each is a key in the file, and the name of an OpenXR action.
const ACTIONS: [&str; 12] = [
    "grip",
    "aim",
    "trigger",
    "squeeze",
    "squeeze-force",
    "stick",
    "trackpad",
    "stick-click",
    "primary",
    "secondary",
    "menu",
    "haptic",
];

/// Each profile, with the older one that a runtime uses for the same controller in its absence.
const FALLBACKS: [(&str, &str); 6] = [
    ("facebook/touch_controller_pro", "oculus/touch_controller"),
    ("meta/touch_controller_plus", "oculus/touch_controller"),
    ("bytedance/pico_neo3_controller", "oculus/touch_controller"),
    ("samsung/odyssey_controller", "microsoft/motion_controller"),
    ("khr/generic_controller", "oculus/touch_controller"),
    ("khr/generic_controller", "khr/simple_controller"),
];

/// One kind of controller.
#[derive(Clone, Debug)]
pub struct InteractionProfile {
    pub path: String,
    /// The extension that must be enabled for a runtime to know the profile.
    pub extension: Option<String>,
    /// An action's name, and a full path that drives it.
    pub bindings: Vec<(&'static str, String)>,
}

impl InteractionProfile {
    /// The built-in profiles, with those in the user's file replacing any of the same name.
    pub fn all(user_file: Option<&Path>) -> Result<Vec<Self>, ConfigError> {
        let mut profiles = read(&TomlFile::embedded("config/bindings.toml", BUILT_IN))?;
        let custom = user_file.map_or(Ok(Vec::new()), |path| read(&TomlFile::read(path)?))?;
        // A runtime would prefer the newer built-in profile, and ignore the user's bindings.
        for (newer, older) in FALLBACKS {
            if custom.iter().any(|it| it.is_named(older)) {
                profiles
                    .iter_mut()
                    .filter(|it| it.is_named(newer))
                    .for_each(|it| it.bindings.clear());
            }
        }
        for profile in custom {
            let replaced = profiles.extract_if(.., |it| it.path == profile.path).next();
            let extension = profile.extension.or(replaced.and_then(|it| it.extension));
            profiles.push(Self { extension, ..profile });
        }
        Ok(profiles)
    }

    fn is_named(&self, name: &str) -> bool {
        self.path.strip_prefix(PROFILE_PREFIX) == Some(name)
    }
}

fn read(file: &TomlFile) -> Result<Vec<InteractionProfile>, ConfigError> {
    let (mut tables, mut profiles) = (file.parse()?, Vec::new());
    for name in tables.keys() {
        let field = tables.require(&name, "{}")?;
        if !(is_well_formed(&name) && name.contains('/')) {
            return Err(field.error("not a profile; write one like [\"oculus/touch_controller\"]"));
        }
        let mut table = field.table()?.only(&[&ACTIONS[..], &[EXTENSION]].concat())?;
        let extension = table.take(EXTENSION).map(|it| it.text().map(String::from)).transpose()?;
        let mut bindings = Vec::new();
        for action in ACTIONS {
            let Some(field) = table.take(action) else { continue };
            bindings.extend(field.read(full_paths)?.into_iter().map(|path| (action, path)));
        }
        let path = format!("{PROFILE_PREFIX}{name}");
        profiles.push(InteractionProfile { path, extension, bindings });
    }
    Ok(profiles)
}

fn full_paths(list: &str) -> Result<Vec<String>, String> {
    let mut paths = Vec::new();
    for path in list.split(',').map(str::trim).filter(|path| !path.is_empty()) {
        let (hands, part) = match path.split_once('/') {
            Some((hand @ ("left" | "right"), part)) => (vec![hand], part),
            _ => (vec!["left", "right"], path),
        };
        if !(is_well_formed(part) && (part.starts_with("input/") || part.starts_with("output/"))) {
            return Err(format!(
                "`{}` is not a path like input/trigger/value or left/input/x/click",
                sanitize(path)
            ));
        }
        paths.extend(hands.iter().map(|hand| format!("/user/hand/{hand}/{part}")));
    }
    Ok(paths)
}

/// Checks OpenXR's rules for a path, and leaves room for the prefix that is added to it.
fn is_well_formed(path: &str) -> bool {
    let allowed = |letter| matches!(letter, 'a'..='z' | '0'..='9' | '-' | '_' | '.');
    let good = |name: &str| name.chars().all(allowed) && !name.trim_matches('.').is_empty();
    path.len() < 200 && path.split('/').all(good)
}
