//! Where the OpenXR loader finds the active runtime, by the rules of its specification.

use std::path::PathBuf;

/// The manifest, and what chose it.
pub fn active() -> Option<(PathBuf, String)> {
    match variable("XR_RUNTIME_JSON") {
        Some(path) => Some((path.into(), "XR_RUNTIME_JSON".into())),
        None if cfg!(windows) => in_registry(),
        None => in_folders(),
    }
}

pub fn variable(name: &str) -> Option<std::ffi::OsString> {
    std::env::var_os(name).filter(|value| !value.is_empty())
}

fn in_folders() -> Option<(PathBuf, String)> {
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

fn in_registry() -> Option<(PathBuf, String)> {
    const KEY: &str = r"HKLM\SOFTWARE\Khronos\OpenXR\1";
    let mut query = std::process::Command::new("reg");
    let printed = query.args(["query", KEY, "/v", "ActiveRuntime"]).output().ok()?.stdout;
    let path = registry_value(&String::from_utf8_lossy(&printed))?;
    Some((path, format!(r"{KEY}\ActiveRuntime")))
}

fn registry_value(printed: &str) -> Option<PathBuf> {
    let line = printed.lines().find(|line| line.trim_start().starts_with("ActiveRuntime"))?;
    Some(line.split_once("_SZ")?.1.trim().into())
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_registry_value_keeps_its_spaces() {
        let printed = "\r\nHKEY_LOCAL_MACHINE\\SOFTWARE\\Khronos\\OpenXR\\1\r\n    \
                       ActiveRuntime    REG_SZ    C:\\Program Files\\a.json\r\n\r\n";
        assert_eq!(super::registry_value(printed), Some(r"C:\Program Files\a.json".into()));
    }
}
