use std::f64::consts::TAU;
use std::fmt;
use std::sync::Arc;

use glam::{DQuat, DVec2, DVec3};

use super::keyboard;
use super::placement::{Anchor, before_viewer};
use super::pointers::Pointers;
use super::surface::Surface;
use crate::camera::Pose;
use crate::input::{Event, Haptics, Input};
use crate::scene::{Image, PanelShape, Scene, ShownPanel};

/// Strength and seconds.
const TICK: (f32, f64) = (0.25, 0.008);

/// An opaque rectangle of text and controls, or an image. Keep it, and show it in each frame in which
/// it should be seen, with [`Frame::show_panel`](crate::Frame::show_panel).
///
/// One of egui's points is 1/700 of a metre, which suits a panel that is about a metre away.
#[doc(alias("GUI", "HUD", "quad layer"))]
pub struct Panel {
    /// The width along its surface and the height, in metres.
    pub size: [f64; 2],
    /// Where it is.
    pub anchor: Anchor,
    /// The metres from it to the vertical axis that it bends around, on the viewer's side. With
    /// `None` it is flat.
    pub radius: Option<f64>,
    /// Enlarges it, with all that is on it.
    pub scale: f64,
    /// Whether pointers work it. Otherwise they pass through.
    pub interactive: bool,
    surface: Surface,
    /// With whether its shift key is down.
    keyboard: Option<Box<(Surface, bool)>>,
    /// The frame in which it was last shown, with its anchor then.
    last_shown: Option<(u64, Anchor)>,
    /// Before the viewer: its pose in tracking space, and the factor by which it has shrunk.
    placed: (Pose, f64),
}

/// A panel cannot be shown as it is described. The text says why.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("bad panel: {0}")]
pub struct PanelError(String);

/// What a panel needs of the frame that it is shown in.
pub(crate) struct Surroundings<'a> {
    pub pointers: &'a mut Pointers,
    pub scene: &'a mut Scene,
    pub origin: Pose,
    pub input: &'a Input,
    pub events: &'a [Event],
    pub haptics: &'a mut Haptics,
}

impl Panel {
    /// A flat panel that is so many metres wide and high.
    pub fn new(size: [f64; 2], anchor: Anchor) -> Self {
        Self {
            size,
            anchor,
            radius: None,
            scale: 1.0,
            interactive: true,
            surface: Surface::new(),
            keyboard: None,
            last_shown: None,
            placed: (Pose::IDENTITY, 1.0),
        }
    }

    /// Puts a panel that is [before the viewer](Anchor::BeforeViewer) where they are looking now.
    pub fn recenter(&mut self) {
        self.last_shown = None;
    }

    /// Its egui context, for styles, fonts and textures.
    pub fn context(&self) -> &egui::Context {
        &self.surface.context
    }

    pub(crate) fn show<T>(
        &mut self,
        around: &mut Surroundings<'_>,
        fill: impl FnOnce(&mut egui::Ui) -> T,
    ) -> Result<T, PanelError> {
        let shape = self.place(around)?;
        if self.context().egui_wants_keyboard_input() {
            self.surface.events.extend(around.events.iter().filter_map(|event| match event {
                Event::Key(character) => keyboard::event(*character),
                _ => None,
            }));
        }
        let result = run(&mut self.surface, self.size.into(), around, fill)?;
        self.add(shape, around);
        let Some(shape) = shape.filter(|_| self.context().egui_wants_keyboard_input()) else {
            return Ok(result);
        };

        let (surface, is_shifted) =
            &mut **self.keyboard.get_or_insert_with(|| Box::new((Surface::new(), false)));
        let typed = run(surface, keyboard::SIZE, around, |ui| keyboard::show(ui, is_shifted))?;
        self.surface.events.extend(typed.and_then(keyboard::event));
        // It hangs from the panel's lower edge, and leans towards the viewer.
        let size = keyboard::SIZE * (shape.size.x / self.size[0]);
        let hinge = Pose::new(DVec3::NEG_Y * 0.52 * shape.size.y, DQuat::from_rotation_x(-0.5));
        let pose = shape.pose * hinge * Pose::new(DVec3::NEG_Y * size.y / 2.0, DQuat::IDENTITY);
        let (id, picture) = (surface.id, Arc::clone(&surface.picture));
        let shape = PanelShape { pose, size, radius: None };
        around.pointers.shown.push(ShownPanel { id, shape, picture, is_interactive: true });
        around.pointers.is_typing = true;
        Ok(result)
    }

