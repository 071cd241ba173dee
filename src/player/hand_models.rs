//! Controllers and tracked hands, from shapes made in code.

use std::f32::consts::FRAC_PI_2;

use glam::{DQuat, DVec3, Mat4, Vec3};

use crate::camera::Pose;
use crate::input::{Input, Joint};
use crate::scene::overlay_nodes;
use crate::scene::{Material, MeshData, NodeId, Scene, SceneError, Transform};

const WRIST: usize = 1;
/// The joints at which the thumb and the fingers start.
const DIGITS: [usize; 5] = [2, 6, 11, 16, 21];
const JOINTS: usize = 26;

/// Each kind is added to the overlay when it is first needed.
#[derive(Default)]
pub(super) struct HandModels {
    handles: Vec<NodeId>,
    rings: Vec<NodeId>,
    pointers: Vec<NodeId>,
    joints: Vec<NodeId>,
    bones: Vec<NodeId>,
}

impl HandModels {
    /// A hand whose fingers are tracked is drawn as a hand, and any other as a controller. Both
    /// have a pointer, since SteamVR also tracks the fingers of a hand that holds a controller.
    pub fn show(
        &mut self,
        overlay: &mut Scene,
        origin: Pose,
        input: &Input,
    ) -> Result<(), SceneError> {
        let controllers = input.hands.iter().flatten().filter(|hand| hand.joints.is_none());
        let skeletons = input.hands.iter().flatten().filter_map(|hand| hand.joints.as_ref());
        if self.handles.is_empty() && input.hands.iter().any(Option::is_some) {
            self.add_controllers(overlay);
        }
        if self.joints.is_empty() && skeletons.clone().next().is_some() {
            let skin = Material::new(Vec3::new(0.55, 0.62, 0.72), 0.0, 0.7);
            self.joints =
                overlay_nodes::add(overlay, MeshData::sphere(1.0, 12), skin.clone(), 2 * JOINTS);
            self.bones =
                overlay_nodes::add(overlay, MeshData::cylinder(1.0, 1.0, 12), skin, 2 * JOINTS);
        }

        let grips = controllers.map(|hand| (origin * hand.grip).into());
        overlay_nodes::place(overlay, &self.handles, grips.clone())?;
        overlay_nodes::place(overlay, &self.rings, grips)?;
        overlay_nodes::place(
            overlay,
            &self.pointers,
            input.hands.iter().flatten().map(|hand| (origin * hand.aim).into()),
        )?;
        let joints = skeletons.clone().flatten().map(|joint| {
            Transform::from(origin * joint.pose).with_scale(DVec3::splat(joint.radius.into()))
        });
        overlay_nodes::place(overlay, &self.joints, joints)?;
        overlay_nodes::place(
            overlay,
            &self.bones,
            skeletons.flat_map(|joints| bones(origin, joints)),
        )
    }

    fn add_controllers(&mut self, overlay: &mut Scene) {
        let along_z = |shape: MeshData, z| {
            shape
                .transformed(Mat4::from_translation(Vec3::Z * z) * Mat4::from_rotation_x(FRAC_PI_2))
        };
        let handle =
            MeshData::sphere(1.0, 24).transformed(Mat4::from_scale(Vec3::new(0.02, 0.022, 0.065)));
        let ring = along_z(MeshData::torus(0.026, 0.008, 24), -0.05);
        let pointer = along_z(MeshData::cylinder(0.002, 0.08, 8), -0.04);
        self.handles =
            overlay_nodes::add(overlay, handle, Material::new(Vec3::splat(0.12), 0.0, 0.5), 2);
        self.rings =
            overlay_nodes::add(overlay, ring, Material::new(Vec3::splat(0.8), 0.0, 0.4), 2);
        self.pointers = overlay_nodes::add(
            overlay,
            pointer,
            Material::unlit(super::locomotion::VALID_COLOR),
            2,
        );
    }
}

/// From each joint of a digit back to the one before it.
fn bones(origin: Pose, joints: &[Joint; JOINTS]) -> impl Iterator<Item = Transform> {
    (DIGITS[0]..JOINTS).map(move |end| {
        let start = if DIGITS.contains(&end) { WRIST } else { end - 1 };
        let [from, to] = [start, end].map(|it| origin.transform_point(joints[it].pose.position));
        let radius = 0.9 * f64::from(joints[start].radius.min(joints[end].radius));
        Transform::at(from.midpoint(to))
            .with_rotation(DQuat::from_rotation_arc(DVec3::Y, (to - from).normalize_or(DVec3::Y)))
            .with_scale(DVec3::new(radius, from.distance(to), radius))
    })
}
