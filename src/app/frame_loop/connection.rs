//! A headset and all that lives on its Vulkan device, and the drawing of one frame.

use std::time::{Duration, Instant};

use super::capture::{DepthTarget, PendingScreenshot};
use crate::app::statistics::{StatsCollector, Stopwatch};
use crate::app::{Error, Optimization, Screenshot, Settings};
use crate::camera::{StereoPair, midpoint};
use crate::headset::{Headset, OpenXrHandles, SubmittedFrame};
use crate::mirror::{Mirror, MirrorCapture};
use crate::player::Player;
use crate::render::{DynamicResolution, MemoryLimits, RenderOptions, RenderView, Renderer, Target, ViewFrame};
use crate::scene::Scene;

/// A program's own OpenXR code, for each frame.
pub type OpenXrHook = Box<dyn FnMut(&OpenXrHandles<'_>) -> Result<(), Error>>;

/// The headset is last, since its runtime made the device that the rest lives on.
pub struct Connection {
    /// The eyes.
    pub view: RenderView,
    pub mirror_capture: MirrorCapture,
    pub renderer: Renderer,
    screenshot: Option<PendingScreenshot>,
    depth_target: DepthTarget,
    /// The last frame that was drawn, and what it cost the CPU.
    pub drawn: Option<SubmittedFrame>,
    pub cpu_time: Duration,
    resolution: Option<DynamicResolution>,
    late_latching: bool,
    near: f64,
    /// Seconds between refreshes, as last heard.
    period: f64,
    pub openxr_hooks: Vec<OpenXrHook>,
    pub headset: Box<dyn Headset>,
}

/// What goes into one frame.
pub struct DrawInput<'a> {
    pub scene: &'a Scene,
    pub overlay: &'a Scene,
    pub player: &'a Player,
    /// In tracking space, and when they were located.
    pub eyes: (StereoPair, Instant),
    /// Seconds between refreshes.
    pub period: f64,
    /// Whether anything has yet to reach the scene.
    pub loading: bool,
    /// Whether the loader has work in this frame.
    pub inserting: bool,
    /// Whether the frame does not count until its light is final.
    pub awaits_light: bool,
    pub wants_screenshot: bool,
    pub mirror: Option<&'a Mirror>,
}

impl Connection {
    pub fn new(
        headset: Box<dyn Headset>,
        settings: &Settings,
        memory: MemoryLimits,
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
        let options = RenderOptions {
            lod_resolution: info.native_size,
            format: info.format,
            samples,
            near: settings.near,
            tone_map: settings.tonemap,
            exposure: settings.exposure.exp2(),
            passthrough: headset.passthrough(),
            shadows: settings.shadows,
            baked_light: settings.lighting.is_baked(),
            culling: settings.culling(),
            memory,
            cache_folder: dirs::cache_dir().map(|folder| folder.join("vergence")),
        };
        let mut renderer = Renderer::new(gpu, options)?;
        let view = RenderView::new(&mut renderer, info.size)?;
        log::info!(
            "drawing for {} at {width}x{height} an eye, on {}",
            info.name,
            gpu.capabilities.name
        );
        let mut connection = Self {
            view,
            renderer,
            mirror_capture: MirrorCapture::default(),
            screenshot: None,
            depth_target: DepthTarget::default(),
            drawn: None,
            cpu_time: Duration::ZERO,
            resolution: None,
            late_latching: false,
            near: settings.near,
            period: f64::INFINITY,
            openxr_hooks: Vec::new(),
            headset,
        };
        connection.set_optimizations(settings, repeatable);
        Ok(connection)
    }

    /// Turns optimisations on and off as the settings say.
    pub fn set_optimizations(&mut self, settings: &Settings, repeatable: bool) {
        let enabled = |optimization| settings.uses(optimization);
        let dynamic = enabled(Optimization::DynamicResolution)
            && settings.resolution.is_none()
            && !repeatable;
        self.resolution = dynamic.then(|| DynamicResolution::new(self.headset.info().size));
        self.late_latching = enabled(Optimization::LateLatching);
        self.renderer.set_optimizations(settings.culling());
    }

