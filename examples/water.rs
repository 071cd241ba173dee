//! Rippling water that is lit and takes shadows. Edit `water.glsl` while it runs.

use vergence::glam::{DVec3, Vec2, Vec3};
use vergence::scene::{Material, Mesh, MeshData, Transform};
use vergence::{App, Error, Settings};

fn main() -> Result<(), Error> {
    vergence::init_logger();
    let mut app = App::new(Settings::default())?;
    let mut water = Material::new(Vec3::new(0.02, 0.2, 0.3), 0.0, 0.15);
    water.shader = Some(vergence::include_shader!("water.glsl")?);
    water.set_parameter("height", 0.015)?;
    water.margin = 0.1;
    let pond = Mesh::new(MeshData::grid(Vec2::splat(12.0), [160, 160]))?;
    app.scene_mut().add_mesh(Transform::at(DVec3::NEG_Z * 3.0), pond, water);

    let ball = Mesh::new(MeshData::sphere(0.4, 48))?;
    let above = Transform::at(DVec3::new(0.0, 0.7, -3.0));
    app.scene_mut().add_mesh(above, ball, Material::new(Vec3::new(0.8, 0.05, 0.02), 0.0, 0.5));
    app.run(|_| Ok(()))
}
