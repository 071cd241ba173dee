use std::sync::{Arc, OnceLock};

use openxr as xr;
use openxr::sys::Result as Code;

use super::calls::failed;
use super::deadline::{self, LastHold};
use super::{OpenXr, STEREO};
use crate::headset::{Headset, HeadsetConfig, HeadsetError, OpenXrConfig};
use crate::text::sanitize;

/// An instance of the active OpenXR runtime, which may not have a headset yet.
#[derive(Clone)]
pub struct Runtime {
    pub(super) instance: xr::Instance,
    pub(super) name: String,
    /// Those that are enabled.
    pub(super) extensions: Vec<String>,
    /// After `instance`, to be dropped after it.
    _hold: Arc<LastHold>,
}

/// Loaded once and kept: a runtime's threads may outlive its instance.
pub(super) fn loader() -> Result<&'static xr::Entry, HeadsetError> {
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

pub(super) fn extension_name(with_nul: &[u8]) -> String {
    sanitize(String::from_utf8_lossy(with_nul).trim_end_matches('\0'))
}

impl Runtime {
    pub fn start(openxr_config: &OpenXrConfig) -> Result<Self, HeadsetError> {
        let absent = |call| {
            move |code| match code {
                // With no service running Monado gives the second, and a layer above it the third.
                Code::ERROR_RUNTIME_UNAVAILABLE
                | Code::ERROR_RUNTIME_FAILURE
                | Code::ERROR_INITIALIZATION_FAILED
                | Code::ERROR_INSTANCE_LOST => {
                    HeadsetError::NoRuntime(format!("{call} gave {code:?}"))
                }
                _ => failed(call)(code),
            }
        };
        if deadline::is_shutting_down() {
            return Err(HeadsetError::NoRuntime("its last instance has yet to shut down".into()));
        }
        let entry = loader()?;
        let offered = entry
            .enumerate_extensions()
            .map_err(absent("xrEnumerateInstanceExtensionProperties"))?;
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
        extensions.fb_display_refresh_rate = offered.fb_display_refresh_rate;
        extensions.khr_vulkan_enable2 = true;
        extensions.khr_composition_layer_depth = offered.khr_composition_layer_depth;
        extensions.khr_visibility_mask = offered.khr_visibility_mask;
        extensions.ext_local_floor = offered.ext_local_floor;
        let application = xr::ApplicationInfo {
            application_name: "Vergence",
            engine_name: "Vergence",
            // SteamVR has refused 1.1.
            api_version: xr::Version::new(1, 0, 0),
            ..Default::default()
        };
        let instance = entry
            .create_instance(&application, &extensions, &[], &())
            .map_err(absent("xrCreateInstance"))?;
        let _hold = Arc::new(LastHold(Some(instance.clone())));
        let extensions = extensions.names().into_iter().map(extension_name).collect();
        let mut runtime = Self { instance, name: String::new(), extensions, _hold };
        let properties =
            runtime.instance.properties().map_err(failed("xrGetInstanceProperties"))?;
        runtime.name = sanitize(&properties.runtime_name);
        Ok(runtime)
    }

    /// Starts a session on the runtime in `waiting`, starting that first if there is none.
    ///
    /// While there is no headset the runtime is left there, to be asked again: making an instance
    /// can launch SteamVR.
    pub fn connect(
        waiting: &mut Option<Self>,
        config: HeadsetConfig,
        openxr_config: &OpenXrConfig,
    ) -> Result<Box<dyn Headset>, HeadsetError> {
        let runtime = waiting.take().map_or_else(|| Self::start(openxr_config), Ok)?;
        match runtime.instance.system(xr::FormFactor::HEAD_MOUNTED_DISPLAY) {
            Ok(system) => Ok(Box::new(OpenXr::connect(runtime, system, config, openxr_config)?)),
            Err(Code::ERROR_FORM_FACTOR_UNAVAILABLE) => {
                Err(HeadsetError::NoHeadset(waiting.insert(runtime).name.clone()))
            }
            Err(Code::ERROR_FORM_FACTOR_UNSUPPORTED) => {
                Err(runtime.lacks("does not drive headsets"))
            }
            Err(code) => Err(failed("xrGetSystem")(code)),
        }
    }

    pub(super) fn lacks(&self, what: &str) -> HeadsetError {
        HeadsetError::Unsupported(format!(
            "{} {what}. Make another OpenXR runtime the active one",
            self.name
        ))
    }

    pub(super) fn headset_name(&self, system: xr::SystemId) -> Result<String, HeadsetError> {
        let properties =
            self.instance.system_properties(system).map_err(failed("xrGetSystemProperties"))?;
        Ok(sanitize(&properties.system_name))
    }

    /// One size for both eyes, since they are layers of one image.
    pub(super) fn eye_size(
        &self,
        system: xr::SystemId,
        config: HeadsetConfig,
    ) -> Result<[u32; 2], HeadsetError> {
        let kinds = (self.instance.enumerate_view_configurations(system))
            .map_err(failed("xrEnumerateViewConfigurations"))?;
        if !kinds.contains(&STEREO) {
            return Err(self.lacks("offers no stereo views"));
        }
        let views = (self.instance.enumerate_view_configuration_views(system, STEREO))
            .map_err(failed("xrEnumerateViewConfigurationViews"))?;
        let [left, right] = views[..] else {
            return Err(self.lacks("does not give stereo two views"));
        };
        let most = [
            left.max_image_rect_width.min(right.max_image_rect_width),
            left.max_image_rect_height.min(right.max_image_rect_height),
        ];
        let advised = [
            left.recommended_image_rect_width.max(right.recommended_image_rect_width).min(most[0]),
            left.recommended_image_rect_height
                .max(right.recommended_image_rect_height)
                .min(most[1]),
        ];
        match config.eye_size(advised, most) {
            [0, _] | [_, 0] => Err(self.lacks("advises a picture with no pixels")),
            [width, height] if width > most[0] || height > most[1] => {
                Err(HeadsetError::Unsupported(format!(
                    "{} allows at most {}x{} for each eye. Ask for less than {width}x{height}",
                    self.name, most[0], most[1]
                )))
            }
            size => Ok(size),
        }
    }
}
