//! A headset and all that lives on its Vulkan device, and the drawing of one frame.

use std::time::{Duration, Instant};

use super::capture::{Capture, SpareDepth};
use super::statistics::{Recorder, Stopwatch};
use super::{Error, Optimization, Screenshot, Settings};
use crate::camera::View;
use crate::headset::{Headset, OpenXrHandles, SubmittedFrame};
use crate::mirror::{Mirror, MirrorCapture};
use crate::player::Player;
use crate::render::{DynamicResolution, Options, Renderer, Target};
use crate::scene::Scene;

/// A program's own OpenXR code, for each frame.
pub type OpenXrUser = Box<dyn FnMut(&OpenXrHandles<'_>) -> Result<(), Error>>;

/// The headset is last, since its runtime made the device that the rest lives on.
pub struct Connection {
    pub renderer: Renderer,
    pub feed: MirrorCapture,
    screenshot: Option<Capture>,
    spare_depth: SpareDepth,
    /// The last frame that was drawn, and what it cost the CPU.
    pub drawn: Option<SubmittedFrame>,
    pub cpu_time: Duration,
    resolution: Option<DynamicResolution>,
    late_latching: bool,
    near: f64,
    /// Seconds between refreshes, as last heard.
    period: f64,
    pub openxr_users: Vec<OpenXrUser>,
    pub headset: Box<dyn Headset>,
}

/// What goes into one frame.
pub struct Subject<'a> {
    pub scene: &'a Scene,
    pub player: &'a Player,
    /// In tracking space, and when they were located.
    pub eyes: ([View; 2], Instant),
    /// Seconds between refreshes.
    pub period: f64,
    /// Whether anything has yet to reach the scene.
    pub loading: bool,
    pub wants_screenshot: bool,
    pub mirror: Option<&'a Mirror>,
}

impl Connection {
    pub fn new(
        headset: Box<dyn Headset>,
        settings: &Settings,
        repeatable: bool,
    ) -> Result<Self, Error> {
        let (gpu, info) = (headset.gpu(), headset.info());
        let ([width, height], samples) = (info.size, gpu.capabilities.samples_up_to(settings.msaa));
        if samples != settings.msaa {
            log::warn!(
                "{} has no {}x MSAA; using {samples}x",
                gpu.capabilities.name,
                settings.msaa
            );
        }
        let options = Options {
            size: info.size,
            detail_size: info.native_size,
            format: info.format,
            samples,
            near: settings.near,
            tone_map: settings.tonemap,
            exposure: settings.exposure.exp2(),
            see_through: headset.passthrough(),
            shadows: settings.shadows,
            culling: settings.uses(Optimization::Culling),
            occlusion: settings.uses(Optimization::Occlusion),
            levels_of_detail: settings.uses(Optimization::Lod),
            cache_folder: dirs::cache_dir().map(|folder| folder.join("vergence")),
        };
        let renderer = Renderer::new(gpu, options)?;
        log::info!(
            "drawing for {} at {width}x{height} an eye, on {}",
            info.name,
            gpu.capabilities.name
        );
        let mut connection = Self {
            renderer,
            feed: MirrorCapture::default(),
            screenshot: None,
            spare_depth: SpareDepth::default(),
            drawn: None,
            cpu_time: Duration::ZERO,
            resolution: None,
            late_latching: false,
            near: settings.near,
            period: f64::INFINITY,
            openxr_users: Vec::new(),
            headset,
        };
        connection.switch(settings, repeatable);
        Ok(connection)
    }

    /// Turns optimisations on and off as the settings say. False if that takes a new connection.
    pub fn switch(&mut self, settings: &Settings, repeatable: bool) -> bool {
        use Optimization::{Culling, LateLatching, Lod, Occlusion};
        let enabled = |optimization| settings.uses(optimization);
        let dynamic = enabled(Optimization::DynamicResolution)
            && settings.resolution.is_none()
            && !repeatable;
        self.resolution = dynamic.then(|| DynamicResolution::new(self.headset.info().size));
        self.late_latching = enabled(LateLatching);
        self.renderer.switch(enabled(Culling), enabled(Occlusion), enabled(Lod))
    }

