//! Keeps the baked light in step with the scene. `changes` finds the edits that matter, the `schedule`
//! says when to start a `job`, and `exposure` follows the result. A file's `backdrop` is left out.

mod backdrop;
mod changes;
mod exposure;
mod job;
mod schedule;

use std::time::Duration;

use glam::DVec3;

pub use self::backdrop::with_backdrops_marked;
use self::changes::{Changes, Edits};
use self::job::Job;
use self::schedule::Schedule;
use super::LightingMode;
use crate::bake::BakedLight;
use crate::render::LightState;
use crate::scene::{Scene, Section};

/// So many are taken into a snapshot, or told of its light, in under a millisecond.
const NODES_PER_FRAME: usize = 1024;
const FADE_SECONDS: f32 = 0.5;

pub struct Baker {
    mode: LightingMode,
    scene_id: Option<u32>,
    section: Option<Section>,
    changes: Changes,
    schedule: Schedule,
    job: Option<Job>,
    state: LightState,
    /// Whether the renderer is using `state`'s light, and every node of its snapshot knows that.
    is_adopted: bool,
    /// Whether frames are only fully loaded once the light is final.
    pub is_awaited: bool,
    /// Whether a picture is wanted, and then whether it has had its chance of a bake.
    picture: Option<bool>,
    /// Stops, for lamps that would be blinding until they have been metered.
    first_guess: f32,
}

impl Baker {
    pub fn new(mode: LightingMode) -> Self {
        let (scene_id, changes, schedule, job, state, is_awaited, picture, first_guess) =
            Default::default();
        Self {
            mode,
            scene_id,
            section: None,
            changes,
            schedule,
            job,
            state,
            is_adopted: true,
            is_awaited,
            picture,
            first_guess,
        }
    }

    /// Forgets the light and all that it was baked from, and bakes again once the scene is whole.
    pub fn restart(&mut self) {
        let changes = std::mem::take(&mut self.changes);
        if self.scene_id.take().is_some() {
            rayon::spawn(move || drop(changes));
        }
        self.drop_light();
        (self.schedule, self.is_adopted) = (Schedule::default(), true);
    }

    fn drop_light(&mut self) {
        // The sky now shines through the walls, and would be blinding at a dim room's exposure.
        let exposure = self.state.exposure.min(0.0);
        (self.job, self.state) = (None, LightState { exposure, ..LightState::default() });
        self.schedule.hurry();
    }

    pub fn set_mode(&mut self, mode: LightingMode) {
        self.restart();
        // Lamps that were to be metered would otherwise be blinding.
        let exposure = if mode == LightingMode::Exact { 0.0 } else { self.first_guess };
        (self.mode, self.state.exposure) = (mode, exposure);
    }

    /// For a file whose lamps make its surfaces about this bright.
    pub fn expect_brightness(&mut self, brightness: f32) {
        if self.mode == LightingMode::Auto && self.mode.is_baked() {
            self.first_guess = exposure::for_luminance(brightness).min(0.0);
            self.state.exposure = self.first_guess;
        }
    }

    pub fn set_picture_wanted(&mut self, is_wanted: bool) {
        self.picture = is_wanted.then_some(false);
    }

    /// Before the scene's dirty lists are cleared.
    pub fn note_edits(&mut self, scene: &mut Scene) {
        if self.scene_id.is_some_and(|id| id != scene.id()) {
            self.restart();
        }
        scene.sync_transforms();
        let edits = self.changes.note(scene);
        self.schedule.note_edits(edits);
        let is_cut_anew = std::mem::replace(&mut self.section, scene.section) != scene.section;
        if is_cut_anew && self.has_started() {
            self.schedule.note_edits(Edits { any: true, ..Edits::default() });
        }
        if is_cut_anew || edits.disturbed && self.changes.is_mostly_gone() {
            self.drop_light();
        }
    }

