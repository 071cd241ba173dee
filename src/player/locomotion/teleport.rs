//! The arc that a teleport is aimed along, and where it lands.

use glam::{DQuat, DVec3, Vec3};

use crate::camera::{Pose, Ray};
use crate::scene::overlay_nodes;
use crate::scene::{Material, MeshData, NodeId, Scene, SceneError, Transform};

/// The arc is the path of a ball thrown at this many metres a second: it carries about 10 m.
const SPEED: f64 = 10.0;
const GRAVITY: f64 = 9.8;
/// It is followed in straight steps of this many seconds.
const STEP: f64 = 0.04;
const STEPS: usize = 75;
/// The cosine of the steepest slope that can be stood on, 45°.
const MIN_FLOOR_NORMAL_Y: f64 = std::f64::consts::FRAC_1_SQRT_2;
const BEADS: usize = 40;

pub const VALID_COLOR: Vec3 = Vec3::new(0.1, 0.7, 1.0);
const INVALID_COLOR: Vec3 = Vec3::new(1.0, 0.15, 0.05);

/// In world space.
#[derive(Clone, Copy)]
pub(super) struct Arc {
    aim: Pose,
    seconds: f64,
    /// A point and its normal, if it ends on something that can be stood on.
    pub landing: Option<(DVec3, DVec3)>,
}

impl Arc {
    /// It passes through `carried`, which would else be in the way.
    pub fn trace(scene: &mut Scene, aim: Pose, carried: Option<NodeId>) -> Self {
        let arc = Self { aim, seconds: STEP * STEPS as f64, landing: None };
        for start in (0..STEPS).map(|step| STEP * step as f64) {
            let (origin, direction) = (arc.at(start), arc.at(start + STEP) - arc.at(start));
            let length = direction.length();
            let hit = scene.cast_ray_at_scans(Ray { origin, direction }, length);
            let Some(hit) = hit else { continue };
            if carried.is_some_and(|carried| scene.ancestors(hit.node).any(|it| it == carried)) {
                continue;
            }
            let landing =
                (hit.normal.y >= MIN_FLOOR_NORMAL_Y).then_some((hit.position, hit.normal));
            return Self { aim, seconds: start + STEP * hit.distance / length, landing };
        }
        arc
    }

    fn at(&self, seconds: f64) -> DVec3 {
        let fall = DVec3::Y * (GRAVITY * seconds * seconds / 2.0);
        self.aim.transform_point(DVec3::NEG_Z * SPEED * seconds) - fall
    }
}

/// Beads along the arc, and a ring where it lands.
#[derive(Default)]
pub(super) struct DrawnArc {
    valid: Vec<NodeId>,
    invalid: Vec<NodeId>,
    ring: Vec<NodeId>,
}

impl DrawnArc {
    pub fn show(&mut self, overlay: &mut Scene, arc: Option<Arc>) -> Result<(), SceneError> {
        if self.ring.is_empty() && arc.is_some() {
            let mut add = |shape, color, count| {
                overlay_nodes::add(overlay, shape, Material::unlit(color), count)
            };
            self.valid = add(MeshData::sphere(0.012, 8), VALID_COLOR, BEADS);
            self.invalid = add(MeshData::sphere(0.012, 8), INVALID_COLOR, BEADS);
            self.ring = add(MeshData::torus(0.25, 0.015, 32), VALID_COLOR, 1);
        }
        let beads = |lands: bool| {
            arc.filter(|arc| arc.landing.is_some() == lands).into_iter().flat_map(|arc| {
                (1..=BEADS)
                    .map(move |i| Transform::at(arc.at(arc.seconds * i as f64 / BEADS as f64)))
            })
        };
        overlay_nodes::place(overlay, &self.valid, beads(true))?;
        overlay_nodes::place(overlay, &self.invalid, beads(false))?;
        let ring = arc.and_then(|arc| arc.landing).map(|(point, normal)| {
            Transform::at(point).with_rotation(DQuat::from_rotation_arc(DVec3::Y, normal))
        });
        overlay_nodes::place(overlay, &self.ring, ring)
    }
}
