//! The OpenXR loader and instance, and what they report before there is a session.

use std::sync::{Arc, OnceLock};

use openxr as xr;
use openxr::sys::Result as Code;

use super::blocking::watched;
use super::result::failed;
use super::shutdown::{self, InstanceGuard};
use crate::headset::{HeadsetConfig, HeadsetError, OpenXrConfig};
use crate::text::sanitize;

const REFUSALS: [Code; 2] =
    [Code::ERROR_API_VERSION_UNSUPPORTED, Code::ERROR_INITIALIZATION_FAILED];

/// An instance of the active OpenXR runtime, which may not have a headset yet.
#[derive(Clone)]
pub struct Runtime {
    pub(super) instance: xr::Instance,
    pub(super) name: String,
    /// The extensions that are enabled.
    pub(super) extensions: Vec<String>,
    pub(super) knows_quad_views: bool,
    /// After `instance`, to be dropped after it.
    _guard: Arc<InstanceGuard>,
}

/// Loaded once and kept: a runtime's threads may outlive its instance.
fn loader() -> Result<&'static xr::Entry, HeadsetError> {
    static LOADER: OnceLock<Result<xr::Entry, String>> = OnceLock::new();
    let cause =
        |error: xr::EntryError| std::error::Error::source(&error).unwrap_or(&error).to_string();
    #[cfg(windows)]
    let load = || xr::Entry::linked(&()).map_err(xr::EntryError::Xr);
    #[cfg(not(windows))]
    // SAFETY: this loads the system's OpenXR loader, which is trusted to follow the specification.
    let load = || unsafe { xr::Entry::load(&()) };
    let loaded = LOADER.get_or_init(|| load().map_err(cause));
    loaded.as_ref().map_err(|cause| HeadsetError::NoLoader(cause.clone()))
}

fn extension_name(with_nul: &[u8]) -> String {
    sanitize(String::from_utf8_lossy(with_nul).trim_end_matches('\0'))
}

impl Runtime {
    pub fn start(
        config: HeadsetConfig,
        openxr_config: &OpenXrConfig,
    ) -> Result<Self, HeadsetError> {
        watched("start", || Self::create_instance(config, openxr_config))
    }

    fn create_instance(
        config: HeadsetConfig,
        openxr_config: &OpenXrConfig,
    ) -> Result<Self, HeadsetError> {
        let unavailable = |call| {
            move |code| match code {
                // SteamVR with no headset gives the second. So does Monado with no service running,
                // and a layer above it gives the third.
                Code::ERROR_RUNTIME_UNAVAILABLE
                | Code::ERROR_RUNTIME_FAILURE
                | Code::ERROR_INITIALIZATION_FAILED
                | Code::ERROR_INSTANCE_LOST => {
                    HeadsetError::NoRuntime(format!("{call} gave {code:?}"))
                }
                _ => failed(call)(code),
            }
        };
        if shutdown::is_shutting_down() {
            return Err(HeadsetError::NoRuntime("its last instance has yet to shut down".into()));
        }
        let entry = loader()?;
        let offered = entry
            .enumerate_extensions()
            .map_err(unavailable("xrEnumerateInstanceExtensionProperties"))?;
        if !offered.khr_vulkan_enable2 {
            return Err(HeadsetError::Unsupported(
                "the active OpenXR runtime has no Vulkan support (XR_KHR_vulkan_enable2), as with \
                 Windows Mixed Reality's own. Make SteamVR the active runtime"
                    .into(),
            ));
        }
        let of_profiles =
            openxr_config.profiles.iter().filter_map(|profile| profile.extension.as_ref());
        let wanted = of_profiles.chain(&openxr_config.extensions);
        let is_wanted = |name: &&[u8]| wanted.clone().any(|it| *it == extension_name(name));
        let mut extensions: xr::ExtensionSet =
            offered.names().into_iter().filter(is_wanted).collect();
        extensions.ext_hand_tracking = offered.ext_hand_tracking;
        extensions.ext_hand_tracking_data_source =
            offered.ext_hand_tracking && offered.ext_hand_tracking_data_source;
        extensions.ext_user_presence = offered.ext_user_presence;
        extensions.fb_display_refresh_rate = offered.fb_display_refresh_rate;
        extensions.khr_vulkan_enable2 = true;
        extensions.khr_composition_layer_depth = offered.khr_composition_layer_depth;
        extensions.khr_composition_layer_cylinder |=
            cfg!(feature = "ui") && offered.khr_composition_layer_cylinder;
        extensions.khr_visibility_mask = offered.khr_visibility_mask;
        extensions.ext_local_floor = offered.ext_local_floor;
        extensions.ext_eye_gaze_interaction |=
            config.tracks_gaze && offered.ext_eye_gaze_interaction;
        extensions.varjo_quad_views |= config.quad_views && offered.varjo_quad_views;
        let create = |minor| {
            let application = xr::ApplicationInfo {
                application_name: "Vergence",
                engine_name: "Vergence",
                api_version: xr::Version::new(1, minor, 0),
                ..Default::default()
            };
            entry.create_instance(&application, &extensions, &[], &())
        };
        // Only quad views need OpenXR 1.1, which SteamVR has refused. A layer may change the code.
        let newer = (config.quad_views && !extensions.varjo_quad_views).then(|| create(1));
        let newer = newer.filter(|made| !matches!(made, Err(code) if REFUSALS.contains(code)));
        let knows_quad_views = newer.is_some() || extensions.varjo_quad_views;
        let instance =
            newer.unwrap_or_else(|| create(0)).map_err(unavailable("xrCreateInstance"))?;
        let _guard = Arc::new(InstanceGuard(Some(instance.clone())));
        let extensions = extensions.names().into_iter().map(extension_name).collect();
        let mut runtime =
            Self { instance, name: String::new(), extensions, knows_quad_views, _guard };
        let properties =
            runtime.instance.properties().map_err(failed("xrGetInstanceProperties"))?;
        runtime.name = sanitize(&properties.runtime_name);
        Ok(runtime)
    }

    pub fn find_loader() -> Result<(), HeadsetError> {
        loader().map(drop)
    }

    pub fn name_and_version(&self) -> String {
        let version = self.instance.properties().map(|it| format!(" {}", it.runtime_version));
        format!("{}{}", self.name, version.unwrap_or_default())
    }

    /// Every extension that it offers, sorted.
    pub fn extensions(&self) -> Vec<String> {
        let offered = loader().ok().and_then(|entry| entry.enumerate_extensions().ok());
        let offered = offered.unwrap_or_default();
        let mut names: Vec<_> = offered.names().into_iter().map(extension_name).collect();
        names.sort();
        names
    }

    pub(super) fn unsupported(&self, what: &str) -> HeadsetError {
        HeadsetError::Unsupported(format!(
            "{} {what}. Make another OpenXR runtime the active one",
            self.name
        ))
    }

    /// Its name, and how many layers it can show.
    pub(super) fn describe(&self, system: xr::SystemId) -> Result<(String, usize), HeadsetError> {
        let properties =
            self.instance.system_properties(system).map_err(failed("xrGetSystemProperties"))?;
        Ok((
            sanitize(&properties.system_name),
            properties.graphics_properties.max_layer_count as usize,
        ))
    }
}
