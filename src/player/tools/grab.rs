//! Picking a node up with one hand, and resizing it with two.

use glam::{DAffine3, DQuat, DVec3};

use crate::camera::{Pose, Ray};
use crate::input::{Button, Hand, Haptics, Input, Side};
use crate::scene::{NodeId, Scene, SceneError, Transform};

/// Metres from the grip within which a surface counts as touched.
const TOUCH_DISTANCE: f64 = 0.1;
/// Hands closer than this many metres give no steady direction or distance.
const MIN_SPAN: f64 = 0.02;
/// Strength and seconds.
const GRAB_PULSE: (f32, f64) = (0.4, 0.02);

#[derive(Default)]
pub struct Grab {
    hold: Option<Hold>,
    /// Each node that has been grabbed, as it would stand at true scale.
    original_transforms: Vec<(NodeId, Transform)>,
}

struct Hold {
    node: NodeId,
    /// Of the hands that hold it, in world space, a frame ago.
    grips: [Option<Pose>; 2],
}

impl Grab {
    pub fn held(&self) -> Option<NodeId> {
        self.hold.as_ref().map(|hold| hold.node)
    }

    pub fn update(
        &mut self,
        scene: &mut Scene,
        origin: Pose,
        input: &Input,
        true_scale: Option<f64>,
        haptics: &mut Haptics,
    ) {
        self.hold.take_if(|hold| !hold.follow(scene, origin, input).unwrap_or(false));
        for side in Side::BOTH {
            let Some(hand) = input.hand(side) else { continue };
            if hand.pressed(Button::Squeeze) {
                // A second hand joins the first, wherever it is.
                self.hold = self.hold.take().or_else(|| self.take(scene, origin, hand, true_scale));
                if let Some(hold) = &mut self.hold {
                    hold.grips[side as usize] = Some(origin * hand.grip);
                    haptics[side as usize] = Some(GRAB_PULSE);
                }
            }
            if hand.pressed(Button::Primary) {
                self.restore_true_scale(scene);
            }
        }
    }

    /// What the hand touches, or else what it points at.
    fn take(
        &mut self,
        scene: &mut Scene,
        origin: Pose,
        hand: &Hand,
        true_scale: Option<f64>,
    ) -> Option<Hold> {
        let grip = origin.transform_point(hand.grip.position);
        let probes = DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
        let probes = probes.map(|direction| (Ray { origin: grip, direction }, TOUCH_DISTANCE));
        let mut rays = probes.chain([((origin * hand.aim).ray(), f64::INFINITY)]);
        let node = rays.find_map(|(ray, max_distance)| {
            let hit = scene.cast_ray_filtered(ray, max_distance, |_, _| true)?;
            scene.ancestors(hit.node).find(|&id| scene.node(id).is_ok_and(|node| node.grabbable))
        })?;

        self.original_transforms.retain(|&(id, _)| scene.node(id).is_ok());
        if self.original_transforms.iter().all(|&(id, _)| id != node) {
            let original = scene.node(node).ok()?.transform;
            let scale = true_scale.filter(|_| scene.model(node).is_ok());
            self.original_transforms
                .push((node, original.with_scale(scale.map_or(original.scale, DVec3::splat))));
        }
        Some(Hold { node, grips: [None; 2] })
    }

    /// They also go back to their places: a building would else be left on a slant. A program's own
    /// nodes are left alone unless they were resized, so that it can have the button.
    fn restore_true_scale(&mut self, scene: &mut Scene) {
        for &(id, original) in &self.original_transforms {
            let is_model = scene.model(id).is_ok();
            let Ok(node) = scene.node_mut(id) else { continue };
            if is_model
                || (node.transform.scale.length() / original.scale.length() - 1.0).abs() > 1e-6
            {
                node.transform = original;
                self.hold.take_if(|hold| hold.node == id);
            }
        }
    }
}

impl Hold {
    /// Moves the node as the hands have moved. False once they have all let go.
    fn follow(
        &mut self,
        scene: &mut Scene,
        origin: Pose,
        input: &Input,
    ) -> Result<bool, SceneError> {
        let moves = Side::BOTH.map(|side| {
            let hand = input.hand(side).filter(|hand| hand.held(Button::Squeeze))?;
            Some([self.grips[side as usize]?, origin * hand.grip])
        });
        self.grips = moves.map(|moved| moved.map(|[_, now]| now));
        let now_from_before = match moves {
            [Some(left), Some(right)] => stretch(left, right),
            [Some([before, now]), None] | [None, Some([before, now])] => {
                Transform::from(now * before.inverse()).matrix()
            }
            [None, None] => return Ok(false),
        };
        let parent = scene.parent(self.node)?;
        let world_from_parent =
            parent.map_or(Ok(DAffine3::IDENTITY), |it| scene.world_from_node(it))?;
        let moved =
            world_from_parent.inverse() * now_from_before * scene.world_from_node(self.node)?;
        if moved.is_finite() {
            scene.node_mut(self.node)?.transform = Transform::from_matrix(moved);
        }
        Ok(true)
    }
}

/// The move, turn and scaling that keeps a point under each hand, given each before and now.
fn stretch(left: [Pose; 2], right: [Pose; 2]) -> DAffine3 {
    let [before, now] = [0, 1].map(|when| right[when].position - left[when].position);
    let [from, to] = [0, 1].map(|when| right[when].position.midpoint(left[when].position));
    if before.length().min(now.length()) < MIN_SPAN {
        return DAffine3::from_translation(to - from);
    }
    let scale = DVec3::splat(now.length() / before.length());
    // A snap turn or a recentring swings both hands about the vertical. By the shortest arc alone,
    // that would tilt whatever is held with one hand above the other.
    let swing = yaw(left).slerp(yaw(right), 0.5);
    let swung = swing * before;
    // Unlike `from_rotation_arc`, this does not round a slow turn down to none.
    let arc =
        swung.cross(now).normalize_or_zero() * swung.cross(now).length().atan2(swung.dot(now));
    DAffine3::from_scale_rotation_translation(scale, DQuat::from_scaled_axis(arc) * swing, to)
        * DAffine3::from_translation(-from)
}

/// The part of a hand's turn that is about the vertical.
fn yaw([before, now]: [Pose; 2]) -> DQuat {
    let turn = now.orientation * before.orientation.inverse();
    DQuat::from_rotation_y(2.0 * turn.y.atan2(turn.w))
}
