//! The folders in which the OpenXR and Vulkan loaders look for manifests on Linux.

use std::env::{home_dir, split_paths, var_os};
use std::ffi::OsString;
use std::path::PathBuf;

/// An environment variable, unless it is empty.
pub fn variable(name: &str) -> Option<OsString> {
    var_os(name).filter(|value| !value.is_empty())
}

#[cfg(not(windows))]
pub fn config_home() -> Option<PathBuf> {
    variable("XDG_CONFIG_HOME").map(Into::into).or_else(|| Some(home_dir()?.join(".config")))
}

pub fn data_home() -> Option<PathBuf> {
    variable("XDG_DATA_HOME").map(Into::into).or_else(|| Some(home_dir()?.join(".local/share")))
}

/// It ends with `/etc`, which the loaders always search.
#[cfg(not(windows))]
pub fn config_dirs() -> Vec<PathBuf> {
    let list = variable("XDG_CONFIG_DIRS").unwrap_or_else(|| "/etc/xdg".into());
    split_paths(&list).chain(["/etc".into()]).collect()
}

pub fn data_dirs() -> Vec<PathBuf> {
    let list = variable("XDG_DATA_DIRS").unwrap_or_else(|| "/usr/local/share:/usr/share".into());
    split_paths(&list).collect()
}
