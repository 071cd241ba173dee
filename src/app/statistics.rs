use std::collections::VecDeque;
use std::time::{Duration, Instant};

use hdrhistogram::Histogram;
use serde::{Serialize, Serializer};

use super::Backend;
use crate::render::FrameStats;

/// What the frames that showed the whole scene have cost.
///
/// Counts are of the last of them. Draws, objects and triangles are those of the forward pass, and
/// are counted once for both eyes. What is in a foveated inset counts again.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Statistics {
    /// Never [`Backend::Auto`]. `None`, which is written `none`, if no headset was ever reached.
    #[serde(serialize_with = "as_word")]
    pub backend: Option<Backend>,
    /// How many there were.
    pub frames: u64,
    /// Width and height of one eye, in pixels.
    pub resolution: [u32; 2],
    /// From making the app until the GPU was seen to have finished the first frame with the whole
    /// scene in it, whether or not its bounced light was ready.
    pub first_frame_ms: Option<f64>,
    /// The same, for the first frame with something to look at: any opaque part of the scene, even as
    /// a preview.
    pub first_look_ms: Option<f64>,
    /// Draw calls. One call can hold many instanced draws.
    pub draws: u32,
    /// Instanced draws: one for each mesh, material, level of detail and band of distance.
    pub instanced_draws: u32,
    /// Objects left after culling.
    pub objects: u32,
    /// Triangles left after culling and level of detail.
    pub triangles: u64,
    /// The same, for the points of point clouds.
    pub points: u64,
    /// Runs of a fragment shader, in both eyes, where the GPU counts them. That is in every pass but
    /// foveation's compositing, which runs once for each pixel.
    pub fragments: Option<u64>,
    /// The shadow cascades that were drawn, in whole or in part.
    pub shadow_passes: u32,
    /// The objects that were drawn into them, counted once for each cascade.
    pub shadow_casters: u32,
    /// Bytes sent to the GPU, besides the frame's fixed block of matrices.
    pub uploaded_bytes: u64,
    /// The most of those that the render thread copied in any one frame, loading frames included.
    pub max_staged_bytes: u64,
    /// The memory that Vergence holds on the device, in MiB. A runtime's swapchains are not its own.
    pub gpu_memory_mib: f64,
    /// The render thread's CPU time to update, cull, record and submit, without the runtime's calls.
    /// On Windows it is the time that those took by the clock.
    pub cpu_ms: Percentiles,
    /// The same, for the frames that were drawn while anything was loading. No other figure has those.
    pub loading_cpu_ms: Percentiles,
    /// From the start of the frame's commands to their end; zero where the GPU has no timestamps.
    pub gpu_ms: Percentiles,
    /// From locating the eyes to having submitted the frame.
    pub pose_age_ms: Percentiles,
    /// The mean CPU time of all threads, for each frame after the tenth.
    pub process_cpu_ms: Option<f64>,
}

fn as_word<S: Serializer>(backend: &Option<Backend>, to: S) -> Result<S::Ok, S::Error> {
    match backend {
        Some(backend) => to.collect_str(backend),
        None => to.serialize_str("none"),
    }
}

/// How a time was spread over frames, in milliseconds, to three significant figures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Percentiles {
    /// The median.
    pub p50: f64,
    /// One frame in a hundred took longer.
    pub p99: f64,
    /// The longest.
    pub max: f64,
}

/// Nanoseconds, in a fixed amount of memory however long the run.
struct Times(Histogram<u64>);

impl Default for Times {
    fn default() -> Self {
        Self(Histogram::new_with_max(100_000_000_000, 3).expect("these bounds are valid"))
    }
}

impl Times {
    fn record(&mut self, milliseconds: f64) {
        self.0.saturating_record((milliseconds * 1e6) as u64);
    }

    fn percentiles(&self) -> Percentiles {
        let [p50, p99, max] =
            [0.5, 0.99, 1.0].map(|part| self.0.value_at_quantile(part) as f64 / 1e6);
        Percentiles { p50, p99, max }
    }
}

