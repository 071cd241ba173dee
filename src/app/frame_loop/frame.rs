use std::path::{Path, PathBuf};

use glam::{DVec3, Vec3};

use super::lines::Line;
use super::panels::Panels;
use super::requests::Requests;
use crate::app::{Error, Screenshot, Settings};
use crate::camera::{Pose, Ray, View};
use crate::input::{Event, Haptics, Input, Side};
use crate::player::{Player, pitch};
use crate::scene::{Compute, Image, NodeId, Parameter, Scene, SceneError};
#[cfg(feature = "ui")]
use crate::ui::{Panel, Pointer, Surroundings};

/// What a program may read and change before a frame is drawn.
#[non_exhaustive]
pub struct Frame<'a> {
    /// What is drawn.
    pub scene: &'a mut Scene,
    /// Where the viewer stands.
    pub player: &'a mut Player,
    /// Where the viewer's head, eyes and hands will be.
    pub input: &'a Input,
    /// What was done in the mirror window since the last frame.
    pub events: &'a [Event],
    /// The roots that [`App::open`](super::App::open) has filled since the last frame.
    pub opened: &'a [NodeId],
    /// The errors of the files that [`open`](Self::open) has failed to load since the last frame.
    pub failed: &'a [Error],
    /// From 0 to 1, while files are being read.
    pub progress: Option<f32>,
    /// Seconds on the animation clock when this frame is displayed. The clock starts with the
    /// first frame in which the scene is fully loaded.
    pub time: f64,
    /// Seconds since the frame before, whether or not the animation clock runs.
    pub delta: f64,
    /// Whether the animation clock stands still. Change it to pause or go on.
    pub paused: bool,
    /// From 0 to 1: how far this frame is darkened to black, as it should be while the viewer is moved.
    pub fade: f64,
    /// Whether the app is [repeatable](super::App::repeatable), or is replaying.
    pub repeatable: bool,
    pub(super) settings: &'a mut Settings,
    pub(super) requests: &'a mut Requests,
    #[cfg_attr(not(feature = "ui"), expect(dead_code, reason = "there are no panels to show"))]
    pub(super) panels: &'a mut Panels,
    pub(super) haptics: &'a mut Haptics,
    pub(super) lines: &'a mut Vec<Line>,
    pub(super) ending: bool,
    pub(super) simulated_pitch: Option<f64>,
}

