//! Where the eyes look, through `XR_EXT_eye_gaze_interaction`.

use glam::DVec3;
use openxr::{self as xr, SpaceLocationFlags as Flags, sys};

use crate::headset::HeadsetError;
use crate::headset::openxr::convert::pose_from_xr;
use crate::headset::openxr::result::{OptionalFeature, check, failed};

pub const PROFILE: &str = "/interaction_profiles/ext/eye_gaze_interaction";
pub const POSE_PATH: &str = "/user/eyes_ext/input/gaze_ext/pose";
/// A sample that is older than this at the display time is left over from before a loss.
const MAX_AGE_NANOSECONDS: i64 = 200_000_000;

pub struct GazeTracker {
    _action: xr::Action<xr::Posef>,
    space: xr::Space,
    feature: OptionalFeature,
}

/// A runtime offers the extension whether or not this headset has the cameras.
pub fn is_supported(instance: &xr::Instance, system: xr::SystemId) -> Result<bool, HeadsetError> {
    if instance.exts().ext_eye_gaze_interaction.is_none() {
        return Ok(false);
    }
    let mut gaze = sys::SystemEyeGazeInteractionPropertiesEXT {
        ty: sys::SystemEyeGazeInteractionPropertiesEXT::TYPE,
        next: std::ptr::null_mut(),
        supports_eye_gaze_interaction: sys::FALSE,
    };
    let mut properties = sys::SystemProperties::out((&raw mut gaze).cast());
    // SAFETY: the instance is alive, and both structures have their types set.
    check("xrGetSystemProperties", unsafe {
        (instance.fp().get_system_properties)(instance.as_raw(), system, properties.as_mut_ptr())
    })?;
    Ok(gaze.supports_eye_gaze_interaction.into())
}

impl GazeTracker {
    pub fn new(
        session: &xr::Session<xr::Vulkan>,
        action: xr::Action<xr::Posef>,
    ) -> Result<Self, HeadsetError> {
        let space = action.create_space(session, xr::Path::NULL, xr::Posef::IDENTITY);
        let space = space.map_err(failed("xrCreateActionSpace"))?;
        Ok(Self { _action: action, space, feature: OptionalFeature::new("eye tracking") })
    }

    /// A direction in `base`. It is `None` during a blink, and while the user withholds consent.
    pub fn locate(
        &mut self,
        base: &xr::Space,
        time: xr::Time,
    ) -> Result<Option<DVec3>, HeadsetError> {
        let mut sampled = sys::EyeGazeSampleTimeEXT {
            ty: sys::EyeGazeSampleTimeEXT::TYPE,
            next: std::ptr::null_mut(),
            time: xr::Time::from_nanos(0),
        };
        let mut location = sys::SpaceLocation {
            ty: sys::SpaceLocation::TYPE,
            next: (&raw mut sampled).cast(),
            location_flags: Flags::EMPTY,
            pose: xr::Posef::IDENTITY,
        };
        let (locate, space) = (self.space.instance().fp().locate_space, self.space.as_raw());
        // SAFETY: both spaces are alive and of one session, and both structures have their types set.
        let call =
            || check("xrLocateSpace", unsafe { locate(space, base.as_raw(), time, &mut location) });
        let is_located = self.feature.call(call)?.is_some();
        // A runtime that does not know the time gives zero.
        let age = time.as_nanos().saturating_sub(sampled.time.as_nanos());
        let is_fresh = sampled.time.as_nanos() == 0 || age <= MAX_AGE_NANOSECONDS;
        let is_tracked =
            location.location_flags.contains(Flags::ORIENTATION_VALID | Flags::ORIENTATION_TRACKED);
        let pose = pose_from_xr(xr::Posef { position: Default::default(), ..location.pose });
        Ok(pose.filter(|_| is_located && is_fresh && is_tracked).map(|it| it.ray().direction))
    }
}
