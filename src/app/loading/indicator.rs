use std::f64::consts::TAU;

use glam::{DQuat, DVec3, Vec3};

use crate::camera::Pose;
use crate::scene::{Material, Mesh, MeshData, Node, NodeId, Scene, SceneError, Transform};

const BEADS: u32 = 16;
/// Metres.
const RING_RADIUS: f64 = 0.09;
const AHEAD: DVec3 = DVec3::new(0.0, -0.1, -1.2);

/// A ring of beads that grow in turn as files load. It hangs where the viewer first looked, since
/// anything fixed to the head is uncomfortable.
pub struct LoadingIndicator {
    ring: NodeId,
    beads: Vec<NodeId>,
}

fn before(head: Pose) -> Transform {
    Transform::at(head.transform_point(AHEAD)).with_rotation(head.orientation)
}

impl LoadingIndicator {
    /// `head` is in world space.
    pub fn add(overlay: &mut Scene, head: Pose) -> Result<Self, SceneError> {
        let bead = Mesh::new(MeshData::sphere(0.012, 12))?;
        let ring = overlay.add_with_material(
            Node::new(before(head)),
            bead,
            Material::unlit(Vec3::new(1.0, 0.45, 0.05)),
        );
        let parts = std::mem::take(&mut overlay.node_mut(ring)?.parts);
        let beads = (0..BEADS).map(|i| {
            let at = DQuat::from_rotation_z(-TAU * f64::from(i) / f64::from(BEADS))
                * DVec3::Y
                * RING_RADIUS;
            overlay.add_child(ring, Node { parts: parts.clone(), ..Node::new(Transform::at(at)) })
        });
        Ok(Self { ring, beads: beads.collect::<Result<_, _>>()? })
    }

    /// Low in the view, for work that leaves the scene worth looking at.
    pub fn add_small(overlay: &mut Scene, head: Pose) -> Result<Self, SceneError> {
        let this = Self::add(overlay, head)?;
        let transform = &mut overlay.node_mut(this.ring)?.transform;
        transform.translation = head.transform_point(DVec3::new(0.0, -0.3, -0.7));
        transform.scale = DVec3::splat(0.25);
        Ok(this)
    }

    pub fn move_before(&self, overlay: &mut Scene, head: Pose) {
        overlay.node_mut(self.ring).into_iter().for_each(|ring| ring.transform = before(head));
    }

    /// `seconds` drives a ripple, which shows that frames go on while progress stands still.
    pub fn show(&self, overlay: &mut Scene, progress: f32, seconds: f64) -> Result<(), SceneError> {
        for (i, &bead) in (0..).zip(&self.beads) {
            let place = f64::from(i) / f64::from(BEADS);
            let size = if place < f64::from(progress) { 1.0 } else { 0.4 };
            let ripple = 1.0 + 0.2 * (TAU * (seconds - place)).sin();
            overlay.node_mut(bead)?.transform.scale = DVec3::splat(size * ripple);
        }
        Ok(())
    }

    pub fn remove(self, overlay: &mut Scene) {
        let _already_gone = overlay.remove(self.ring);
    }
}
