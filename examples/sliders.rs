//! A panel whose sliders change a material.

use vergence::camera::Pose;
use vergence::glam::{DQuat, DVec3, Vec3};
use vergence::scene::{Material, Mesh, MeshData, Transform};
use vergence::ui::{Anchor, Panel, egui::Slider};
use vergence::{App, Error, Settings};

fn main() -> Result<(), Error> {
    let mut app = App::new(Settings::default())?;
    let mut look = Material::new(Vec3::new(0.8, 0.02, 0.02), 0.0, 0.4);
    let (ball, place) = (Mesh::new(MeshData::sphere(0.2, 64))?, DVec3::new(0.4, 1.6, -1.2));
    let ball = app.scene_mut().add_mesh(Transform::at(place), ball, look.clone());
    let material = app.scene().node(ball)?.parts[0].material;

    let beside = Pose::new(DVec3::new(-0.2, 1.6, -1.0), DQuat::IDENTITY);
    let mut panel = Panel::new([0.5, 0.3], Anchor::World(beside));
    app.run(|frame| {
        frame.show_panel(&mut panel, |ui| {
            ui.add(Slider::new(&mut look.base_color.x, 0.0..=1.0).text("Red"));
            ui.add(Slider::new(&mut look.base_color.y, 0.0..=1.0).text("Green"));
            ui.add(Slider::new(&mut look.base_color.z, 0.0..=1.0).text("Blue"));
            ui.add(Slider::new(&mut look.roughness, 0.0..=1.0).text("Roughness"));
            ui.add(Slider::new(&mut look.metallic, 0.0..=1.0).text("Metallic"));
        })?;
        if *frame.scene.material(material)? != look {
            *frame.scene.material_mut(material)? = look.clone();
        }
        Ok(())
    })
}
