//! Quad views and eye tracking, neither of which Monado's headset has.

use std::mem::zeroed;

use openxr::sys::ViewConfigurationType as Kind;
use openxr::sys::{self, Handle, Result as Code, SpaceLocationFlags as Flags};
use serde_json::json;

use crate::call::Call;
use crate::state::state;
use crate::{Gaze, QuadViews, frames};

pub const GAZE_PROFILE: &str = "/interaction_profiles/ext/eye_gaze_interaction";
const QUAD: Kind = Kind::PRIMARY_QUAD_VARJO;

pub unsafe fn answer(call: &mut Call) -> Option<Code> {
    let quirks = call.quirks.clone();
    let of_views = quirks.quad_views.and_then(|quad| quad_views(call, quad));
    of_views.or_else(|| gaze(call, quirks.gaze?))
}

/// If that argument asks for quad views, Monado is asked for stereo.
fn as_stereo(call: &mut Call, argument: usize) -> Option<()> {
    (call.arguments[argument] as i32 == QUAD.into_raw())
        .then(|| call.arguments[argument] = Kind::PRIMARY_STEREO.into_raw() as usize)
}

unsafe fn quad_views(call: &mut Call, quad: QuadViews) -> Option<Code> {
    Some(match call.name {
        "xrEnumerateViewConfigurations" => call.edit_list(2, QUAD, |list| list.push(QUAD)),
        "xrEnumerateViewConfigurationViews" => {
            as_stereo(call, 2)?;
            let blank =
                sys::ViewConfigurationView { ty: sys::ViewConfigurationView::TYPE, ..zeroed() };
            call.edit_list(3, blank, |views| {
                views.extend_from_within(..);
                for (index, view) in views.iter_mut().enumerate() {
                    [view.recommended_image_rect_width, view.recommended_image_rect_height] =
                        quad.sizes[index / 2];
                }
            })
        }
        "xrEnumerateEnvironmentBlendModes" => return as_stereo(call, 2).and(None),
        "xrGetVisibilityMaskKHR" => return as_stereo(call, 1).and(None),
        "xrBeginSession" => {
            let mut info = *call.input::<sys::SessionBeginInfo>(1);
            call.detail = json!({"quad": info.primary_view_configuration_type == QUAD});
            info.primary_view_configuration_type = Kind::PRIMARY_STEREO;
            call.arguments[1] = &raw const info as usize;
            call.forward()
        }
        "xrLocateViews" => {
            let mut info = *call.input::<sys::ViewLocateInfo>(1);
            (info.view_configuration_type == QUAD).then_some(())?;
            info.view_configuration_type = Kind::PRIMARY_STEREO;
            call.arguments[1] = &raw const info as usize;
            let code = frames::answer(call)?;
            let [left, right, insets @ ..]: &mut [sys::View; 4] = call.output(5);
            for ((inset, eye), angles) in insets.iter_mut().zip([left, right]).zip(quad.angles) {
                let [angle_left, angle_right, angle_up, angle_down] = angles;
                inset.pose = eye.pose;
                inset.fov = sys::Fovf { angle_left, angle_right, angle_up, angle_down };
            }
            *call.output::<u32>(4) = 4;
            code
        }
        _ => return None,
    })
}

unsafe fn gaze(call: &mut Call, gaze: Gaze) -> Option<Code> {
    Some(match call.name {
        "xrGetSystemProperties" => {
            let (code, next) = (call.forward(), call.input::<sys::SystemProperties>(2).next);
            type Properties = sys::SystemEyeGazeInteractionPropertiesEXT;
            if let Some(it) =
                next.cast::<Properties>().as_mut().filter(|it| it.ty == Properties::TYPE)
            {
                it.supports_eye_gaze_interaction = sys::TRUE;
            }
            code
        }
        "xrCreateActionSpace" => {
            let (code, info) = (call.forward(), call.input::<sys::ActionSpaceCreateInfo>(1));
            state().action_spaces.insert(*call.input(2), info.action.into_raw());
            code
        }
        "xrLocateSpace" => {
            let state = state();
            let action = state.action_spaces.get(&(call.arguments[0] as u64))?;
            state.bindings.get(GAZE_PROFILE)?.iter().find(|(bound, _)| bound == action)?;
            let location = call.output::<sys::SpaceLocation>(3);
            let (y, w) = (gaze.degrees_left.to_radians() / 2.0).sin_cos();
            location.pose.orientation = sys::Quaternionf { x: 0.0, y, z: 0.0, w };
            let tracked = Flags::ORIENTATION_VALID | Flags::ORIENTATION_TRACKED;
            location.location_flags = if gaze.is_valid { tracked } else { Flags::EMPTY };
            if let Some(sampled) = location.next.cast::<sys::EyeGazeSampleTimeEXT>().as_mut() {
                sampled.time = sys::Time::from_nanos(call.arguments[2] as i64 - gaze.age);
            }
            call.detail = json!({"time": call.arguments[2], "gaze": true});
            Code::SUCCESS
        }
        _ => return None,
    })
}
