//! Asks for OpenXR extensions, and uses the raw handles: a label says how far ahead the runtime
//! is predicting.

use std::cell::Cell;
use std::rc::Rc;

use vergence::glam::DVec3;
use vergence::scene::Transform;
use vergence::{App, Error, OpenXrHandles, Settings};

/// These extensions read the runtime's clock. Whichever of them it offers is enabled.
const CLOCKS: [&str; 2] =
    ["XR_KHR_convert_timespec_time", "XR_KHR_win32_convert_performance_counter_time"];

fn main() -> Result<(), Error> {
    vergence::init_logger();
    let mut app = App::new(Settings::default())?;
    let label = app.scene_mut().add_label(Transform::at(DVec3::new(0.0, 1.6, -1.5)), "No clock")?;
    let lead = Rc::new(Cell::new(None));

    let shared = Rc::clone(&lead);
    // This runs again for each new session. Make your spaces, trackers and the like here, and move
    // them into the closure that it returns.
    let start = move |handles: &OpenXrHandles<'_>| {
        println!("a new session, with {:?}", handles.extensions);
        let lead = Rc::clone(&shared);
        Ok(move |handles: &OpenXrHandles<'_>| {
            // A runtime that is being lost fails every call. Vergence handles that itself.
            lead.set(handles.instance.now().ok().map(|now| handles.display_time - now));
            Ok(())
        })
    };
    // SAFETY: the closures keep no OpenXR object, and make no frame call.
    unsafe { app.extend_openxr(&CLOCKS, start) };

    app.run(|frame| {
        if let Some(lead) = lead.get() {
            let milliseconds = lead.as_nanos() / 1_000_000;
            frame.scene.set_label(label, &format!("Predicting {milliseconds} ms ahead"))?;
        }
        Ok(())
    })
}
