//! A beam from each hand that is on a panel, and a dot where it is. They are in the overlay, so a
//! moving hand does not repaint the panel.

use glam::{DQuat, DVec3, Vec3};

use super::Pointers;
use crate::scene::{Material, MeshData, NodeId, Scene, SceneError, Transform, overlay_nodes};

const COLOR: Vec3 = Vec3::new(0.55, 0.8, 1.0);

#[derive(Default)]
pub(crate) struct Cursors {
    dots: Vec<NodeId>,
    beams: Vec<NodeId>,
}

impl Cursors {
    /// `head` is in world space.
    pub fn show(
        &mut self,
        overlay: &mut Scene,
        pointers: &Pointers,
        head: DVec3,
    ) -> Result<(), SceneError> {
        let contacts = pointers.contacts_of_hands().into_iter().flatten();
        if self.dots.is_empty() && contacts.clone().count() > 0 {
            self.dots =
                overlay_nodes::add(overlay, MeshData::sphere(0.004, 12), Material::unlit(COLOR), 2);
            self.beams = overlay_nodes::add(
                overlay,
                MeshData::cylinder(0.0008, 1.0, 6),
                Material::unlit(COLOR / 2.0),
                2,
            );
        }
        let dots = contacts
            .clone()
            .map(|it| Transform::at(it.at).with_scale(DVec3::splat(it.at.distance(head))));
        overlay_nodes::place(overlay, &self.dots, dots)?;
        let beams = contacts.filter_map(|it| {
            // It stops short, to leave the text under it clear.
            let along = 0.8 * (it.at - it.from?);
            let turn = DQuat::from_rotation_arc(DVec3::Y, along.try_normalize()?);
            Some(Transform::at(it.from? + along / 2.0).with_rotation(turn).with_scale(DVec3::new(
                1.0,
                along.length(),
                1.0,
            )))
        });
        overlay_nodes::place(overlay, &self.beams, beams)
    }
}
