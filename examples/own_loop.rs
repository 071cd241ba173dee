//! A program with its own loop. It drops a ball, and saves `landed.png` once the ball is at rest.
//!
//! It need not handle a lost headset or device: `step` returns `Waiting` until they are back.

use vergence::glam::{DVec3, Vec3};
use vergence::scene::{Material, Mesh, MeshData, Transform};
use vergence::{App, Settings, Step};

const RADIUS: f64 = 0.25;
/// The physics runs at this fixed timestep in seconds, whatever the headset's refresh rate.
const TICK: f64 = 0.001;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    vergence::init_logger();
    let mut app = App::new(Settings::default())?;
    let mesh = Mesh::new(MeshData::sphere(RADIUS as f32, 32))?;
    let ball =
        app.scene_mut().add_mesh(Transform::IDENTITY, mesh, Material::new(Vec3::X, 0.0, 0.6));
    let (mut height, mut speed, mut simulated, mut now) = (2.0, 0.0_f64, 0.0, 0.0);

    loop {
        while simulated < now {
            speed -= 9.8 * TICK;
            height += speed * TICK;
            if height < RADIUS {
                (height, speed) = (RADIUS, -0.6 * speed);
            }
            simulated += TICK;
        }
        app.scene_mut().node_mut(ball)?.transform.translation = DVec3::new(0.0, height, -3.0);
        let landed = height < RADIUS + 0.001 && speed.abs() < 0.05;
        if landed {
            app.request_screenshot();
        }
        let step = app.step(|frame| {
            now = frame.time;
            Ok(())
        })?;
        match step {
            Step::Shown if landed => break,
            Step::Ended => return Ok(()),
            _ => {}
        }
    }
    Ok(app.take_screenshot()?.write_png(std::fs::File::create("landed.png")?)?)
}
