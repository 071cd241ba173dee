//! The display's refresh rate, through `XR_FB_display_refresh_rate`.

use openxr as xr;

use super::result::failed;
use crate::headset::HeadsetError;

/// The extension's way to say that the runtime may choose.
const NO_PREFERENCE: f32 = 0.0;

/// Asks for the offered rate that is nearest to `hertz`, or else leaves it to the runtime.
pub fn request(session: &xr::Session<xr::Vulkan>, hertz: Option<f64>) -> Result<(), HeadsetError> {
    let ask = |rate| {
        session.request_display_refresh_rate(rate).map_err(failed("xrRequestDisplayRefreshRateFB"))
    };
    let offered = match session.instance().exts().fb_display_refresh_rate {
        Some(_) => (session.enumerate_display_refresh_rates())
            .map_err(failed("xrEnumerateDisplayRefreshRatesFB"))?,
        None => Vec::new(),
    };
    let Some(hertz) = hertz else {
        return if offered.is_empty() { Ok(()) } else { ask(NO_PREFERENCE) };
    };
    let distance = |rate: f32| (f64::from(rate) - hertz).abs();
    let Some(&nearest) = offered.iter().min_by(|&&a, &&b| distance(a).total_cmp(&distance(b)))
    else {
        log::warn!(
            "the runtime offers no choice of refresh rate; set it in the runtime's settings"
        );
        return Ok(());
    };
    if distance(nearest) > 0.5 {
        log::warn!("the headset offers {offered:?} Hz, and not {hertz}; using {nearest}");
    }
    ask(nearest)
}
