use openxr as xr;

use super::event::OpenXrEvent;
use super::program_layers::ProgramLayers;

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
    /// What the runtime has sent since the last frame that was drawn, up to the latest 256.
    pub events: &'a [OpenXrEvent],
    pub(super) layers: &'a ProgramLayers,
}

impl OpenXrHandles<'_> {
    /// Shows a composition layer in this frame, over the scene and over those that were added before
    /// it. It gives false, and does nothing, if the runtime takes no more.
    ///
    /// # Safety
    /// `layer` is a valid `sys::CompositionLayer…` structure, such as a builder's `into_raw` gives. Its
    /// swapchain, its space and all that it points to must last until the frame has ended.
    pub unsafe fn add_layer(&self, layer: impl Copy + 'static) -> bool {
        self.layers.add(layer)
    }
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