    /// After a frame in which the scene was whole. No bake starts earlier, or it would delay that frame.
    pub fn start_if_due(&mut self, scene: &Scene) {
        if self.mode.is_baked() && self.job.is_none() && self.is_adopted {
            let is_demanded =
                self.picture.as_mut().is_some_and(|asked| !std::mem::replace(asked, true));
            let fill = if self.mode == LightingMode::Auto { exposure::FILL } else { 0.0 };
            let due = self.schedule.take_due(self.is_awaited, is_demanded);
            self.job = due.map(|scope| Job::new(scene, scope, fill, &mut self.changes));
            self.scene_id = Some(scene.id());
        }
    }

    /// Whether a frame has been drawn in which the scene was whole.
    pub fn has_started(&self) -> bool {
        self.scene_id.is_some()
    }

    pub fn note_shown_frame(&mut self) {
        self.schedule.note_shown_frame();
    }

    /// Moves the bake on. With a `timeout` there is no frame to be late for.
    pub fn advance(&mut self, scene: &Scene, timeout: Duration) {
        let Some(job) = &mut self.job else { return };
        job.collect(
            scene,
            &mut self.changes,
            if timeout.is_zero() { NODES_PER_FRAME } else { usize::MAX },
        );
        if let Some(baked) = job.finish(timeout) {
            (self.state.baked, self.job, self.is_adopted) = (baked, None, false);
        }
    }

    /// What to draw the next frame with. `resident` is the light that the last one was drawn with.
    pub fn update(
        &mut self,
        scene: &mut Scene,
        resident: Option<&BakedLight>,
        head: DVec3,
        seconds: f32,
    ) -> LightState {
        let is_resident = resident == self.state.baked.as_ref();
        // A new device has yet to get it.
        self.is_adopted &= is_resident || self.state.baked.is_none();
        let is_new = is_resident && !self.is_adopted;
        let at_once = is_new && self.waits();
        self.is_adopted |= is_new && self.changes.adopt(scene, NODES_PER_FRAME);
        let state = &mut self.state;
        state.fade = match resident.filter(|_| state.baked.is_some()) {
            Some(_) if at_once || self.picture.is_some() => 1.0,
            Some(_) => (state.fade + seconds / FADE_SECONDS).min(1.0),
            None => 0.0,
        };
        if self.mode == LightingMode::Auto {
            let metered = resident.filter(|_| state.baked.is_some());
            let target =
                metered.map_or(self.first_guess, |it| exposure::for_reading(it.meter(head)));
            let is_first_picture = self.picture.is_some() && !self.is_awaited;
            state.exposure = match at_once || is_first_picture {
                true => target,
                false => exposure::ease(state.exposure, target, seconds),
            };
        }
        state.clone()
    }

    /// From 0 to 1, while a bake runs.
    pub fn progress(&self) -> Option<f32> {
        self.job.as_ref().map(Job::progress)
    }

    /// Whether that bake is for a scene that has no baked light yet.
    pub fn is_first(&self) -> bool {
        self.state.baked.is_none()
    }

    fn waits(&self) -> bool {
        self.is_awaited || self.picture.is_some()
    }

    /// Whether a bake is running that a frame would have to wait for.
    pub fn is_blocking(&self) -> bool {
        self.waits() && self.job.is_some()
    }

    /// Whether the light keeps the next frame from being fully loaded.
    pub fn holds_frames_up(&self) -> bool {
        self.mode.is_baked()
            && self.waits()
            && (!self.has_started() || self.job.is_some() || !self.is_adopted)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dim_rooms_exposure_goes_with_its_light_when_a_section_lets_the_sky_in() {
        let (mut baker, mut scene) = (Baker::new(LightingMode::Auto), Scene::new());
        baker.state.exposure = 6.0;
        baker.note_edits(&mut scene);
        assert!(baker.update(&mut scene, None, DVec3::ZERO, 0.01).exposure > 5.0);
        scene.section = Section::new(DVec3::Y, DVec3::Y).ok();
        baker.note_edits(&mut scene);
        assert_eq!(baker.update(&mut scene, None, DVec3::ZERO, 0.01).exposure, 0.0);
    }
}
