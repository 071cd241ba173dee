//! Lists the implicit OpenXR and Vulkan layers, which the loaders put into every program.

use std::env::var_os;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::headset::{manifest, xdg};
use crate::text::{decode, sanitize};

const MAX_MANIFEST_BYTES: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Api {
    OpenXR,
    Vulkan,
}

pub fn describe_all() -> Vec<String> {
    let (mut lines, mut seen) = (Vec::new(), std::collections::HashSet::new());
    for api in [Api::OpenXR, Api::Vulkan] {
        for path in manifests(api).into_iter().filter(|path| seen.insert(path.clone())) {
            let file = sanitize(&path.file_name().unwrap_or_default().to_string_lossy());
            match read_layers(&path) {
                Ok(layers) => lines.extend(layers.iter().map(|it| describe(api, it, &file))),
                Err(why) => {
                    let folder = path.parent().unwrap_or(&path).display();
                    lines.push(format!("{api:?}: {file} in {folder} cannot be read: {why}"));
                }
            }
        }
    }
    lines
}

fn read_layers(path: &Path) -> Result<Vec<Value>, Box<dyn std::error::Error>> {
    // Checked first, since opening a pipe would block.
    let metadata = path.metadata()?;
    if !metadata.is_file() || metadata.len() > MAX_MANIFEST_BYTES {
        return Err("it is not a small, ordinary file".into());
    }
    let json: Value = serde_json::from_str(&decode(&std::fs::read(path)?)?)?;
    let single = [&json["api_layer"], &json["layer"]];
    let layers = json["layers"].as_array().into_iter().flatten().chain(single);
    let layers: Vec<_> = layers.filter(|layer| layer.is_object()).cloned().collect();
    if layers.is_empty() { Err("it describes no layer".into()) } else { Ok(layers) }
}

fn describe(api: Api, layer: &Value, file: &str) -> String {
    let name = sanitize(layer["name"].as_str().unwrap_or(file));
    let state =
        match (variable(&layer["disable_environment"]), variable(&layer["enable_environment"])) {
            (None, _) => "not loaded, since it names no variable that turns it off".into(),
            (Some((off, _)), _) if var_os(off).is_some() => {
                format!("off, since {} is set", sanitize(off))
            }
            (Some((off, off_value)), enable) => {
                let turn_off = sanitize(&format!("{off}={}", off_value.unwrap_or("1")));
                match enable.filter(|&(on, value)| !is_set(on, value)) {
                    Some((on, _)) => {
                        format!("off until {} is set; {turn_off} keeps it off", sanitize(on))
                    }
                    None => format!("on; turn it off with {turn_off}"),
                }
            }
        };
    format!("{api:?}: {name} is {state}")
}

/// OpenXR's manifests give a variable's name, and Vulkan's give a name and a value.
fn variable(entry: &Value) -> Option<(&str, Option<&str>)> {
    match entry {
        Value::String(name) => Some((name, None)),
        _ => entry.as_object()?.iter().next().map(|(name, value)| (&**name, value.as_str())),
    }
}

fn is_set(name: &str, value: Option<&str>) -> bool {
    var_os(name).is_some_and(|found| value.is_none_or(|value| found == value))
}

fn manifests(api: Api) -> Vec<PathBuf> {
    let named_by = |name| {
        let list =
            xdg::variable(name).filter(|_| api == Api::Vulkan && !manifest::is_elevated())?;
        let files =
            |path: PathBuf| if path.is_dir() { manifest::json_files(&path) } else { vec![path] };
        Some(std::env::split_paths(&list).flat_map(files).collect::<Vec<_>>())
    };
    named_by("VK_IMPLICIT_LAYER_PATH").unwrap_or_else(|| {
        [named_by("VK_ADD_IMPLICIT_LAYER_PATH").unwrap_or_default(), installed(api)].concat()
    })
}

#[cfg(not(windows))]
fn installed(api: Api) -> Vec<PathBuf> {
    let (config_home, subfolder) = match api {
        Api::OpenXR => (None, "openxr/1/api_layers/implicit.d"),
        Api::Vulkan => (xdg::config_home(), "vulkan/implicit_layer.d"),
    };
    let folders = config_home.into_iter().chain(xdg::config_dirs());
    let folders = folders.chain(xdg::data_home()).chain(xdg::data_dirs());
    folders.flat_map(|folder| manifest::json_files(&folder.join(subfolder))).collect()
}

#[cfg(windows)]
fn installed(api: Api) -> Vec<PathBuf> {
    use windows_registry::{CURRENT_USER, LOCAL_MACHINE};
    const ADAPTERS: &str =
        r"SYSTEM\CurrentControlSet\Control\Class\{4d36e968-e325-11ce-bfc1-08002be10318}";
    const ADAPTER_LAYERS: &str = "VulkanImplicitLayers";
    let key = match api {
        Api::OpenXR => r"SOFTWARE\Khronos\OpenXR\1\ApiLayers\Implicit",
        Api::Vulkan => r"SOFTWARE\Khronos\Vulkan\ImplicitLayers",
    };
    let mut paths = Vec::new();
    // The loaders ignore the user's own layers in a program that is run as administrator.
    let user = (!manifest::is_elevated()).then_some(CURRENT_USER);
    for key in [LOCAL_MACHINE].into_iter().chain(user).filter_map(|hive| hive.open(key).ok()) {
        // Each value is named after a manifest, and is 0 if that layer is enabled.
        let names = key.values().into_iter().flatten().map(|(name, _)| name);
        paths.extend(names.filter(|name| key.get_u32(name).is_ok_and(|value| value == 0)));
    }
    // Graphics drivers register their own layers under their adapters.
    if let (Api::Vulkan, Ok(adapters)) = (api, LOCAL_MACHINE.open(ADAPTERS)) {
        for adapter in adapters.keys().into_iter().flatten().filter_map(|it| adapters.open(it).ok())
        {
            let list = adapter.get_multi_string(ADAPTER_LAYERS);
            let list = list.or_else(|_| adapter.get_string(ADAPTER_LAYERS).map(|path| vec![path]));
            paths.extend(list.unwrap_or_default());
        }
    }
    paths.into_iter().filter(|path| !path.is_empty()).map(PathBuf::from).collect()
}
