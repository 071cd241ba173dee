//! Finds which panel each hand and the mouse is on. It goes by the panels of the frame before, so
//! that the built-in controls can be kept from the same press.

use glam::{DVec2, DVec3, Vec2};

use crate::camera::{Pose, Ray};
use crate::input::{Button, DesktopInput, Hand, Input, Side};
use crate::scene::{Scene, ShownPanel};

const INDEX_TIP: usize = 10;
/// Metres in front of a panel, and behind it, within which a fingertip is on it.
const REACH: f64 = 0.06;
/// A fingertip presses from the first height down, and until it is above the second.
const TOUCH_HEIGHTS: [f64; 2] = [0.005, 0.012];
const STICK_DEAD_ZONE: f32 = 0.2;
const POINTS_PER_SECOND: f32 = 600.0;
const POINTS_PER_NOTCH: f32 = 46.0;

/// A hand or the mouse that points at the scene, and not at a panel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pointer {
    /// `None` for the mouse, over an eye's picture in the window.
    pub side: Option<Side>,
    /// In world space.
    pub ray: Ray,
    /// Whether its trigger went down since the last frame, or the mouse clicked without a drag.
    pub pressed: bool,
}

/// A pointer on a panel.
#[derive(Clone, Copy)]
pub struct Contact {
    pub side: Option<Side>,
    panel: u64,
    /// From 0 to 1, right and down. A drag can leave that range.
    pub uv: DVec2,
    pub is_down: bool,
    /// In egui's points.
    pub scroll: Vec2,
    /// In world space: where a ray comes from, and where it or a fingertip meets the panel.
    pub from: Option<DVec3>,
    pub at: DVec3,
}

/// What a hand or the mouse is doing, in world space.
#[derive(Clone, Copy)]
struct Source {
    pointer: Pointer,
    fingertip: Option<DVec3>,
    is_down: bool,
    scroll: Vec2,
    /// Whether any of its controls is in use.
    is_busy: bool,
}

#[derive(Clone, Copy, Default)]
struct State {
    pointer: Option<Pointer>,
    contact: Option<Contact>,
    /// From meeting a panel with its controls at rest, until they are at rest away from one.
    is_engaged: bool,
    was_busy: bool,
}

#[derive(Default)]
pub(crate) struct Pointers {
    /// The panels of this frame, or until it is updated those of the last.
    pub shown: Vec<ShownPanel>,
    pub is_typing: bool,
    pub frame: u64,
    /// On a clock that never pauses.
    pub seconds: f64,
    /// The left hand's, the right hand's and the mouse's.
    states: [State; 3],
    /// The one of those that was last pressed, which wins if two are on one panel.
    preferred: Option<usize>,
}

impl Source {
    fn of_hand(side: Side, hand: &Hand, origin: Pose, delta: f64) -> Self {
        let is_pushed = hand.stick.length() > STICK_DEAD_ZONE;
        let scroll = hand.stick * Vec2::new(-1.0, 1.0) * POINTS_PER_SECOND * delta.min(0.1) as f32;
        Self {
            pointer: Pointer {
                side: Some(side),
                ray: (origin * hand.aim).ray(),
                pressed: hand.pressed(Button::Trigger),
            },
            fingertip: hand
                .joints
                .as_ref()
                .map(|it| origin.transform_point(it[INDEX_TIP].pose.position)),
            is_down: hand.held(Button::Trigger),
            scroll: if is_pushed { scroll } else { Vec2::ZERO },
            is_busy: is_pushed
                || [Button::Trigger, Button::Squeeze, Button::Stick]
                    .iter()
                    .any(|&it| hand.held(it)),
        }
    }

