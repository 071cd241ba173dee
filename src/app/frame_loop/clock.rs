use crate::headset::FrameTiming;

/// The animation clock. It runs on predicted display times, from the first fully loaded frame.
#[derive(Default)]
pub struct Clock {
    pub time: f64,
    pub paused: bool,
    /// Whether the `time` setting has fixed it.
    fixed: bool,
    /// On a simulated headset, one display period for each fully loaded frame, however long frames take.
    pub repeatable: bool,
    started: bool,
    period_pending: bool,
    last_display: Option<f64>,
}

impl Clock {
    pub fn new(fixed_time: Option<f64>) -> Self {
        Self { time: fixed_time.unwrap_or(0.0), fixed: fixed_time.is_some(), ..Self::default() }
    }

    /// Holds it at a time, or lets it go on from where it is.
    pub fn fix(&mut self, time: Option<f64>) {
        (self.time, self.fixed) = (time.unwrap_or(self.time), time.is_some());
    }

    /// Moves on to a frame, and gives the seconds since the one before.
    pub fn advance(&mut self, timing: FrameTiming, simulated: bool) -> f64 {
        let last_display = self.last_display.replace(timing.display_time);
        let delta = match (self.repeatable && simulated, std::mem::take(&mut self.period_pending)) {
            (true, true) => timing.period,
            (true, false) => 0.0,
            (false, _) => last_display.map_or(0.0, |last| (timing.display_time - last).max(0.0)),
        };
        if self.started && !self.paused && !self.fixed {
            self.time += delta;
        }
        delta
    }

    /// Takes a recording's time, unless the time is fixed.
    pub fn follow(&mut self, time: f64) {
        self.time = if self.fixed { self.time } else { time };
    }

    /// After a frame that showed the whole scene, even if its light was not final.
    pub fn start(&mut self) {
        self.started = true;
    }

    pub fn note_loaded_frame(&mut self) {
        self.period_pending = true;
    }

    /// Time stands still until the next frame, so the scene is as the viewer left it.
    pub fn interrupt(&mut self) {
        self.last_display = None;
    }
}
