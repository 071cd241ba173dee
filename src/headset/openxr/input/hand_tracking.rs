//! Hand tracking, through `XR_EXT_hand_tracking`.

use std::f64::consts::FRAC_PI_2;
use std::ptr::{null, null_mut};

use glam::DQuat;
use openxr::sys::{self, HandTrackingDataSourceEXT as DataSource};
use openxr::{self as xr, HandJoint};

use crate::camera::Pose;
use crate::headset::HeadsetError;
use crate::headset::openxr::convert::{is_valid, pose_from_xr};
use crate::headset::openxr::result::{OptionalFeature, check, failed};
use crate::input::{Hand, Joint, Side};

type Session = xr::Session<xr::Vulkan>;

/// The left and the right, or none: runtimes list the extension even without the hardware.
pub struct HandTrackers {
    trackers: Vec<xr::HandTracker>,
    feature: OptionalFeature,
}

pub struct TrackedHand {
    pub joints: [Joint; 26],
    /// Whether the runtime says that it inferred the joints from a controller in the hand.
    pub from_controller: bool,
}

impl HandTrackers {
    pub fn new(session: &Session, system: xr::SystemId) -> Result<Self, HeadsetError> {
        let (instance, mut feature) = (session.instance(), OptionalFeature::new("hand tracking"));
        // It can fail because the viewer has refused permission.
        let trackers = feature.call(|| {
            let Some(extension) = instance.exts().ext_hand_tracking else { return Ok(Vec::new()) };
            let supported = instance.supports_hand_tracking(system);
            let supported = supported.map_err(failed("xrGetSystemProperties"))?;
            let hands = [xr::Hand::LEFT, xr::Hand::RIGHT].into_iter().filter(|_| supported);
            hands.map(|hand| create_tracker(session, &extension, hand)).collect()
        })?;
        Ok(Self { trackers: trackers.unwrap_or_default(), feature })
    }

    pub fn locate(
        &mut self,
        side: Side,
        base: &xr::Space,
        time: xr::Time,
    ) -> Result<Option<TrackedHand>, HeadsetError> {
        let Some(tracker) = self.trackers.get(side as usize) else { return Ok(None) };
        Ok(self.feature.call(|| locate_joints(tracker, base, time))?.flatten())
    }
}

/// This call and the next are raw, since the `openxr` crate cannot chain the data source to them.
fn create_tracker(
    session: &Session,
    extension: &xr::raw::HandTrackingEXT,
    hand: xr::Hand,
) -> Result<xr::HandTracker, HeadsetError> {
    let mut sources = [DataSource::UNOBSTRUCTED, DataSource::CONTROLLER];
    let sources = sys::HandTrackingDataSourceInfoEXT {
        ty: sys::HandTrackingDataSourceInfoEXT::TYPE,
        next: null(),
        requested_data_source_count: sources.len() as u32,
        requested_data_sources: sources.as_mut_ptr(),
    };
    let has_sources = session.instance().exts().ext_hand_tracking_data_source.is_some();
    let info = sys::HandTrackerCreateInfoEXT {
        ty: sys::HandTrackerCreateInfoEXT::TYPE,
        next: if has_sources { (&raw const sources).cast() } else { null() },
        hand,
        hand_joint_set: sys::HandJointSetEXT::DEFAULT,
    };
    let mut handle = sys::HandTrackerEXT::default();
    // SAFETY: the session is alive, and all that `info` points to outlives the call.
    let code = unsafe { (extension.create_hand_tracker)(session.as_raw(), &info, &mut handle) };
    // SAFETY: a call that succeeded has made this tracker on this session, even if a loss is pending.
    let tracker =
        (code.into_raw() >= 0).then(|| unsafe { xr::HandTracker::from_raw(session, handle) });
    tracker.ok_or(code).map_err(failed("xrCreateHandTrackerEXT"))
}