    /// Hears from the frames that the GPU has finished, which makes room for another. With `all`
    /// it waits for every one.
    pub fn catch_up(
        &mut self,
        all: bool,
        recorder: &mut Recorder,
        mirror: Option<&Mirror>,
    ) -> Result<(), Error> {
        while let Some(frame) = self.renderer.finished(all)? {
            recorder.note_finished(&frame);
            mirror.inspect(|mirror| mirror.note_finished(&frame));
            if let (Some(resolution), Some(time)) =
                (&mut self.resolution, frame.measured.milliseconds)
            {
                resolution.observe(frame.size, time / 1e3, self.period);
            }
        }
        mirror.inspect(|mirror| self.feed.deliver(mirror));
        Ok(())
    }

    /// Tells the renderer what has changed in the scene.
    pub fn sync(&mut self, scene: &mut Scene) -> Result<(), Error> {
        scene.sync_transforms();
        self.renderer.sync(scene)?;
        scene.clear_dirty();
        Ok(())
    }

    /// Draws and ends a frame that was waited for. True if it showed the whole scene.
    pub fn draw(
        &mut self,
        subject: Subject<'_>,
        mut cpu: Stopwatch,
        recorder: &mut Recorder,
    ) -> Result<bool, Error> {
        let Subject { scene, player, eyes: (mut eyes, mut located), .. } = subject;
        self.period = subject.period;
        if let Some(hidden) = self.headset.take_mask()? {
            self.renderer.set_mask(&hidden);
            self.feed.hidden = hidden;
        }
        self.headset.begin()?;
        self.headset.acquire()?;

        let (color, depth) = self.headset.images();
        let resolution = self.resolution.as_ref();
        let [size, drawn_size] =
            resolution.map_or([color.desc.size; 2], |it| [it.shown(), it.size()]);
        let widen = |eyes: [View; 2]| eyes.map(|eye| resolution.map_or(eye, |it| it.widen(eye)));
        let gpu = self.headset.gpu();
        let reads_depth =
            subject.wants_screenshot || subject.mirror.is_some_and(Mirror::reads_depth);
        let spare = self.spare_depth.get(gpu, color.desc.size, reads_depth && depth.is_none())?;
        let target = Target { color, depth: depth.or(spare), size };
        let submission = gpu.recording();
        let whole = cpu.time(|| -> Result<bool, Error> {
            let world_eyes = player.world_eyes(&eyes);
            self.renderer.record(
                scene,
                &widen(world_eyes),
                Target { size: drawn_size, ..target },
            )?;
            let whole = self.renderer.is_complete() && !subject.loading;
            let readable = self.headset.info().readable;
            if let Some(mirror) = subject.mirror.filter(|_| readable) {
                self.feed.record(gpu, &mut self.renderer, mirror, target, &world_eyes)?;
            }
            let commands = self.renderer.commands();
            if subject.wants_screenshot && whole && readable {
                self.screenshot = Some(Capture::record(gpu, &commands, target)?);
            }
            self.headset.prepare_release(&commands);
            Ok(whole)
        })?;

        if self.late_latching {
            let now = Instant::now();
            (eyes, located) = self.headset.locate()?.map_or((eyes, located), |fresh| (fresh, now));
        }
        cpu.time(|| self.renderer.submit(&widen(player.world_eyes(&eyes))))?;
        let pose_age = located.elapsed();
        (self.drawn, self.cpu_time) = (Some(SubmittedFrame { eyes, size, near: self.near }), cpu.0);
        self.headset.end(self.drawn)?;
        if whole {
            recorder.note_submitted(submission, cpu.0, pose_age);
        }
        Ok(whole)
    }

    /// Ends a frame that was waited for, with nothing in it.
    pub fn skip(&mut self) -> Result<(), Error> {
        self.headset.begin()?;
        Ok(self.headset.end(None)?)
    }

    /// After the frame that wanted one; it waits for the GPU.
    pub fn take_screenshot(
        &mut self,
        player: &Player,
        recorder: &mut Recorder,
    ) -> Result<Option<Screenshot>, Error> {
        self.catch_up(true, recorder, None)?;
        let taken = self.screenshot.take().zip(self.drawn);
        Ok(taken.and_then(|(it, drawn)| it.finish(player.world_eyes(&drawn.eyes), drawn.near)))
    }
}
