//! Moving about with the sticks: snap turns, `teleport`, and smooth movement with its `vignette`.

mod teleport;
mod vignette;

use glam::{DQuat, DVec3, EulerRot, Vec2};

pub(super) use self::teleport::VALID_COLOR;
use self::teleport::{Arc, DrawnArc};
pub(super) use self::vignette::Vignette;
use super::Player;
use crate::camera::Pose;
use crate::config::string_enum;
use crate::input::{Button, Input, Side};
use crate::scene::{NodeId, Scene, SceneError};

/// A stick is pushed from the first value up, and until it comes back within the second.
const PUSHED: f32 = 0.7;
const CENTERED: f32 = 0.3;
/// A worn stick rests this far from its centre.
const DEAD_ZONE: f32 = 0.15;
/// Metres a second.
const SPEED: f64 = 2.0;
/// Seconds. A stalled frame must not throw the viewer across the room.
const MAX_STEP: f64 = 0.1;
const HOLD_TO_RECENTER: f64 = 1.0;

/// How the sticks move the viewer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias = "locomotion")]
pub enum Movement {
    /// Either stick aims a teleport, and the main hand's stick turns.
    Teleport,
    /// The same, but the other hand's stick moves smoothly and horizontally.
    Smooth,
    /// Not at all: the sticks and the recentring button are the program's.
    Off,
}

string_enum!(Movement, "movement", { Teleport = "teleport", Smooth = "smooth", Off = "off" });

#[derive(Clone, Copy)]
pub(crate) struct ComfortSettings {
    pub movement: Movement,
    /// Radians.
    pub snap_turn: f64,
    pub vignette: bool,
    pub main_hand: Side,
    pub eye_height: Option<f64>,
    /// The near plane's distance, which the vignette must clear.
    pub near: f64,
}

/// What a stick has done since it left its centre.
#[derive(Clone, Copy, Default)]
enum Gesture {
    #[default]
    None,
    Turned,
    Aiming(Arc),
}

#[derive(Default)]
pub(super) struct Locomotion {
    gestures: [Gesture; 2],
    /// Seconds for which the recentring button has been down.
    held_for: f64,
    arc: DrawnArc,
    vignette: Vignette,
}

impl Locomotion {
    pub fn update(
        &mut self,
        comfort: &ComfortSettings,
        scene: &mut Scene,
        player: &mut Player,
        input: &Input,
        delta: f64,
        carried: Option<NodeId>,
    ) {
        let (delta, mut moving) = (delta.min(MAX_STEP), false);
        for side in Side::BOTH {
            let gesture = &mut self.gestures[side as usize];
            let Some(hand) = input.hand(side) else {
                // Losing a hand is not letting go of its stick.
                gesture.abandon_aim();
                continue;
            };
            let (stick, is_main) = (hand.stick, side == comfort.main_hand);
            if comfort.movement == Movement::Smooth && !is_main {
                moving = move_smoothly(player, input.head, stick, delta);
                continue;
            }
            let centered = stick.length() < CENTERED;
            let clicked = centered && hand.held(Button::Stick);
            let mut aim = || Gesture::Aiming(Arc::trace(scene, player.origin * hand.aim, carried));
            *gesture = match *gesture {
                Gesture::None if clicked || stick.y >= PUSHED => aim(),
                Gesture::None if is_main && stick.x.abs() >= PUSHED => {
                    player.turn(-comfort.snap_turn.copysign(stick.x.into()), input.head);
                    Gesture::Turned
                }
                Gesture::Aiming(_) if clicked || !centered => aim(),
                Gesture::Aiming(arc) => {
                    arc.landing.inspect(|&(point, _)| player.teleport(point, input.head));
                    Gesture::None
                }
                Gesture::Turned if centered => Gesture::None,
                unchanged => unchanged,
            };
        }
        self.vignette.fade(moving && comfort.vignette, delta);

        let held = input.hands.iter().flatten().any(|hand| hand.held(Button::Secondary));
        let before = self.held_for;
        self.held_for = if held { before + delta } else { 0.0 };
        if before < HOLD_TO_RECENTER && self.held_for >= HOLD_TO_RECENTER {
            player.recenter(comfort.eye_height, input.head);
        }
    }

    /// `head` is in world space.
    pub fn show(
        &mut self,
        comfort: &ComfortSettings,
        overlay: &mut Scene,
        head: Pose,
    ) -> Result<(), SceneError> {
        let arc = self.gestures.iter().find_map(|gesture| match gesture {
            Gesture::Aiming(arc) => Some(*arc),
            _ => None,
        });
        self.arc.show(overlay, arc)?;
        self.vignette.show(overlay, head, comfort.near)
    }
}

impl Gesture {
    fn abandon_aim(&mut self) {
        if let Self::Aiming(_) = self {
            *self = Self::None;
        }
    }
}

/// Forward is where the head looks. True if the player moved.
fn move_smoothly(player: &mut Player, head: Pose, stick: Vec2, seconds: f64) -> bool {
    let push = ((stick.length() - DEAD_ZONE) / (1.0 - DEAD_ZONE)).clamp(0.0, 1.0);
    let step = (stick.normalize_or_zero() * push).as_dvec2() * SPEED * seconds;
    let yaw = (player.origin * head).orientation.to_euler(EulerRot::YXZ).0;
    player.origin.position += DQuat::from_rotation_y(yaw) * DVec3::new(step.x, 0.0, -step.y);
    push > 0.0
}
