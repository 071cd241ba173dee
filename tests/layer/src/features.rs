//! What a real headset has and Monado's lacks: refresh rates, passthrough, and controllers that
//! vibrate and get lost.

use openxr::sys::{self, Result as Code};
use serde_json::json;

use crate::call::Call;
use crate::state::state;

pub unsafe fn answer(call: &mut Call) -> Option<Code> {
    let quirks = call.quirks.clone();
    Some(match call.name {
        "xrEnumerateDisplayRefreshRatesFB" => {
            let rates = quirks.refresh_rates.as_ref()?;
            call.edit_list(1, 0.0, |list| list.clone_from(rates))
        }
        "xrRequestDisplayRefreshRateFB" => {
            call.detail = json!(call.float);
            quirks.refresh_rates.as_ref()?.contains(&call.float).then_some(Code::SUCCESS)?
        }
        "xrEnumerateEnvironmentBlendModes" if quirks.offers_alpha_blend => {
            let alpha = sys::EnvironmentBlendMode::ALPHA_BLEND;
            call.edit_list(3, alpha, |list| list.insert(0, alpha))
        }
        "xrApplyHapticFeedback" => {
            let side = call.input::<sys::HapticActionInfo>(1).subaction_path.into_raw();
            let sys::HapticVibration { amplitude, duration, .. } = call.input(2);
            call.detail = json!([state().paths.get(&side), amplitude, duration.as_nanos()]);
            call.forward()
        }
        "xrLocateSpace" => {
            call.detail = json!({"time": call.arguments[2]});
            let code = call.forward();
            if quirks.loses_controllers {
                call.output::<sys::SpaceLocation>(3).location_flags = Default::default();
            }
            code
        }
        _ => return None,
    })
}