    /// Collects the frames that the GPU has finished, which makes room for another. With `all`
    /// it waits for every one.
    pub fn collect_finished(
        &mut self,
        all: bool,
        stats: &mut StatsCollector,
        mirror: Option<&Mirror>,
    ) -> Result<(), Error> {
        while let Some(finished) = self.renderer.take_finished(all)? {
            let frame = self.view.stats(&self.renderer, finished);
            stats.note_finished(&frame);
            mirror.inspect(|mirror| mirror.note_finished(&frame));
            if let (Some(resolution), Some(time)) =
                (&mut self.resolution, frame.queries.milliseconds)
            {
                resolution.observe(frame.size, time / 1e3, self.period);
            }
        }
        mirror.inspect(|mirror| self.mirror_capture.deliver(mirror));
        Ok(())
    }

    /// Tells the renderer what is dirty.
    pub fn sync(&mut self, scene: &mut Scene, overlay: &mut Scene) -> Result<(), Error> {
        scene.sync_transforms();
        overlay.sync_transforms();
        self.renderer.sync(scene, overlay)?;
        scene.clear_dirty();
        overlay.clear_dirty();
        Ok(())
    }

    /// Draws and ends a frame that was waited for. True if it showed the whole scene.
    pub fn draw(
        &mut self,
        input: DrawInput<'_>,
        mut cpu: Stopwatch,
        stats: &mut StatsCollector,
    ) -> Result<bool, Error> {
        let DrawInput { scene, overlay, player, eyes: (mut eyes, mut located), .. } = input;
        self.period = input.period;
        if let Some(hidden) = self.headset.take_mask()? {
            self.view.set_mask(&self.renderer, &hidden)?;
            self.mirror_capture.hidden = hidden;
        }
        self.headset.begin()?;
        self.headset.acquire()?;

        let (color, depth) = self.headset.images();
        let resolution = self.resolution.as_ref();
        let [size, drawn_size] =
            resolution.map_or([color.desc.size; 2], |it| [it.shown(), it.size()]);
        let widen = |eyes: StereoPair| eyes.map(|eye| resolution.map_or(eye, |it| it.widen(eye)));
        let gpu = self.headset.gpu();
        let reads_depth = input.wants_screenshot || input.mirror.is_some_and(Mirror::reads_depth);
        let spare = self.depth_target.get(gpu, color.desc.size, reads_depth && depth.is_none())?;
        let target = Target { color, depth: depth.or(spare), size };
        let submission = gpu.recording();
        let is_whole = cpu.time(|| -> Result<bool, Error> {
            let world_eyes = player.world_eyes(&eyes);
            let DrawInput { loading, inserting, .. } = input;
            self.renderer.begin_frame(scene, overlay, midpoint(&world_eyes), loading, inserting)?;
            let frame = ViewFrame::new(widen(world_eyes), Target { size: drawn_size, ..target });
            self.view.draw(&mut self.renderer, &frame)?;
            let is_whole = self.renderer.is_fully_loaded() && !input.loading;
            let readable = self.headset.info().readable;
            if let Some(mirror) = input.mirror.filter(|_| readable) {
                self.mirror_capture.record(gpu, &mut self.renderer, mirror, target, &world_eyes)?;
            }
            let commands = self.renderer.commands();
            if input.wants_screenshot && is_whole && !input.awaits_light && readable {
                self.screenshot = Some(PendingScreenshot::record(gpu, &commands, target)?);
            }
            self.headset.prepare_release(&commands);
            Ok(is_whole)
        })?;

        if self.late_latching {
            let now = Instant::now();
            (eyes, located) = self.headset.locate()?.map_or((eyes, located), |fresh| (fresh, now));
        }
        cpu.time(|| -> Result<(), Error> {
            self.view.latch(&self.renderer, &widen(player.world_eyes(&eyes)))?;
            Ok(self.renderer.submit()?)
        })?;
        let pose_age = located.elapsed();
        self.drawn = Some(SubmittedFrame { eyes, size, near: self.near });
        let ended = self.headset.end(self.drawn);
        cpu.time(|| self.renderer.end_frame())?;
        ended?;
        self.cpu_time = cpu.0;
        if is_whole {
            stats.note_whole(submission);
        }
        if is_whole && !input.awaits_light {
            stats.note_submitted(submission, cpu.0, pose_age);
        } else {
            stats.note_loading(cpu.0);
        }
        Ok(is_whole)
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
        stats: &mut StatsCollector,
    ) -> Result<Option<Screenshot>, Error> {
        self.collect_finished(true, stats, None)?;
        let taken = self.screenshot.take().zip(self.drawn);
        Ok(taken.and_then(|(it, drawn)| it.finish(player.world_eyes(&drawn.eyes), drawn.near)))
    }
}