    pub(crate) fn show_image(
        &mut self,
        around: &mut Surroundings<'_>,
        image: &Image,
    ) -> Result<(), PanelError> {
        let shape = self.place(around)?;
        self.surface.show_image(image);
        self.add(shape, around);
        Ok(())
    }

    fn add(&self, shape: Option<PanelShape>, around: &mut Surroundings<'_>) {
        let (id, picture, shown) =
            (self.surface.id, Arc::clone(&self.surface.picture), &mut around.pointers.shown);
        shown.retain(|it| it.id != id);
        shown.extend(shape.map(|shape| ShownPanel {
            id,
            shape,
            picture,
            is_interactive: self.interactive,
        }));
    }

    /// `None` while its hand is away.
    fn place(&mut self, around: &mut Surroundings<'_>) -> Result<Option<PanelShape>, PanelError> {
        let distance =
            if let Anchor::BeforeViewer(distance) = self.anchor { distance } else { 1.0 };
        let [width, height] = self.size;
        let lengths = [width, height, self.scale, distance, self.radius.unwrap_or(1.0)];
        if lengths.iter().any(|length| !(1e-4..=1e6).contains(length)) {
            return Err(PanelError(
                "its size, scale, radius and distance must be from 0.0001 to 1e6".into(),
            ));
        }
        if self.radius.is_some_and(|radius| width >= TAU * radius) {
            return Err(PanelError(
                "it is too wide for its radius, and would overlap itself".into(),
            ));
        }
        let frame = around.pointers.frame;
        let before = self.last_shown.replace((frame, self.anchor));
        let (pose, shrunk) = match self.anchor {
            Anchor::World(pose) => (Some(pose), 1.0),
            Anchor::Hand(side, pose) => {
                (around.input.hand(side).map(|it| around.origin * it.grip * pose), 1.0)
            }
            Anchor::BeforeViewer(_) => {
                if before.is_none_or(|(last, anchor)| last + 1 < frame || anchor != self.anchor) {
                    let size = DVec2::from(self.size) * self.scale;
                    self.placed =
                        before_viewer(distance, size, around.input, around.origin, around.scene);
                }
                (Some(around.origin * self.placed.0), self.placed.1)
            }
        };
        let pose =
            pose.map(Pose::validated).transpose().map_err(|cause| PanelError(cause.to_string()))?;
        let scale = self.scale * shrunk;
        let (size, radius) =
            (DVec2::from(self.size) * scale, self.radius.map(|radius| radius * scale));
        Ok(pose.map(|pose| PanelShape { pose, size, radius }))
    }
}

fn run<T>(
    surface: &mut Surface,
    size: DVec2,
    around: &mut Surroundings<'_>,
    fill: impl FnOnce(&mut egui::Ui) -> T,
) -> Result<T, PanelError> {
    let contact = around.pointers.contact_on(surface.id);
    let result = surface.run(size, contact, around.pointers.seconds, fill);
    if let Some(side) = contact.and_then(|it| it.side).filter(|_| surface.wants_tick) {
        around.haptics[side as usize].get_or_insert(TICK);
    }
    result.map_err(|cause| PanelError(cause.to_string()))
}

impl fmt::Debug for Panel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Panel")
            .field("size", &self.size)
            .field("anchor", &self.anchor)
            .finish_non_exhaustive()
    }
}