    /// With the metres to it. One that is `held` counts beyond the panel's edges too.
    fn contact(&self, panel: &ShownPanel, before: Option<Contact>) -> Option<(f64, Contact)> {
        let before = before.filter(|it| it.panel == panel.id);
        let is_held = before.is_some_and(|it| it.is_down);
        let is_within =
            |uv: DVec2| is_held || uv.cmpge(DVec2::ZERO).all() && uv.cmple(DVec2::ONE).all();
        let (Pointer { side, ray, .. }, scroll) = (self.pointer, self.scroll);
        let touch = self.fingertip.map(|at| (at, panel.shape.project(at)));
        // A finger that comes from behind presses nothing.
        let least = if before.is_some_and(|it| it.from.is_none()) { -REACH } else { 0.0 };
        if let Some((at, (uv, height))) =
            touch.filter(|(_, (uv, height))| is_within(*uv) && (least..REACH).contains(height))
        {
            let (is_down, at) = (
                height < TOUCH_HEIGHTS[usize::from(is_held)],
                at - panel.shape.pose.orientation * DVec3::Z * height,
            );
            return Some((
                0.0,
                Contact { side, panel: panel.id, uv, is_down, scroll, from: None, at },
            ));
        }
        let distance = panel.shape.intersect(ray)?;
        let (at, from) = (ray.at(distance), Some(ray.origin));
        let uv = panel.shape.project(at).0;
        is_within(uv).then_some((
            distance,
            Contact { side, panel: panel.id, uv, is_down: self.is_down, scroll, from, at },
        ))
    }
}

impl State {
    fn update(&mut self, source: Source, panels: &[ShownPanel], scene: &mut Scene) {
        let (before, may_engage) = (self.contact, self.is_engaged || !self.was_busy);
        let held = before.filter(|it| it.is_down).map(|it| it.panel);
        let offered = panels
            .iter()
            .filter(|it| it.is_interactive && may_engage && held.is_none_or(|id| id == it.id));
        let nearest =
            offered.filter_map(|it| source.contact(it, before)).min_by(|a, b| a.0.total_cmp(&b.0));
        let mut is_hidden = |distance: f64| {
            held.is_none()
                && distance > 0.0
                && scene
                    .cast_ray_filtered(source.pointer.ray, distance - 1e-3, |_, _| true)
                    .is_some()
        };
        self.contact =
            nearest.filter(|&(distance, _)| !is_hidden(distance)).map(|(_, contact)| contact);
        self.is_engaged = self.contact.is_some() || self.is_engaged && self.was_busy;
        (self.pointer, self.was_busy) =
            ((!self.is_engaged).then_some(source.pointer), source.is_busy);
    }
}

impl Pointers {
    /// Starts a frame, in which no panel is shown yet.
    pub fn update(
        &mut self,
        scene: &mut Scene,
        origin: Pose,
        input: &Input,
        desktop: DesktopInput,
        delta: f64,
    ) {
        let [left, right] = Side::BOTH
            .map(|side| input.hand(side).map(|hand| Source::of_hand(side, hand, origin, delta)));
        let mouse = desktop.pointer.map(|point| Source {
            pointer: Pointer {
                side: None,
                ray: origin * point.ray(&input.eyes),
                pressed: desktop.mouse.clicked,
            },
            fingertip: None,
            is_down: desktop.mouse.is_down,
            scroll: Vec2::Y * desktop.mouse.wheel * POINTS_PER_NOTCH,
            is_busy: desktop.mouse.is_down,
        });
        for (index, (state, source)) in self.states.iter_mut().zip([left, right, mouse]).enumerate()
        {
            match source {
                Some(source) => state.update(source, &self.shown, scene),
                None => *state = State::default(),
            }
            if state.contact.is_some_and(|it| it.is_down) {
                self.preferred = Some(index);
            }
        }
        self.shown.clear();
        (self.is_typing, self.frame, self.seconds) = (false, self.frame + 1, self.seconds + delta);
    }

    /// The input with no hand that a panel has.
    pub fn without_engaged(&self, input: &Input) -> Option<Input> {
        let is_engaged = |side: Side| self.states[side as usize].is_engaged;
        let hands =
            || Side::BOTH.map(|side| input.hand(side).filter(|_| !is_engaged(side)).cloned());
        Side::BOTH.into_iter().any(is_engaged).then(|| Input { hands: hands(), ..*input })
    }

    pub fn has_mouse_down(&self) -> bool {
        self.states[2].is_engaged && self.states[2].was_busy
    }

    pub fn free(&self) -> impl Iterator<Item = Pointer> + use<> {
        self.states.map(|state| state.pointer).into_iter().flatten()
    }

    pub(super) fn contacts_of_hands(&self) -> [Option<Contact>; 2] {
        [self.states[0].contact, self.states[1].contact]
    }

    pub(super) fn contact_on(&self, panel: u64) -> Option<Contact> {
        self.preferred
            .into_iter()
            .chain([2, 1, 0])
            .find_map(|it| self.states[it].contact.filter(|it| it.panel == panel))
    }
}