fn locate_joints(
    tracker: &xr::HandTracker,
    base: &xr::Space,
    time: xr::Time,
) -> Result<Option<TrackedHand>, HeadsetError> {
    let extensions = base.instance().exts();
    let Some(extension) = extensions.ext_hand_tracking else { return Ok(None) };
    let info = sys::HandJointsLocateInfoEXT {
        ty: sys::HandJointsLocateInfoEXT::TYPE,
        next: null(),
        base_space: base.as_raw(),
        time,
    };
    let mut source = sys::HandTrackingDataSourceStateEXT {
        ty: sys::HandTrackingDataSourceStateEXT::TYPE,
        next: null_mut(),
        is_active: sys::FALSE,
        data_source: DataSource::UNOBSTRUCTED,
    };
    let has_sources = extensions.ext_hand_tracking_data_source.is_some();
    let mut locations = [xr::HandJointLocation::default(); 26];
    let mut located = sys::HandJointLocationsEXT {
        ty: sys::HandJointLocationsEXT::TYPE,
        next: if has_sources { (&raw mut source).cast() } else { null_mut() },
        is_active: sys::FALSE,
        joint_count: locations.len() as u32,
        joint_locations: locations.as_mut_ptr(),
    };
    // SAFETY: the tracker and the space are of one session, and there is room for every joint.
    check("xrLocateHandJointsEXT", unsafe {
        (extension.locate_hand_joints)(tracker.as_raw(), &info, &mut located)
    })?;
    let mut joints = [Joint::default(); 26];
    for (joint, at) in joints.iter_mut().zip(locations) {
        let usable = is_valid(at.location_flags) && at.radius.is_finite();
        let Some(pose) = pose_from_xr(at.pose).filter(|_| usable) else { return Ok(None) };
        *joint = Joint { pose, radius: at.radius };
    }
    let from_controller = source.is_active.into() && source.data_source == DataSource::CONTROLLER;
    Ok(bool::from(located.is_active).then_some(TrackedHand { joints, from_controller }))
}

/// For a runtime that tracks fingers and makes no actions of them: a pinch is the trigger, and a
/// fist the squeeze.
pub fn bare_hand(joints: [Joint; 26], side: Side) -> Hand {
    let at = |joint: HandJoint| joints[joint.into_raw() as usize].pose;
    let closed = |a, b, [open, shut]: [f64; 2]| {
        ((open - at(a).position.distance(at(b).position)) / (open - shut)).clamp(0.0, 1.0) as f32
    };
    let palm = at(HandJoint::PALM);
    // A grip's -Z runs across the palm to the thumb, and its +Y up the arm.
    let roll = DQuat::from_rotation_z(if side == Side::Left { -FRAC_PI_2 } else { FRAC_PI_2 });
    let palm_from_grip = roll * DQuat::from_rotation_x(FRAC_PI_2);
    Hand {
        grip: Pose::new(palm.position, palm.orientation * palm_from_grip),
        aim: Pose::new(at(HandJoint::INDEX_PROXIMAL).position, palm.orientation),
        trigger: closed(HandJoint::THUMB_TIP, HandJoint::INDEX_TIP, [0.06, 0.015]),
        squeeze: closed(HandJoint::MIDDLE_TIP, HandJoint::PALM, [0.09, 0.04]),
        joints: Some(joints),
        ..Hand::default()
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;

    #[test]
    fn a_flat_hand_grips_towards_its_thumb_and_a_pinch_pulls_the_trigger() {
        // Palm down and fingers forward, so a right thumb is to the left.
        let mut joints = [Joint::default(); 26];
        joints[15].pose.position.z = -0.11;
        for (side, thumb, x) in
            [(Side::Right, DVec3::NEG_X, DVec3::Y), (Side::Left, DVec3::X, DVec3::NEG_Y)]
        {
            let hand = bare_hand(joints, side);
            assert!((hand.grip.orientation * DVec3::NEG_Z).abs_diff_eq(thumb, 1e-12));
            assert!((hand.grip.orientation * DVec3::X).abs_diff_eq(x, 1e-12));
            assert_eq!((hand.trigger, hand.squeeze), (1.0, 0.0));
        }
    }
}
