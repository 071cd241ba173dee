//! Bindings, the inputs of any kind of controller, and the source of hand joints.

use openxr::sys::{self, Handle, Result as Code};
use serde_json::json;

use crate::call::Call;
use crate::state::state;

const PROFILES: &str = "/interaction_profiles/";
/// Monado does not know it.
const GENERIC: &str = "/interaction_profiles/khr/generic_controller";

pub unsafe fn answer(call: &mut Call) -> Option<Code> {
    Some(match call.name {
        "xrSuggestInteractionProfileBindings" => suggest(call),
        "xrGetActionStateBoolean" => {
            let ([x, _], code) = (value(call)?, call.forward());
            call.output::<sys::ActionStateBoolean>(2).current_state = (x > 0.5).into();
            code
        }
        "xrGetActionStateFloat" => {
            let ([x, _], code) = (value(call)?, call.forward());
            call.output::<sys::ActionStateFloat>(2).current_state = x;
            code
        }
        "xrGetActionStateVector2f" => {
            let ([x, y], code) = (value(call)?, call.forward());
            call.output::<sys::ActionStateVector2f>(2).current_state = sys::Vector2f { x, y };
            code
        }
        "xrLocateHandJointsEXT" => {
            let time = call.input::<sys::HandJointsLocateInfoEXT>(1).time;
            call.detail = json!({"time": time.as_nanos()});
            let (code, next) = (call.forward(), call.input::<sys::HandJointLocationsEXT>(2).next);
            let state = next.cast::<sys::HandTrackingDataSourceStateEXT>().as_mut();
            if let (Some(state), Some(source)) = (state, call.quirks.hand_data_source) {
                state.is_active = sys::TRUE;
                state.data_source = sys::HandTrackingDataSourceEXT::from_raw(source);
            }
            code
        }
        _ => return None,
    })
}

unsafe fn suggest(call: &mut Call) -> Code {
    let suggestion: &sys::InteractionProfileSuggestedBinding = call.input(1);
    let text = |path: sys::Path| state().paths[&path.into_raw()].clone();
    let profile = text(suggestion.interaction_profile);
    call.detail = json!({"profile": profile});
    let code = match &call.quirks.rejected_profile {
        Some(rejected) if *rejected == profile => Code::ERROR_PATH_UNSUPPORTED,
        _ if profile == GENERIC || profile == crate::foveation::GAZE_PROFILE => Code::SUCCESS,
        _ => call.forward(),
    };
    if code == Code::SUCCESS {
        let count = suggestion.count_suggested_bindings as usize;
        let bindings = std::slice::from_raw_parts(suggestion.suggested_bindings, count).iter();
        let bindings = bindings.map(|it| (it.action.into_raw(), text(it.binding))).collect();
        state().bindings.insert(profile, bindings);
    }
    code
}

/// The value of the input that is bound to the action which the call asks about.
unsafe fn value(call: &Call) -> Option<[f32; 2]> {
    let (controller, state) = (call.quirks.controller.as_ref()?, state());
    let info: &sys::ActionStateGetInfo = call.input(1);
    let hand = &state.paths[&info.subaction_path.into_raw()];
    let bindings = state.bindings.get(&format!("{PROFILES}{}", controller.profile));
    let is_bound = |input: &str| {
        let binding = (info.action.into_raw(), format!("{hand}/input/{input}"));
        hand.ends_with("right") && bindings.is_some_and(|all| all.contains(&binding))
    };
    let found = controller.values.iter().find(|(input, _)| is_bound(input));
    Some(found.map_or([0.0; 2], |(_, value)| *value))
}
