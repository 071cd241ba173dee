//! Where the OpenXR loader finds the active runtime, by the rules of its specification.

use std::path::PathBuf;

const VARIABLE: &str = "XR_RUNTIME_JSON";

/// The manifest, and what chose it.
pub fn active() -> Option<(PathBuf, String)> {
    match variable(VARIABLE).filter(|_| !is_elevated()) {
        Some(path) => Some((path.into(), VARIABLE.into())),
        None => chosen_by_system(),
    }
}

/// Says so, if the user has named a manifest that the loader will ignore.
pub fn ignored_override() -> Option<String> {
    let note = format!("{VARIABLE} is ignored, since this program was run as administrator");
    variable(VARIABLE).filter(|_| is_elevated()).map(|_| note)
}

fn variable(name: &str) -> Option<std::ffi::OsString> {
    std::env::var_os(name).filter(|value| !value.is_empty())
}

#[cfg(windows)]
fn is_elevated() -> bool {
    // SAFETY: this is Windows's declaration, and the call only reads the process's token.
    #[link(name = "shell32")]
    unsafe extern "system" {
        safe fn IsUserAnAdmin() -> i32;
    }
    IsUserAnAdmin() != 0
}

#[cfg(not(windows))]
fn is_elevated() -> bool {
    false
}

#[cfg(windows)]
fn chosen_by_system() -> Option<(PathBuf, String)> {
    const KEY: &str = r"SOFTWARE\Khronos\OpenXR\1";
    let path = windows_registry::LOCAL_MACHINE.open(KEY).ok()?.get_string("ActiveRuntime").ok()?;
    Some((path.into(), format!(r"HKLM\{KEY}\ActiveRuntime")))
}

#[cfg(not(windows))]
fn chosen_by_system() -> Option<(PathBuf, String)> {
    let home = variable("XDG_CONFIG_HOME").map(PathBuf::from);
    let home = home.or_else(|| Some(dirs::home_dir()?.join(".config")));
    let shared = variable("XDG_CONFIG_DIRS").unwrap_or_else(|| "/etc/xdg".into());
    let names =
        [format!("active_runtime.{}.json", std::env::consts::ARCH), "active_runtime.json".into()];
    let folders = home.into_iter().chain(std::env::split_paths(&shared)).chain(["/etc".into()]);
    let mut files =
        folders.flat_map(|it| names.each_ref().map(|name| it.join("openxr/1").join(name)));
    let link = files.find(|file| file.exists())?;
    Some((link.canonicalize().unwrap_or_else(|_| link.clone()), link.display().to_string()))
}
