//! Steps an app on the simulated headset, and notes what each frame costs the render thread.

use std::path::Path;

use cpu_time::{ProcessTime, ThreadTime};
use vergence::scene::NodeId;
use vergence::{App, Error, Frame, Settings, Step};

const SIDE: u32 = 512;
const FRAMES: u32 = 30;

pub struct Run {
    pub app: App,
    /// The milliseconds of each frame since the last report.
    frames: Vec<f64>,
    since: ProcessTime,
}

impl Run {
    /// `settings` are `key=value` words. It has drawn a few frames of an empty scene.
    pub fn new(settings: &str) -> Self {
        let plain = format!(
            "backend=simulated mirror=off placement=world background=1a1a26 environment=none lighting=direct \
             msaa=1 resolution={SIDE}x{SIDE}"
        );
        let mut all = Settings::default();
        for word in plain.split_whitespace().chain(settings.split_whitespace()) {
            let (key, value) = word.split_once('=').unwrap();
            all.set(key, value).unwrap();
        }
        let app = App::new(all).unwrap().repeatable();
        let mut run = Self { app, frames: Vec::new(), since: ProcessTime::now() };
        run.warm_up(|_| Ok(()));
        run
    }

    /// With a file that is fully loaded.
    pub fn showing(file: &Path, settings: &str) -> (Self, NodeId) {
        let mut run = Self::new(settings);
        let root = run.open(file);
        run.warm_up(|_| Ok(()));
        (run, root)
    }

    fn step(&mut self, update: impl FnOnce(&mut Frame<'_>) -> Result<(), Error>) -> Step {
        let start = ThreadTime::now();
        let step = self.app.step(update).unwrap();
        self.frames.push(start.elapsed().as_secs_f64() * 1e3);
        step
    }

    pub fn open(&mut self, file: &Path) -> NodeId {
        let root = self.app.open(file).unwrap();
        while self.step(|_| Ok(())) != Step::Shown {}
        root
    }

    pub fn warm_up(&mut self, mut update: impl FnMut(&mut Frame<'_>) -> Result<(), Error>) {
        for _ in 0..4 {
            while self.step(&mut update) != Step::Shown {}
        }
        self.restart();
    }

    /// `update` gets each frame's number.
    pub fn play(&mut self, mut update: impl FnMut(&mut Frame<'_>, u32) -> Result<(), Error>) {
        (0..FRAMES).for_each(|index| _ = self.step(|frame| update(frame, index)));
    }

    /// Until even a large model has been freed.
    pub fn close(&mut self, root: NodeId) {
        self.step(|frame| Ok(frame.scene.remove(root)?));
        (0..4).for_each(|_| self.play(|_, _| Ok(())));
    }

    fn restart(&mut self) {
        self.app.statistics();
        self.frames.clear();
        self.since = ProcessTime::now();
    }

    pub fn print_heading() {
        println!(
            "| Case | Median ms | Worst ms | Process ms | Fragments a pixel | Shadow passes | Casters |\n|{}",
            "---|".repeat(7)
        );
    }

    /// Prints a row for the frames since the last one. The counts are of the last frame.
    pub fn report(&mut self, case: &str) {
        let statistics = self.app.statistics();
        let process = self.since.elapsed().as_secs_f64() * 1e3 / self.frames.len() as f64;
        self.frames.sort_by(f64::total_cmp);
        println!(
            "| {case} | {:.3} | {:.2} | {process:.1} | {:.2} | {} | {} |",
            self.frames[self.frames.len() / 2],
            self.frames[self.frames.len() - 1],
            statistics.fragments.unwrap_or(0) as f64 / f64::from(2 * SIDE * SIDE),
            statistics.shadow_passes,
            statistics.shadow_casters,
        );
        self.restart();
    }
}
