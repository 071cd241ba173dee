//! A fountain of 100,000 particles, which a compute shader moves.

use vergence::glam::{DVec3, Vec3, Vec4};
use vergence::scene::{Buffer, Compute, Material, Mesh, MeshData, Topology, Transform};
use vergence::{App, Error, Settings};

const COUNT: u32 = 100_000;

fn main() -> Result<(), Error> {
    vergence::init_logger();
    let mut app = App::new(Settings::default())?;
    let shader = vergence::include_shader!("particles.glsl")?;
    let particles = Buffer::new(&vec![[Vec4::ZERO; 2]; COUNT as usize]);
    let mut mover = Compute::new(shader.clone())?;
    mover.set_parameter("particles", particles.clone())?;

    let mut sparks = Material::unlit(Vec3::ONE);
    (sparks.shader, sparks.margin) = (Some(shader), 3.0);
    sparks.set_parameter("particles", particles)?;
    let mut points = MeshData::new(vec![Vec3::ZERO; COUNT as usize], (0..COUNT).collect());
    points.topology = Topology::Points;
    app.scene_mut().add_mesh(Transform::at(DVec3::NEG_Z * 3.0), Mesh::new(points)?, sparks);
    app.run(|frame| frame.dispatch(&mover, COUNT))
}
