use std::cell::{Cell, RefCell};
use std::sync::Arc;

use ash::vk;

use super::command_pool::{CommandPool, one_time};
use super::commands::Hazards;
use super::queries::{Queries, QueryResults};
use super::{BufferSlice, Commands, Gpu, GpuError, StagingBuffer, Worker};

/// The CPU records one frame while the GPU draws another.
pub const FRAMES_IN_FLIGHT: usize = 2;

/// The ring of command buffers, each with what it alone uses.
pub struct Frames {
    gpu: Arc<Gpu>,
    worker: Worker,
    slots: Vec<Slot>,
    /// The next to record, and so the oldest in flight.
    current: usize,
    hazards: RefCell<Hazards>,
    /// Copies to main memory, each from and to, that wait for a submission of their own.
    downloads: RefCell<Vec<[BufferSlice; 2]>>,
}

#[derive(Clone, Copy)]
pub struct FinishedFrame {
    pub slot: usize,
    pub queries: QueryResults,
}

struct Slot {
    pool: CommandPool,
    commands: vk::CommandBuffer,
    download_commands: vk::CommandBuffer,
    queries: Queries,
    staging: StagingBuffer,
    in_flight: Option<u64>,
}

impl Slot {
    fn new(gpu: &Arc<Gpu>, index: usize) -> Result<Self, GpuError> {
        let label = format!("frame {index}");
        let pool = CommandPool::new(gpu, &label, gpu.capabilities.queue_family)?;
        let (commands, download_commands) = (pool.allocate(&label)?, pool.allocate("downloads")?);
        let (queries, staging) = (Queries::new(gpu)?, StagingBuffer::new(gpu)?);
        Ok(Self { pool, commands, download_commands, queries, staging, in_flight: None })
    }
}

impl Frames {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self, GpuError> {
        let slots = (0..FRAMES_IN_FLIGHT).map(|index| Slot::new(gpu, index));
        let (gpu, slots) = (Arc::clone(gpu), slots.collect::<Result<_, _>>()?);
        Ok(Self {
            worker: Worker::new(&gpu)?,
            gpu,
            slots,
            current: 0,
            hazards: RefCell::default(),
            downloads: RefCell::default(),
        })
    }

    /// The slot that is, or is next to be, recording.
    pub fn slot(&self) -> usize {
        self.current
    }

    /// The oldest frame in flight, if it has finished.
    /// It waits only while more than `allowed` are in flight.
    pub fn take_finished(&mut self, allowed: usize) -> Result<Option<FinishedFrame>, GpuError> {
        let mut in_flight = (0..FRAMES_IN_FLIGHT)
            .map(|age| (self.current + age) % FRAMES_IN_FLIGHT)
            .filter_map(|index| Some((index, self.slots[index].in_flight?)));
        let Some((index, submission)) = in_flight.next() else { return Ok(None) };
        let timeout = if in_flight.count() >= allowed { u64::MAX } else { 0 };
        let slot = &mut self.slots[index];
        // SAFETY: the fence was submitted.
        match unsafe { self.gpu.raw().wait_for_fences(&[slot.pool.fence()], true, timeout) } {
            Err(vk::Result::TIMEOUT) => return Ok(None),
            other => other.map_err(GpuError::during("wait for a frame"))?,
        }
        slot.in_flight = None;
        if self.gpu.note_finished(submission) {
            self.worker.destroy_retired(submission);
        }
        Ok(Some(FinishedFrame { slot: index, queries: slot.queries.read(&self.gpu) }))
    }

    /// Starts recording. [`Frames::take_finished`] must have freed the slot.
    pub fn begin(&mut self) -> Result<(), GpuError> {
        let (device, slot) = (self.gpu.raw(), &mut self.slots[self.current]);
        assert!(slot.in_flight.is_none(), "a frame slot was reused while in flight");
        slot.staging.reset()?;
        self.hazards.get_mut().reset();
        self.downloads.get_mut().clear();
        // SAFETY: the slot is not in flight, so nothing uses its pool or its fence.
        unsafe {
            slot.pool.reset().and_then(|()| device.begin_command_buffer(slot.commands, &one_time()))
        }
        .map_err(GpuError::during("begin a frame"))?;
        self.slots[self.current].queries.begin(&self.commands());
        Ok(())
    }

    /// Between [`Frames::begin`] and [`Frames::submit`].
    pub fn commands(&self) -> Commands<'_> {
        let raw = self.slots[self.current].commands;
        Commands {
            gpu: &self.gpu,
            slot: self.current,
            raw,
            hazards: &self.hazards,
            downloads: &self.downloads,
            draw_calls: Cell::new(0),
        }
    }

    pub fn recording(&mut self) -> (Commands<'_>, &mut StagingBuffer, &Worker) {
        let Slot { commands: raw, staging, .. } = &mut self.slots[self.current];
        (
            Commands {
                gpu: &self.gpu,
                slot: self.current,
                raw: *raw,
                hazards: &self.hazards,
                downloads: &self.downloads,
                draw_calls: Cell::new(0),
            },
            staging,
            &self.worker,
        )
    }

    pub fn staged_bytes(&self) -> u64 {
        self.slots[self.current].staging.used
    }

    pub fn end_fragment_count(&self) {
        self.slots[self.current].queries.end_fragment_count(&self.commands());
    }

    /// Submits all but the downloads. [`Frames::finish`] must follow.
    pub fn submit(&mut self) -> Result<(), GpuError> {
        let commands = self.commands();
        commands.final_barrier();
        self.slots[self.current].queries.end(&commands);
        self.submit_buffer(commands.raw, self.downloads.borrow().is_empty())
    }

    /// Submits the downloads, and moves on to the next slot. A runtime waits for all that was
    /// submitted before it got its images, so call this after that: the bus is slow.
    pub fn finish(&mut self) -> Result<(), GpuError> {
        let downloads = self.downloads.borrow();
        if !downloads.is_empty() {
            let raw = self.slots[self.current].download_commands;
            // SAFETY: `begin` reset the buffer's pool.
            unsafe { self.gpu.raw().begin_command_buffer(raw, &one_time()) }
                .map_err(GpuError::during("begin the downloads"))?;
            self.hazards.borrow_mut().reset();
            let commands = Commands { raw, ..self.commands() };
            downloads.iter().for_each(|&[from, to]| commands.copy(from, to));
            commands.final_barrier();
            self.submit_buffer(raw, true)?;
        }
        self.slots[self.current].in_flight = Some(self.gpu.note_submitted());
        self.current = (self.current + 1) % FRAMES_IN_FLIGHT;
        Ok(())
    }

    /// The frame's last submission signals its fence, which covers the earlier one too.
    fn submit_buffer(&self, buffer: vk::CommandBuffer, is_last: bool) -> Result<(), GpuError> {
        let fence = if is_last { self.slots[self.current].pool.fence() } else { vk::Fence::null() };
        let (device, buffers) =
            (self.gpu.raw(), [vk::CommandBufferSubmitInfo::default().command_buffer(buffer)]);
        let batch = [vk::SubmitInfo2::default().command_buffer_infos(&buffers)];
        // SAFETY: the buffer is recording, the fence is reset, and only this thread uses the queue.
        unsafe {
            device
                .end_command_buffer(buffer)
                .and_then(|()| device.queue_submit2(self.gpu.queue, &batch, fence))
        }
        .map_err(GpuError::during("submit a frame"))
    }
}
