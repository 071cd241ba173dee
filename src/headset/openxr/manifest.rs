//! Finds runtimes' manifests as the OpenXR loader does, without loading them.

use std::path::{Path, PathBuf};

use super::xdg::{self, variable};

const VARIABLE: &str = "XR_RUNTIME_JSON";

/// The manifest, and what chose it.
pub fn active() -> Option<(PathBuf, String)> {
    match variable(VARIABLE).filter(|_| !is_elevated()) {
        Some(path) => Some((path.into(), VARIABLE.into())),
        None => chosen_by_system(),
    }
}

/// Whether a runtime is installed that may yet answer.
pub fn is_installed() -> bool {
    match active() {
        Some((path, _)) => path.is_file(),
        None => has_inactive_runtime(),
    }
}

/// Whether the active runtime is Monado, and its service is not listening. Monado prints a page of
/// errors for each attempt to connect, so those that are sure to fail are left out.
pub fn monado_is_stopped() -> bool {
    let is_monado = active().is_some_and(|(path, _)| path.ends_with("openxr_monado.json"));
    is_monado && socket_exists("monado_comp_ipc") == Some(false)
}

fn socket_exists(name: &str) -> Option<bool> {
    Some(PathBuf::from(variable("XDG_RUNTIME_DIR")?).join(name).exists())
}

/// WiVRn makes itself the active runtime only while a headset is connected. As a Flatpak it has no
/// manifest in the usual folders, but its socket shows that it is running.
fn has_inactive_runtime() -> bool {
    let folders = xdg::data_home().into_iter().chain(xdg::data_dirs());
    let mut manifests = folders.flat_map(|folder| json_files(&folder.join("openxr/1")));
    !cfg!(windows) && (manifests.next().is_some() || socket_exists("wivrn/comp_ipc") == Some(true))
}

/// The JSON files in a folder, sorted. A folder that cannot be read has none.
pub fn json_files(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let mut paths: Vec<_> = paths.filter(|it| it.extension() == Some("json".as_ref())).collect();
    paths.sort();
    paths
}

/// Says so, if the user has named a manifest that the loader will ignore.
pub fn ignored_override() -> Option<String> {
    let note = format!("{VARIABLE} is ignored, since this program was run as administrator");
    variable(VARIABLE).filter(|_| is_elevated()).map(|_| note)
}

#[cfg(windows)]
pub fn is_elevated() -> bool {
    // SAFETY: this is Windows's declaration, and the call only reads the process's token.
    #[link(name = "shell32")]
    unsafe extern "system" {
        safe fn IsUserAnAdmin() -> i32;
    }
    IsUserAnAdmin() != 0
}

#[cfg(not(windows))]
pub fn is_elevated() -> bool {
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
    let names =
        [format!("active_runtime.{}.json", std::env::consts::ARCH), "active_runtime.json".into()];
    let folders = xdg::config_home().into_iter().chain(xdg::config_dirs());
    let mut files =
        folders.flat_map(|it| names.each_ref().map(|name| it.join("openxr/1").join(name)));
    let link = files.find(|file| file.exists())?;
    Some((link.canonicalize().unwrap_or_else(|_| link.clone()), link.display().to_string()))
}
