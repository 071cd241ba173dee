use crate::config::string_enum;

/// The curve that fits the scene's brightness into what a display can show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ToneMap {
    /// Khronos PBR Neutral, which keeps base colours true and compresses only highlights.
    Neutral,
    /// A fit of the ACES film curve, with more contrast.
    Aces,
    /// AgX, which fades very bright colours to white.
    Agx,
    /// No curve: whatever is brighter than white is clipped.
    None,
}

string_enum!(ToneMap, "tone map", { Neutral = "neutral", Aces = "aces", Agx = "agx", None = "none" });
