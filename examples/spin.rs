//! Opens a glTF file and spins it in VR: `cargo run --example spin -- helmet.glb`.

use vergence::{App, Error, Settings, glam::DQuat};

fn main() -> Result<(), Error> {
    let mut app = App::new(Settings::default())?;
    let model = app.open(std::env::args().nth(1).unwrap_or("model.glb".into()))?;
    app.run(|frame| {
        frame.scene.node_mut(model)?.transform.rotation = DQuat::from_rotation_y(frame.time);
        Ok(())
    })
}
