//! A live surface plot, whose vertices are updated in place.

use vergence::glam::{DVec3, Vec2, Vec3, Vec4};
use vergence::scene::{Material, Mesh, MeshData, Transform};
use vergence::{App, Error, Settings};

const MIDDLE: DVec3 = DVec3::new(0.0, 1.0, -1.3);

/// Your data goes here.
fn height(x: f32, z: f32, time: f32) -> f32 {
    0.2 * (18.0 * x.hypot(z) - 2.0 * time).cos() / (1.0 + 25.0 * (x * x + z * z))
}

fn main() -> Result<(), Error> {
    let mut app = App::new(Settings::default())?;
    let mut grid = MeshData::grid(Vec2::ONE, [96, 96]);
    grid.colors = vec![Vec4::ONE; grid.positions.len()];
    let mut material = Material::new(Vec3::ONE, 0.0, 0.6);
    material.double_sided = true;
    let plot = app.scene_mut().add_mesh(Transform::at(MIDDLE), Mesh::new(grid)?, material);

    app.run(|frame| {
        let time = frame.time as f32;
        frame.scene.update_vertices(plot, .., |vertices| {
            for (index, at) in vertices.positions.iter_mut().enumerate() {
                at.y = height(at.x, at.z, time);
                let fall = |x, z| at.y - height(at.x + x, at.z + z, time);
                vertices.normals[index] =
                    Vec3::new(fall(1e-3, 0.0), 1e-3, fall(0.0, 1e-3)).normalize();
                let heat = (0.4 + 6.0 * at.y).clamp(0.0, 1.0);
                vertices.colors[index] = Vec4::new(heat * heat, 0.1, (1.0 - heat).powi(2), 1.0);
            }
        })?;
        let corner = MIDDLE - DVec3::new(0.5, 0.2, 0.5);
        for axis in [DVec3::X, DVec3::Y * 0.5, DVec3::Z] {
            frame.wide_line(corner, corner + axis, Vec3::ONE, 0.008);
        }
        Ok(())
    })
}
