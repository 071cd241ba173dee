//! What the frame loop can be waiting for, and what the user can do about each.

#[derive(Clone, Copy, PartialEq)]
pub struct WaitReason {
    pub what: &'static str,
    pub advice: &'static str,
}

pub const RUNTIME: WaitReason = WaitReason {
    what: "waiting for the OpenXR runtime",
    advice: "Connect the headset and start its runtime. If that does not help, run `vergence doctor`.",
};
pub const HEADSET: WaitReason =
    WaitReason { what: "waiting for the headset", advice: "Connect the headset, and wake it." };
pub const RESTART: WaitReason = WaitReason {
    what: "starting again",
    advice: "If this goes on, restart the runtime and run `vergence doctor`.",
};
pub const SESSION: WaitReason = WaitReason {
    what: "waiting for the session to start",
    advice: "Put the headset on, and close any other VR program.",
};
pub const SHOULD_RENDER: WaitReason = WaitReason {
    what: "waiting for the runtime to show this program",
    advice: "Put the headset on, and close the runtime's menu and any other VR program.",
};
pub const TRACKING: WaitReason = WaitReason {
    what: "waiting for the headset's tracking",
    advice: "Turn on the lights or the base stations, and finish the runtime's room setup.",
};
pub const PROGRAM: WaitReason = WaitReason {
    what: "waiting for the program's own code",
    advice: "Move slow work to another thread, and keep calling `App::step`.",
};
pub const RENDERER: WaitReason = WaitReason {
    what: "waiting for the renderer and the GPU",
    advice: "Close other programs that use the GPU, or lower the `render-scale` setting.",
};
