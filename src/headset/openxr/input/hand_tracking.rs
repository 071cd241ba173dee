//! Hand tracking, through `XR_EXT_hand_tracking`.

use std::f64::consts::FRAC_PI_2;

use glam::DQuat;
use openxr::{self as xr, HandJoint};

use crate::camera::Pose;
use crate::headset::HeadsetError;
use crate::headset::openxr::convert::{is_valid, pose_from_xr};
use crate::headset::openxr::result::failed;
use crate::input::{Hand, Joint, Side};

/// The left and the right, or none: runtimes list the extension even without the hardware.
pub struct HandTrackers(Vec<xr::HandTracker>);

impl HandTrackers {
    pub fn new(
        session: &xr::Session<xr::Vulkan>,
        system: xr::SystemId,
    ) -> Result<Self, HeadsetError> {
        let instance = session.instance();
        let tracked = instance.exts().ext_hand_tracking.is_some()
            && instance.supports_hand_tracking(system).map_err(failed("xrGetSystemProperties"))?;
        let hands = [xr::Hand::LEFT, xr::Hand::RIGHT].into_iter().filter(|_| tracked);
        let trackers = hands.map(|hand| session.create_hand_tracker(hand));
        match trackers.collect::<Result<_, _>>().map_err(failed("xrCreateHandTrackerEXT")) {
            // The viewer may have refused permission.
            Err(HeadsetError::Call { result, .. }) => {
                log::warn!("going on without hand tracking, which the runtime refused ({result})");
                Ok(Self(Vec::new()))
            }
            other => other.map(Self),
        }
    }

    pub fn locate(
        &self,
        side: Side,
        base: &xr::Space,
        time: xr::Time,
    ) -> Result<Option<[Joint; 26]>, HeadsetError> {
        let Some(tracker) = self.0.get(side as usize) else { return Ok(None) };
        let located = base.locate_hand_joints(tracker, time);
        Ok(located.map_err(failed("xrLocateHandJointsEXT"))?.and_then(|located| {
            let mut joints = [Joint::default(); 26];
            for (joint, at) in joints.iter_mut().zip(located) {
                let usable = is_valid(at.location_flags) && at.radius.is_finite();
                *joint =
                    Joint { pose: pose_from_xr(at.pose).filter(|_| usable)?, radius: at.radius };
            }
            Some(joints)
        }))
    }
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
