//! Derives buffer barriers from what each command reads and writes.
//!
//! Synchronisation validation cannot see through device addresses, so a missing barrier would go
//! unnoticed. Instead, [`Access`] is the only way to get an address for a compute shader, a copy
//! declares its own slices, and whatever can reach any buffer counts as reading them all.

use std::ops::Range;

use crate::gpu::{BufferSlice, ResourceState};

/// Device addresses, as ranges that are sorted and do not touch.
#[derive(Default)]
struct RangeSet(Vec<Range<u64>>);

impl RangeSet {
    fn insert(&mut self, mut range: Range<u64>) {
        if range.is_empty() {
            return;
        }
        let first = self.0.partition_point(|it| it.end < range.start);
        let end = self.0.partition_point(|it| it.start <= range.end);
        for merged in self.0.drain(first..end) {
            range = range.start.min(merged.start)..range.end.max(merged.end);
        }
        self.0.insert(first, range);
    }

    fn intersects(&self, other: &Self) -> bool {
        other.0.iter().any(|range| {
            let next = self.0.get(self.0.partition_point(|it| it.end <= range.start));
            next.is_some_and(|it| it.start < range.end)
        })
    }
}

/// The buffer memory that some commands use.
#[derive(Default)]
pub struct Access {
    reads: RangeSet,
    writes: RangeSet,
}

impl Access {
    /// Declares a read, and gives the address for the shader.
    pub fn read(&mut self, slice: BufferSlice) -> u64 {
        self.reads.insert(slice.address..slice.address + slice.size);
        slice.address
    }

    /// Declares a write, with or without a read, and gives the address for the shader.
    pub fn write(&mut self, slice: BufferSlice) -> u64 {
        self.writes.insert(slice.address..slice.address + slice.size);
        slice.address
    }

    pub(super) fn read_everything(&mut self) {
        self.reads.insert(0..u64::MAX);
    }

    fn clear(&mut self) {
        self.reads.0.clear();
        self.writes.0.clear();
    }
}

/// Of one command buffer.
#[derive(Default)]
pub struct Hazards {
    /// All that was recorded since the last barrier, and the stages that it ran in.
    pending: Access,
    stages: Option<ResourceState>,
    /// Of the command that is about to be recorded.
    pub(super) next: Access,
    /// Uniforms hold addresses, so once some are bound a shader may read any buffer.
    pub(super) has_uniforms: bool,
}

impl Hazards {
    /// For a new command buffer. Each ends with a full barrier.
    pub fn reset(&mut self) {
        self.pending.clear();
        (self.stages, self.has_uniforms) = (None, false);
    }

    /// Takes in the next command. If it needs a barrier first, gives what that must wait for.
    pub(super) fn advance(&mut self, stage: ResourceState) -> Option<ResourceState> {
        let Self { pending, next, stages, .. } = self;
        let conflicts = pending.writes.intersects(&next.reads)
            || pending.writes.intersects(&next.writes)
            || pending.reads.intersects(&next.writes);
        let wait_for = stages.take_if(|_| conflicts).inspect(|_| pending.clear());
        next.reads.0.drain(..).for_each(|range| pending.reads.insert(range));
        next.writes.0.drain(..).for_each(|range| pending.writes.insert(range));
        *stages = Some(stages.map_or(stage, |earlier| earlier.and(stage)));
        wait_for
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Against a model that keeps one bit for each of 64 bytes.
    #[test]
    fn a_barrier_comes_exactly_when_a_write_meets_an_earlier_use_or_a_read_an_earlier_write() {
        let (mut random, mut hazards) = (fastrand::Rng::with_seed(1), Hazards::default());
        let (mut read, mut written, mut stages, mut barriers) = (0_u64, 0_u64, None, 0);
        for _ in 0..10_000 {
            let (mut reads, mut writes) = (0, 0);
            for _ in 0..random.usize(..4) {
                let (address, size) = (random.u64(..60), random.u64(..5));
                let (slice, bits) = (
                    BufferSlice { address, size, ..Default::default() },
                    ((1 << size) - 1) << address,
                );
                match random.u8(..40) {
                    0 => (reads, _) = (u64::MAX, hazards.next.read_everything()),
                    1..25 => (reads, _) = (reads | bits, hazards.next.read(slice)),
                    _ => (writes, _) = (writes | bits, hazards.next.write(slice)),
                }
            }
            let stage = [ResourceState::COPY, ResourceState::COMPUTE, ResourceState::DRAW]
                [random.usize(..3)];
            let conflicts = written & (reads | writes) != 0 || read & writes != 0;
            assert_eq!(hazards.advance(stage), stages.filter(|_| conflicts));
            if conflicts {
                (read, written, stages, barriers) = (0, 0, None, barriers + 1);
            }
            (read, written) = (read | reads, written | writes);
            stages = Some(stages.map_or(stage, |it: ResourceState| it.and(stage)));
        }
        assert!((1000..9000).contains(&barriers), "{barriers}");
    }
}
