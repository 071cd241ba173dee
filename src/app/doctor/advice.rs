//! What to do about each thing that can be missing.

/// For Linux, and for Windows.
pub struct Advice(&'static str, &'static str);

impl Advice {
    const fn everywhere(text: &'static str) -> Self {
        Self(text, text)
    }

    pub fn for_this_os(&self) -> &'static str {
        if cfg!(windows) { self.1 } else { self.0 }
    }
}

/// On Windows it is linked in, and cannot be missing.
pub const LOADER: Advice = Advice::everywhere(
    "Install the OpenXR loader: libopenxr-loader1 on Debian and Ubuntu, openxr on Arch and Fedora.",
);
pub const CHOOSE_RUNTIME: Advice = Advice(
    "Install Monado, WiVRn or SteamVR. Then link its manifest to \
     ~/.config/openxr/1/active_runtime.json, or name it in XR_RUNTIME_JSON.",
    "Install your headset's own software (SteamVR, Meta Link, Virtual Desktop, Varjo Base or Pimax \
     Play), and in its settings make it the active OpenXR runtime.",
);
pub const START_RUNTIME: Advice = Advice(
    "Start the runtime: monado-service, the WiVRn server or SteamVR.",
    "Start SteamVR or Meta Link. Windows Mixed Reality's own runtime has no Vulkan: use SteamVR.",
);
pub const HEADSET: Advice = Advice(
    "Connect the headset and wake it. A USB headset needs its udev rules (xr-hardware or \
     steam-devices). Until then, --backend simulated works.",
    "Connect the headset and wake it; on a Quest, start Link. Until then, --backend simulated works.",
);
pub const VIEWS: Advice = Advice::everywhere(
    "Put the headset on where it can track, close other VR programs, and try again.",
);
pub const GPU: Advice = Advice(
    "Install a Vulkan 1.3 driver: mesa-vulkan-drivers or NVIDIA's, with libvulkan1. Mesa's also \
     draws with no GPU, slowly.",
    "Install the newest driver from NVIDIA, AMD or Intel, which includes Vulkan 1.3.",
);
pub const DISPLAY: Advice = Advice(
    "For a mirror window, run from a desktop or set DISPLAY or WAYLAND_DISPLAY. It needs \
     libxkbcommon0 and libwayland-client0, or on X11 libxkbcommon-x11-0, libx11-xcb1, libxcursor1 \
     and libxi6. All else works without one.",
    "For a mirror window, run from a desktop session. All else works without one.",
);
pub const BLOCKED: Advice = Advice::everywhere(
    "Connect the headset, restart the runtime, and try again. If that does not help, turn the \
     implicit layers off.",
);
pub const CONTROLLERS: Advice =
    Advice::everywhere("Put the headset on, turn the controllers on, and try again.");
