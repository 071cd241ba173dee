use openxr as xr;

/// The OpenXR objects that Vergence is using, for [`App::extend_openxr`](crate::App::extend_openxr).
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct OpenXrHandles<'a> {
    /// Its [`exts`](xr::Instance::exts) hold the functions of the extensions that are enabled.
    pub instance: &'a xr::Instance,
    /// The names of the extensions that are enabled.
    pub extensions: &'a [String],
    /// The headset.
    pub system: xr::SystemId,
    /// Its action sets are attached already, and Vergence makes its frame calls.
    pub session: &'a xr::Session<xr::Vulkan>,
    /// Tracking space.
    pub space: &'a xr::Space,
    /// When the frame that is being made will be displayed.
    pub display_time: xr::Time,
}

impl std::fmt::Debug for OpenXrHandles<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("OpenXrHandles")
            .field("session", &self.session.as_raw())
            .field("extensions", &self.extensions)
            .field("display_time", &self.display_time)
            .finish_non_exhaustive()
    }
}
