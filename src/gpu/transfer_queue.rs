//! Moves bytes over the bus on a queue of their own, so that no frame waits for them.

use std::sync::Arc;

use ash::vk;

use super::command_pool::{CommandPool, one_time};
use super::{Buffer, Gpu, GpuError, Memory};

pub struct TransferQueue {
    pool: CommandPool,
    commands: vk::CommandBuffer,
    source: Option<Buffer>,
}

impl TransferQueue {
    /// `None` if the device has none.
    pub fn new(gpu: &Arc<Gpu>) -> Result<Option<Self>, GpuError> {
        let Some(family) = gpu.capabilities.transfer_family else { return Ok(None) };
        log::debug!("uploading on a transfer queue, of family {family}");
        let pool = CommandPool::new(gpu, "transfers", family)?;
        Ok(Some(Self { commands: pool.allocate("transfers")?, pool, source: None }))
    }

    /// Waits until what `fill` writes is in device memory. Any later submission can read it.
    pub fn upload(
        &mut self,
        gpu: &Arc<Gpu>,
        size: u64,
        fill: impl FnOnce(&mut [u8]) -> Result<(), GpuError>,
    ) -> Result<Buffer, GpuError> {
        let kept = self.source.take().filter(|it| it.whole().size >= size);
        let source = kept.map_or_else(|| Buffer::new(gpu, "transfers", size, Memory::Download), Ok);
        let source = self.source.insert(source?);
        fill(&mut source.bytes_mut()[..size as usize])?;
        let target = Buffer::new(gpu, "staging", size, Memory::Transferred)?;

        let (device, commands, fence) = (gpu.raw(), self.commands, self.pool.fence());
        let buffers = [vk::CommandBufferSubmitInfo::default().command_buffer(commands)];
        let batch = [vk::SubmitInfo2::default().command_buffer_infos(&buffers)];
        let region = [vk::BufferCopy::default().size(size)];
        let copy = || {
            // SAFETY: the last copy was waited for, both buffers hold `size` bytes and outlive the
            // wait, and the queue is locked while it is used.
            unsafe {
                self.pool.reset()?;
                device.begin_command_buffer(commands, &one_time())?;
                device.cmd_copy_buffer(
                    commands,
                    source.whole().buffer,
                    target.whole().buffer,
                    &region,
                );
                device.end_command_buffer(commands)?;
                device.queue_submit2(*gpu.transfer_queue.lock(), &batch, fence)?;
                device.wait_for_fences(&[fence], true, u64::MAX)
            }
        };
        copy().map_err(GpuError::during("upload on the transfer queue"))?;
        Ok(target)
    }
}