pub struct StatsCollector {
    /// All but the percentiles.
    pub latest: Statistics,
    started: Instant,
    first_whole_submission: Option<u64>,
    /// The fully loaded frames that the GPU has yet to finish.
    pub awaited: VecDeque<u64>,
    cpu: Times,
    loading_cpu: Times,
    gpu: Times,
    pose_age: Times,
    warm_process_time: Duration,
}

fn milliseconds(duration: Duration) -> f64 {
    duration.as_secs_f64() * 1e3
}

impl StatsCollector {
    const WARM_UP_FRAMES: u64 = 10;

    pub fn new() -> Self {
        let (latest, awaited, cpu, loading_cpu, gpu, pose_age, warm_process_time) =
            Default::default();
        Self {
            latest,
            started: Instant::now(),
            first_whole_submission: None,
            awaited,
            cpu,
            loading_cpu,
            gpu,
            pose_age,
            warm_process_time,
        }
    }

    pub fn note_submitted(&mut self, submission: u64, cpu: Duration, pose_age: Duration) {
        self.latest.frames += 1;
        self.awaited.push_back(submission);
        self.cpu.record(milliseconds(cpu));
        self.pose_age.record(milliseconds(pose_age));
        let now =
            cpu_time::ProcessTime::try_now().map(|time| time.as_duration()).unwrap_or_default();
        match self.latest.frames.checked_sub(Self::WARM_UP_FRAMES) {
            None | Some(0) => self.warm_process_time = now,
            Some(frames) => {
                self.latest.process_cpu_ms =
                    Some(milliseconds(now.saturating_sub(self.warm_process_time)) / frames as f64);
            }
        }
    }

    pub fn note_whole(&mut self, submission: u64) {
        self.first_whole_submission.get_or_insert(submission);
    }

    pub fn note_loading(&mut self, cpu: Duration) {
        self.loading_cpu.record(milliseconds(cpu));
    }

    pub fn note_finished(&mut self, frame: &FrameStats) {
        self.latest.max_staged_bytes = self.latest.max_staged_bytes.max(frame.bytes_staged);
        let now = || milliseconds(self.started.elapsed());
        let is_whole = self.first_whole_submission.is_some_and(|first| frame.submission >= first);
        if is_whole || frame.shows_scene {
            self.latest.first_look_ms.get_or_insert_with(now);
        }
        if is_whole {
            self.latest.first_frame_ms.get_or_insert_with(now);
        }
        if self.awaited.pop_front_if(|submission| *submission == frame.submission).is_none() {
            return;
        }
        frame.queries.milliseconds.inspect(|&time| self.gpu.record(time));
        self.latest = Statistics {
            resolution: frame.size,
            draws: frame.draw_calls,
            instanced_draws: frame.instanced_draws,
            objects: frame.objects,
            triangles: frame.triangles,
            points: frame.points.into(),
            fragments: frame.queries.fragments,
            shadow_passes: frame.shadow_passes,
            shadow_casters: frame.shadow_casters,
            uploaded_bytes: frame.bytes_uploaded,
            gpu_memory_mib: frame.memory_bytes as f64 / f64::from(1 << 20),
            ..self.latest
        };
    }

    pub fn statistics(&self) -> Statistics {
        let [cpu_ms, loading_cpu_ms, gpu_ms, pose_age_ms] =
            [&self.cpu, &self.loading_cpu, &self.gpu, &self.pose_age].map(Times::percentiles);
        Statistics { cpu_ms, loading_cpu_ms, gpu_ms, pose_age_ms, ..self.latest }
    }
}

/// Adds up the render thread's CPU time over the parts of a frame that are ours.
#[derive(Default)]
pub struct Stopwatch(pub Duration);

impl Stopwatch {
    pub fn time<T>(&mut self, work: impl FnOnce() -> T) -> T {
        // There a thread's CPU time moves in steps of 16 ms. The work waits for nothing, so the
        // time that passes is the next best thing.
        if cfg!(windows) {
            let (start, result) = (Instant::now(), work());
            self.0 += start.elapsed();
            return result;
        }
        let start = cpu_time::ThreadTime::try_now();
        let result = work();
        self.0 += start.and_then(|start| start.try_elapsed()).unwrap_or_default();
        result
    }
}
