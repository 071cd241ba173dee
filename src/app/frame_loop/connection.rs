//! A headset and all that lives on its Vulkan device, and the drawing of one frame.

use std::time::{Duration, Instant};

use glam::DVec3;

use super::capture::{DepthTarget, PendingScreenshot};
use super::foveation::FoveaTracker;
use crate::app::statistics::{StatsCollector, Stopwatch};
use crate::app::{Error, Optimization, Screenshot, Settings};
use crate::camera::{StereoPair, View, midpoint};
use crate::headset::{Headset, OpenXrHandles, PanelLayer, SubmittedFrame};
use crate::input::Input;
use crate::mirror::{Mirror, MirrorCapture};
use crate::player::Player;
use crate::render::{
    Cameras, DynamicResolution, EyeLayout, EyePoses, EyeViews, Fovea, MemoryLimits, RenderOptions,
    Renderer, Target,
};
use crate::scene::{PanelShape, Scene};

/// A program's own OpenXR code, for each frame.
pub type OpenXrHook = Box<dyn FnMut(&OpenXrHandles<'_>) -> Result<(), Error>>;

/// The headset is last, since its runtime made the device that the rest lives on.
pub struct Connection {
    pub views: EyeViews,
    pub cameras: Cameras,
    pub mirror_capture: MirrorCapture,
    pub renderer: Renderer,
    screenshot: Option<PendingScreenshot>,
    depth_target: DepthTarget,
    /// The last frame that was drawn, and what it cost the CPU.
    pub drawn: Option<SubmittedFrame>,
    pub cpu_time: Duration,
    resolution: Option<DynamicResolution>,
    fovea: Option<FoveaTracker>,
    /// In head space, as it was last located.
    pub gaze: Option<DVec3>,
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
    /// Seconds between refreshes, and since the frame before.
    pub period: f64,
    pub delta: f64,
    /// Whether anything has yet to reach the scene.
    pub loading: bool,
    /// Whether the loader has work in this frame.
    pub inserting: bool,
    /// Whether the frame does not count until its light is final.
    pub awaits_light: bool,
    pub wants_screenshot: bool,
    pub mirror: Option<&'a Mirror>,
}

impl Drop for Connection {
    /// A program's hook may own swapchains, which the GPU must be done with.
    fn drop(&mut self) {
        if !self.openxr_hooks.is_empty() {
            self.headset.gpu().wait_idle();
        }
    }
}

impl Connection {
    pub fn new(
        headset: Box<dyn Headset>,
        settings: &Settings,
        memory: MemoryLimits,
        repeatable: bool,
    ) -> Result<Box<Self>, Error> {
        let (gpu, info) = (headset.gpu(), headset.info());
        let ([width, height], samples) = (info.size, gpu.capabilities.samples_up_to(settings.msaa));
        if samples != settings.msaa {
            log::warn!(
                "{} has no {}x MSAA; using {samples}x",
                gpu.capabilities.name,
                settings.msaa
            );
        }
        let fovea = FoveaTracker::new(settings, info);
        let layout =
            fovea.as_ref().map(FoveaTracker::layout).or(info.inset_size.map(EyeLayout::Quad));
        let options = RenderOptions {
            foveated: fovea.is_some(),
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
        let views = EyeViews::new(&mut renderer, info.size, layout.unwrap_or(EyeLayout::Whole))?;
        log::info!(
            "drawing for {} at {width}x{height} an eye, on {}",
            info.name,
            gpu.capabilities.name
        );
        let mut connection = Box::new(Self {
            views,
            cameras: Cameras::default(),
            fovea,
            gaze: None,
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
        });
        connection.set_optimizations(settings, repeatable);
        Ok(connection)
    }

    /// Turns optimisations on and off as the settings say.
    pub fn set_optimizations(&mut self, settings: &Settings, repeatable: bool) {
        let enabled = |optimization| settings.uses(optimization);
        let dynamic = enabled(Optimization::DynamicResolution)
            && settings.resolution.is_none()
            && !repeatable;
        self.resolution =
            dynamic.then(|| DynamicResolution::new(self.headset.info().size, self.fovea.is_some()));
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
            let frame = self.views.stats(&self.renderer, finished);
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
        let (mut eyes, mut located) = input.eyes;
        self.period = input.period;
        if let Some(hidden) = self.headset.take_mask()? {
            self.views.whole.set_mask(&self.renderer, &hidden)?;
            self.mirror_capture.hidden = hidden;
        }
        self.headset.begin()?;
        self.headset.acquire()?;

        let submission = self.headset.gpu().recording();
        let size = self.resolution.as_ref().map_or(self.headset.info().size, |it| it.shown());
        let mut poses = self.poses(eyes, input.player, input.delta)?;
        let is_whole = cpu.time(|| self.record(&input, &poses, size))?;

        let now = Instant::now();
        if self.late_latching
            && let Some(fresh) = self.headset.locate()?
        {
            (eyes, located, poses) = (fresh, now, self.poses(fresh, input.player, 0.0)?);
        }
        cpu.time(|| -> Result<(), Error> {
            self.views.latch(&self.renderer, &poses)?;
            Ok(self.renderer.submit()?)
        })?;
        let pose_age = located.elapsed();
        self.drawn =
            Some(SubmittedFrame { eyes, insets: self.insets(eyes), size, near: self.near });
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

    /// A runtime's own insets, for the eyes that were located last.
    fn insets(&self, eyes: StereoPair) -> Option<StereoPair> {
        self.headset.inset_fovs().map(|fovs| [0, 1].map(|it| View { fov: fovs[it], ..eyes[it] }))
    }

    /// What to draw for the eyes that were located last, with the gaze as it is now.
    fn poses(&mut self, eyes: StereoPair, player: &Player, delta: f64) -> Result<EyePoses, Error> {
        let head = Input::new(eyes).head;
        if self.fovea.as_ref().is_some_and(|it| it.follows_gaze) {
            self.gaze = self.headset.gaze(head)?;
        }
        let fovea = self.fovea.as_mut().map(|tracker| tracker.update(self.gaze, delta));
        let turn = player.origin.orientation * head.orientation;
        let widen = |eye| self.resolution.as_ref().map_or(eye, |it| it.widen(eye));
        Ok(EyePoses {
            eyes: player.world_eyes(&eyes).map(widen),
            fovea: fovea.map(|it| Fovea { direction: turn * it.direction, ..it }),
            insets: self.insets(eyes).map(|insets| player.world_eyes(&insets)),
        })
    }

    /// Records all of a frame's commands. `size` is what the runtime is given of the images.
    fn record(
        &mut self,
        input: &DrawInput<'_>,
        poses: &EyePoses,
        size: [u32; 2],
    ) -> Result<bool, Error> {
        let DrawInput { scene, overlay, player, loading, inserting, .. } = *input;
        self.renderer.begin_frame(scene, overlay, midpoint(&poses.eyes), loading, inserting)?;
        self.cameras.draw(&mut self.renderer)?;
        self.offer_panels(player)?;
        let (gpu, (color, depth)) = (self.headset.gpu(), self.headset.images());
        let reads_depth = input.wants_screenshot || input.mirror.is_some_and(Mirror::reads_depth);
        let spare = self.depth_target.get(gpu, color.desc.size, reads_depth && depth.is_none())?;
        let target = Target { color, depth: depth.or(spare), size };
        let inset_target = self.headset.inset_images().map(|(color, depth)| Target {
            color,
            depth,
            size: color.desc.size,
        });
        let (drawn_size, edge_scale) =
            self.resolution.as_ref().map_or((size, 1.0), |it| (it.size(), it.edge_scale));

        let targets = (Target { size: drawn_size, ..target }, inset_target);
        self.views.draw(&mut self.renderer, poses, targets, edge_scale)?;
        let is_whole = self.renderer.is_fully_loaded() && !loading;
        let readable = self.headset.info().readable;
        if readable && (input.mirror.is_some() || input.wants_screenshot) {
            self.views
                .composite_panels(&mut self.renderer, Target { size: drawn_size, ..target })?;
        }
        if let Some(mirror) = input.mirror.filter(|_| readable) {
            let eyes = player.world_eyes(&input.eyes.0);
            self.mirror_capture.record(gpu, &mut self.renderer, mirror, target, &eyes)?;
        }
        let commands = self.renderer.commands();
        if input.wants_screenshot && is_whole && !input.awaits_light && readable {
            let color = self.renderer.panels.composited().unwrap_or(color);
            self.screenshot =
                Some(PendingScreenshot::record(gpu, &commands, Target { color, ..target })?);
        }
        self.headset.prepare_release(&commands);
        Ok(is_whole)
    }

    /// Lets the runtime show those that it can.
    fn offer_panels(&mut self, player: &Player) -> Result<(), Error> {
        let (commands, panels) = self.renderer.commands_and_panels();
        for panel in panels.iter_mut() {
            let Some((picture, version)) = panel.picture() else { continue };
            let PanelShape { pose, size, radius } = panel.shape;
            let layer = PanelLayer {
                id: panel.id,
                version,
                pose: player.origin.inverse() * pose,
                size,
                radius,
            };
            panel.is_layer = self.headset.show_panel(layer, picture, &commands)?;
        }
        Ok(())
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
