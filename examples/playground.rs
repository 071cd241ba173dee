//! A scene made in code: a ball to grab, a flag that waves, a label, a lamp, and a pointer that
//! leaves marks where the trigger is pulled. On the desktop, F is the trigger and G the squeeze.

use vergence::glam::{DVec3, Vec2, Vec3};
use vergence::scene::{
    Image, Light, LightKind, Material, Mesh, MeshData, Node, SceneError, Slot, Texture, Transform,
};
use vergence::{App, Button, Error, Settings, Side};

fn main() -> Result<(), Error> {
    vergence::init_logger();
    let mut app = App::new(Settings::default())?;
    let scene = app.scene_mut();
    let at = |x, y, z| Transform::at(DVec3::new(x, y, z));

    let floor = Mesh::new(MeshData::plane(Vec2::splat(12.0)))?;
    scene.add_mesh(at(0.0, 0.0, 0.0), floor, Material::new(Vec3::splat(0.4), 0.0, 1.0));
    let ball = Mesh::new(MeshData::sphere(0.2, 32))?;
    let ball = scene.add_mesh(at(-0.7, 1.3, -1.5), ball, Material::new(Vec3::X, 0.0, 0.6));
    scene.node_mut(ball)?.grabbable = true;
    let mut lamp = Node::new(at(0.0, 2.5, -1.0));
    lamp.light = Some(Light::new(LightKind::Point, 2.0));
    scene.add(lamp);

    let mut cloth = Material::unlit(Vec3::ONE);
    let stripes = Image::from_rgba8("stripes", [1, 2], vec![0, 255, 0, 255, 0, 128, 0, 255])?;
    cloth.set_texture(Slot::BaseColor, Some(Texture::new(stripes)));
    cloth.double_sided = true;
    let flag = scene.add_mesh(at(0.4, 1.3, -1.5), waving_flag(0.0)?, cloth);
    let label = scene.add_label(at(0.0, 1.9, -1.5), "Pull the trigger")?;
    let (mark, mut marks) = (Mesh::new(MeshData::sphere(0.03, 12))?, 0);
    let yellow = Vec3::new(1.0, 1.0, 0.0);

    app.run(|frame| {
        frame.scene.node_mut(flag)?.parts[0].mesh = waving_flag(frame.time as f32)?;
        frame.line(DVec3::new(0.4, 0.0, -1.5), DVec3::new(0.4, 1.5, -1.5), Vec3::ONE);

        let Some(ray) = frame.aim(Side::Right) else { return Ok(()) };
        let Some(hit) = frame.scene.cast_ray(ray) else { return Ok(()) };
        frame.line(ray.origin, hit.position, yellow);
        if frame.input.pressed(Side::Right, Button::Trigger) {
            frame.scene.add_mesh(
                Transform::at(hit.position),
                mark.clone(),
                Material::unlit(yellow),
            );
            marks += 1;
            frame.scene.set_label(label, &format!("Marks: {marks}"))?;
            frame.vibrate(Side::Right, 0.5, 0.05);
        }
        Ok(())
    })
}

/// A strip 0.6 m long, with a vertex at its top and its bottom every 2 cm.
fn waving_flag(seconds: f32) -> Result<Mesh, SceneError> {
    let uvs: Vec<_> = (0..62).map(|i| Vec2::new((i / 2) as f32 / 30.0, (i % 2) as f32)).collect();
    let wave = |u: f32| 0.08 * u * (9.0 * u - 4.0 * seconds).sin();
    let positions = uvs.iter().map(|uv| Vec3::new(0.6 * uv.x, 0.2 - 0.4 * uv.y, wave(uv.x)));
    let indices = (0..30).flat_map(|quad| [0, 1, 2, 2, 1, 3].map(|corner| 2 * quad + corner));
    let mut data = MeshData::new(positions.collect(), indices.collect());
    data.uvs = uvs;
    Mesh::new(data)
}
