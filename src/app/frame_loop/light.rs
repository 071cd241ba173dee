//! The baked light's part in each frame.

use std::time::Duration;

use super::App;
use super::connection::Connection;
use crate::app::Error;
use crate::app::loading::LoadingIndicator;
use crate::camera::Pose;

/// A bake that ends sooner, as one from the cache does, shows no indicator.
const INDICATOR_DELAY_SECONDS: f64 = 1.0;

#[derive(Default)]
pub struct LightIndicator {
    seconds: f64,
    ring: Option<LoadingIndicator>,
}

impl App {
    /// Collects files and light. Only without a frame to be late for is there a `timeout`.
    pub(super) fn collect_background_work(&mut self, timeout: Duration) -> Result<(), Error> {
        let collected = self.loader.collect(&mut self.scene, timeout);
        if let Some(brightness) = self.loader.arriving_brightness.take() {
            self.baker.restart();
            self.baker.expect_brightness(brightness);
        }
        let timeout = if self.baker.is_blocking() { timeout } else { Duration::ZERO };
        self.baker.advance(&self.scene, timeout);
        collected
    }

    /// After the update. `head` is in world space.
    pub(super) fn update_light(
        &mut self,
        connection: &mut Connection,
        head: Pose,
        delta: f64,
    ) -> Result<(), Error> {
        self.baker.note_edits(&mut self.scene);
        if self.baker.has_started() && self.progress().is_none() && !self.loader.was_busy() {
            self.baker.start_if_due(&self.scene);
        }
        let renderer = &mut connection.renderer;
        renderer.light = self.baker.update(
            &mut self.scene,
            renderer.resident_light(),
            head.position,
            delta as f32,
        );

        let LightIndicator { seconds, ring } = &mut self.light_indicator;
        let progress = self.baker.progress().filter(|_| self.baker.is_first());
        *seconds = progress.map_or(0.0, |_| *seconds + delta);
        match progress.filter(|_| *seconds > INDICATOR_DELAY_SECONDS) {
            Some(progress) => {
                let shown = ring
                    .take()
                    .map_or_else(|| LoadingIndicator::add_small(&mut self.overlay, head), Ok);
                ring.insert(shown?).show(&mut self.overlay, progress, *seconds)?;
            }
            None => ring.take().into_iter().for_each(|it| it.remove(&mut self.overlay)),
        }
        Ok(())
    }

    /// Tells the baker and then the renderer what is dirty.
    pub(super) fn sync(&mut self, connection: &mut Connection) -> Result<(), Error> {
        self.baker.note_edits(&mut self.scene);
        connection.sync(&mut self.scene, &mut self.overlay)
    }
}
