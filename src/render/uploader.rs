use std::sync::Arc;

use crate::gpu::{Commands, Gpu, Scratch, Use};

/// What one frame's uploads go through.
pub struct Uploader<'a> {
    pub gpu: &'a Arc<Gpu>,
    pub scratch: &'a mut Scratch,
    commands: &'a Commands<'a>,
    /// Bytes of meshes and textures that may still go, so that loading never costs a frame.
    budget: u64,
    started: bool,
}

impl<'a> Uploader<'a> {
    const BUDGET: u64 = 16 << 20;
    const USERS: Use = Use::DRAW.and(Use::COMPUTE);

    pub fn new(gpu: &'a Arc<Gpu>, commands: &'a Commands<'a>, scratch: &'a mut Scratch) -> Self {
        Self { gpu, scratch, commands, budget: Self::BUDGET, started: false }
    }

    /// The first use waits for earlier frames to stop reading what is about to be overwritten.
    pub fn commands(&mut self) -> &'a Commands<'a> {
        if !std::mem::replace(&mut self.started, true) {
            self.commands.barrier(Self::USERS.and(Use::COPY), Use::COPY.and(Use::COMPUTE));
        }
        self.commands
    }

    /// How many of `wanted` things, each costing `cost` bytes, may go now.
    pub fn afford(&mut self, wanted: u64, cost: u64) -> u64 {
        const COST_OF_A_COPY: u64 = 4 << 10;
        let count = wanted.min(self.budget.div_ceil(cost));
        self.budget = self.budget.saturating_sub(count * cost + COST_OF_A_COPY);
        count
    }

    /// Makes all that was written visible to the rest of the frame.
    pub fn finish(self) {
        if self.started {
            self.commands.barrier(Use::COPY.and(Use::COMPUTE), Self::USERS);
        }
    }
}