impl Frame<'_> {
    /// Makes this the last frame of [`App::run`](super::App::run).
    #[doc(alias = "quit", alias = "exit")]
    pub fn end(&mut self) {
        self.ending = true;
    }

    /// Where a hand points, in world space, if it is there. Clear
    /// [`solid`](crate::scene::Node::solid) on whatever it holds, or the ray will hit that.
    pub fn aim(&self, side: Side) -> Option<Ray> {
        self.input.hand(side).map(|hand| (self.player.origin * hand.aim).ray())
    }

    /// Vibrates a controller with a strength from 0 to 1, for up to a minute, replacing any earlier
    /// pulse. Values beyond those count as the nearest; NaN counts as 0.
    #[doc(alias = "haptic", alias = "rumble")]
    pub fn vibrate(&mut self, side: Side, strength: f32, seconds: f64) {
        let (strength, seconds) = (strength.max(0.0), seconds.max(0.0));
        self.haptics[side as usize] = Some((strength.min(1.0), seconds.min(60.0)));
    }

    /// Draws a line one pixel wide in this frame alone, between points in world space, in an exact
    /// linear RGB colour. One that is not finite is not drawn.
    #[doc(alias = "debug line", alias = "gizmo")]
    pub fn line(&mut self, from: DVec3, to: DVec3, color: Vec3) {
        self.wide_line(from, to, color, 0.0);
    }

    /// Like [`line`](Self::line), but as a rod that is `width` metres thick. Unless that is above
    /// zero, it is one pixel wide.
    #[doc(alias = "thick line")]
    pub fn wide_line(&mut self, from: DVec3, to: DVec3, color: Vec3, width: f64) {
        if from.is_finite() && to.is_finite() && color.is_finite() && width.is_finite() {
            self.lines.push(Line { ends: [from, to], color, width });
        }
    }

    /// Runs a compute shader before this frame is drawn, once for each index below `count`. Each
    /// dispatch sees what those before it wrote.
    ///
    /// Until the driver has compiled the shader, dispatches wait, and equal ones count as one. In a
    /// [repeatable](super::App::repeatable) app, so do equal ones in the frames up to each fully loaded one.
    ///
    /// # Errors
    /// If a `Mesh` parameter's node cannot have its [vertices updated](Scene::update_vertices).
    #[doc(alias = "compute")]
    pub fn dispatch(&mut self, compute: &Compute, count: u32) -> Result<(), Error> {
        for (_, parameter) in compute.parameters.declared(&compute.shader.program()) {
            if let Parameter::Mesh(node) = *parameter {
                self.scene.own_vertices(node)?;
            }
        }
        self.requests.dispatches.push((compute.clone(), count));
        Ok(())
    }

    /// Draws the scene from a camera in world space into an [editable](Image::editable) image, before
    /// this frame is drawn. The picture is already exposed and tone-mapped, so show it on an unlit material.
    ///
    /// The sun's shadows are those that were drawn around the viewer.
    ///
    /// # Errors
    /// If the image is not editable or is over 4096 pixels a side, or the pose is not finite.
    #[doc(alias("render to texture", "offscreen", "monitor"))]
    pub fn render_to(&mut self, image: &Image, camera: View) -> Result<(), Error> {
        if !image.is_editable() {
            return Err(SceneError::NotEditable.into());
        }
        if image.size().iter().any(|&side| side > 4096) {
            return Err(
                SceneError::BadImage("a camera draws at most 4096 pixels a side".into()).into()
            );
        }
        self.requests
            .cameras
            .push((image.clone(), View { pose: camera.pose.validated()?, ..camera }));
        Ok(())
    }

    /// Stands the viewer so that their head is at `pose`, in world space. The floor stays level; a
    /// simulated head also tilts to match.
    #[doc(alias = "set_camera")]
    pub fn look_from(&mut self, pose: Pose) {
        self.player.look_from(pose, self.input.head);
        self.simulated_pitch = Some(pitch(pose)).filter(|pitch| pitch.is_finite());
    }

    /// Like [`App::open_together`](super::App::open_together), but if the loading fails, the error comes in [`Frame::failed`].
    pub fn open(&mut self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Vec<NodeId> {
        let files = self.requests.add_roots(self.scene, paths);
        self.requests.opening.push_mut(files).1.clone()
    }

    /// The file that a root was opened from, as it was named.
    pub fn path_of(&self, root: NodeId) -> Option<&Path> {
        self.requests.paths.get(&root).map(PathBuf::as_path)
    }

    /// The settings, with any changes that have been made to them.
    pub fn settings(&self) -> &Settings {
        self.settings
    }

    /// The settings, to change from the next frame on. [`App::settings_mut`](super::App::settings_mut) says what that does.
    pub fn settings_mut(&mut self) -> &mut Settings {
        self.requests.old_settings.get_or_insert_with(|| self.settings.clone());
        self.settings
    }

    /// Like [`App::request_screenshot`](super::App::request_screenshot). It may be of this frame.
    pub fn request_screenshot(&mut self) {
        self.requests.request_screenshot();
    }

    /// The image that was asked for, or why there can be none, once that is known.
    pub fn take_screenshot(&mut self) -> Option<Result<Screenshot, Error>> {
        self.requests.screenshot.take()
    }
}

#[cfg(feature = "ui")]
impl Frame<'_> {
    /// Shows a panel in this frame, and has `fill` put text and controls on it. It gives what that returns.
    ///
    /// # Errors
    /// If the panel's size, radius or pose is impossible.
    pub fn show_panel<T>(
        &mut self,
        panel: &mut Panel,
        fill: impl FnOnce(&mut egui::Ui) -> T,
    ) -> Result<T, Error> {
        Ok(panel.show(&mut self.surroundings(), fill)?)
    }

    /// Shows a panel in this frame, with an sRGB image stretched over it.
    ///
    /// # Errors
    /// As for [`show_panel`](Self::show_panel).
    pub fn show_image(&mut self, panel: &mut Panel, image: &Image) -> Result<(), Error> {
        Ok(panel.show_image(&mut self.surroundings(), image)?)
    }

    /// The hands and the mouse that point at the scene. One that is working a panel is left out.
    pub fn pointers(&self) -> impl Iterator<Item = Pointer> + use<> {
        self.panels.pointers.free()
    }

    /// Whether the keys in [`events`](Self::events) go to a panel's text field.
    pub fn is_typing(&self) -> bool {
        self.panels.was_typing
    }

    fn surroundings(&mut self) -> Surroundings<'_> {
        let Self { scene, input, events, haptics, panels, player, .. } = self;
        Surroundings {
            pointers: &mut panels.pointers,
            scene,
            origin: player.origin,
            input,
            events,
            haptics,
        }
    }
}

impl std::fmt::Debug for Frame<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Frame")
            .field("time", &self.time)
            .field("input", self.input)
            .finish_non_exhaustive()
    }
}

/// The result of one iteration of the frame loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step {
    /// Nothing was drawn: the headset is away, asleep or not yet tracking.
    Waiting,
    /// A frame was drawn, but some of the scene is still loading.
    Loading,
    /// A frame was drawn, with the scene fully loaded.
    Shown,
    /// The window was closed, the runtime asked to quit, a replay ran out, or the program called
    /// [`Frame::end`].
    Ended,
}
