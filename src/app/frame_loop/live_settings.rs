//! Puts settings into effect when they are changed while running.

use super::App;
use super::connector::Connector;
use crate::app::loading::initial_lighting;
use crate::app::{EnvironmentSource, Error, LightingMode, Optimization, Settings};
use crate::input::Input;
use crate::scene::Lighting;

impl App {
    /// The settings in force.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The settings, to change from the next step on. If one is then out of range, that step gives
    /// the error, and they all go back to what they were.
    ///
    /// | Settings | A change |
    /// |---|---|
    /// | `exposure`, `tonemap`, `lighting`, `environment`, `background`, `section`, `time`, `menu`, `refresh_rate`, those of the controls, and most of `disable` | Takes effect with no interruption |
    /// | `placement`, `scale`, `up`, `double_sided`, `hide` | Applies to the files that are opened afterwards |
    /// | `backend`, `wait`, `headset`, `head`, `mirror` | Does nothing |
    /// | The others | Restarts the session, which takes a moment |
    pub fn settings_mut(&mut self) -> &mut Settings {
        self.requests.old_settings.get_or_insert_with(|| self.settings.clone());
        &mut self.settings
    }

    pub(super) fn apply_settings(&mut self) -> Result<(), Error> {
        let Some(old) = self.requests.old_settings.take() else { return Ok(()) };
        let checked = self.settings.validate_changes(Some(&old)).map_err(Error::from);
        let restarts = checked.and_then(|()| self.configure_connection(&old));
        if restarts.inspect_err(|_| self.settings = old.clone())? && self.connection.is_some() {
            self.disconnect("connecting again");
        }
        self.apply_light(&old)?;
        let new = &self.settings;
        if new.time != old.time {
            self.clock.fix(new.time);
        }
        if new.section != old.section {
            self.scene.section = new.section;
        }
        let drawn = self.connection.as_ref().and_then(|it| it.drawn);
        self.controls.change(
            new.controls(),
            &mut self.player,
            drawn.map(|it| Input::new(it.eyes).head),
        );
        self.connector.config.refresh_rate = new.refresh_rate;
        if let Some(connection) = &mut self.connection {
            connection.renderer.set_look(new.exposure.exp2(), new.tonemap, new.lighting.is_baked());
            if new.disable != old.disable {
                connection.set_optimizations(new, self.clock.repeatable);
            }
            if new.refresh_rate != old.refresh_rate {
                let hertz = match self.connector.is_simulated() {
                    true => new.refresh_rate.or(Some(self.connector.geometry.refresh_hz)),
                    false => new.refresh_rate,
                };
                let _next_frame_meets_it_too = connection.headset.set_refresh_rate(hertz);
            }
        }
        self.open_menu_if_set();
        Ok(())
    }

    /// Says whether the session must restart.
    fn configure_connection(&mut self, old: &Settings) -> Result<bool, Error> {
        let is_simulated = self.connector.is_simulated();
        let fixed = |it: &Settings| {
            // These two are negotiated with a runtime when its session starts.
            let negotiated = [Optimization::Mask, Optimization::DepthLayer]
                .map(|one| is_simulated || it.uses(one));
            let images =
                (it.resolution, it.render_scale, it.msaa, it.near, it.shadows, it.passthrough);
            (negotiated, images, it.foveation, it.foveation_strength, it.gaze, it.gpu_memory)
        };
        let restarts =
            fixed(old) != fixed(&self.settings) || old.bindings != self.settings.bindings;
        if restarts {
            let Connector { config, openxr_config, memory, .. } = Connector::new(&self.settings)?;
            (self.connector.config, self.connector.memory) = (config, memory);
            self.connector.openxr_config.profiles = openxr_config.profiles;
        }
        Ok(restarts)
    }

    fn apply_light(&mut self, old: &Settings) -> Result<(), Error> {
        let new = &self.settings;
        if new.lighting != old.lighting {
            self.baker.set_mode(new.lighting);
            // A root that has been removed, or is still loading, has nothing to change.
            for &root in self.requests.paths.keys() {
                if [old.lighting, new.lighting].contains(&LightingMode::Unlit) {
                    self.scene.set_unlit(root, new.lighting == LightingMode::Unlit).ok();
                }
                if old.lighting.is_baked() != new.lighting.is_baked() {
                    self.scene.set_backdrop_shadows(root, !new.lighting.is_baked()).ok();
                }
            }
        }
        if new.background != old.background {
            self.scene.lighting.background = crate::app::loading::background(new);
        }
        match &new.environment {
            same if *same == old.environment => {}
            EnvironmentSource::File(path) => self.loader.open_environment(path.clone())?,
            _ => {
                self.scene.lighting =
                    Lighting { background: self.scene.lighting.background, ..initial_lighting(new) }
            }
        }
        Ok(())
    }
}
