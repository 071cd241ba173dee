//! Asks for an OpenXR extension, and uses the raw handles: a label says how fast the head
//! moves.

use std::cell::Cell;
use std::rc::Rc;

use vergence::glam::{DVec3, Vec3};
use vergence::openxr as xr;
use vergence::scene::Transform;
use vergence::{App, Error, OpenXrHandles, Settings};

/// It is enabled if the runtime offers it, and is then among the handles' `extensions`.
const WANTED: &str = "XR_KHR_composition_layer_cylinder";

fn main() -> Result<(), Error> {
    env_logger::init();
    let mut app = App::new(Settings::default())?;
    let label = app.scene().add_label(Transform::at(DVec3::new(0.0, 1.6, -1.5)), "No OpenXR")?;
    let speed = Rc::new(Cell::new(None));

    let shared = Rc::clone(&speed);
    // This runs again for each new session, since the old one's objects have gone with it.
    let start = move |handles: &OpenXrHandles<'_>| {
        println!("a new session, with {:?}", handles.extensions);
        let head = (handles.session)
            .create_reference_space(xr::ReferenceSpaceType::VIEW, xr::Posef::IDENTITY)
            .map_err(Error::program)?;
        let speed = Rc::clone(&shared);
        Ok(move |handles: &OpenXrHandles<'_>| {
            // A runtime that is going away fails every call. Vergence will see to that.
            let related = head.relate(handles.space, handles.display_time).ok();
            let velocity = related.map(|(_, velocity)| velocity.linear_velocity);
            speed.set(velocity.map(|it| Vec3::new(it.x, it.y, it.z).length()));
            Ok(())
        })
    };
    // SAFETY: the one object that is made, `head`, belongs to the closure that `start` returns.
    unsafe { app.extend_openxr(&[WANTED], start) };

    app.run(|frame| {
        if let Some(speed) = speed.get() {
            frame.scene.set_label(label, &format!("Your head moves at {speed:.1} m/s"))?;
        }
        Ok(())
    })
}
