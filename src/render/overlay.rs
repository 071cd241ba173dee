//! The overlay: what is drawn for the viewer, such as hands, the teleport arc and debug lines.
//!
//! It is a scene of its own, so it never dirties the program's draw list or shadows. It is lit by the
//! program's scene and depth-tested against it. It has few objects, so the CPU culls them.

use super::interface::CullStats;
use super::material::Pass;
use super::resources::GpuScene;
use super::visibility::{CpuDraws, CullFrusta, Queue};
use crate::gpu::{Commands, GpuError, StagingBuffer};

/// What one view sees of it.
#[derive(Default)]
pub struct OverlayDraws {
    /// By [`Queue`].
    queues: [CpuDraws; 2],
}

impl OverlayDraws {
    pub fn cull(
        &mut self,
        overlay: &GpuScene,
        frusta: &CullFrusta,
        staging: &mut StagingBuffer,
    ) -> Result<(), GpuError> {
        let mut queues = self.queues.iter_mut().zip([Queue::Opaque, Queue::Blended]);
        queues.try_for_each(|(draws, queue)| draws.cull(overlay, queue, frusta, staging))
    }

    pub fn is_empty(&self, queue: Queue) -> bool {
        self.queues[queue as usize].is_empty()
    }

    /// With uniforms that name the overlay's tables.
    pub fn draw(&self, commands: &Commands<'_>, overlay: &GpuScene, queue: Queue, pass: Pass) {
        self.queues[queue as usize].draw(commands, overlay, pass);
    }

    pub fn add_to(&self, stats: &mut CullStats, overlay: &GpuScene) {
        self.queues.iter().for_each(|draws| draws.add_to(stats, overlay));
    }
}
