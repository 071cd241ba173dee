//! Asks the GPU how long a submission took, and how many fragments it shaded.

use std::cell::Cell;
use std::sync::Arc;

use ash::vk;

use super::{Commands, Gpu, GpuError, Owned};

/// What the GPU measured, where it can.
#[derive(Clone, Copy, Debug, Default)]
pub struct QueryResults {
    pub milliseconds: Option<f64>,
    pub fragments: Option<u64>,
}

pub(super) struct Queries {
    timestamps: Option<Owned<vk::QueryPool>>,
    fragments: Option<Owned<vk::QueryPool>>,
    is_counting: Cell<bool>,
}

impl Queries {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self, GpuError> {
        let pool = |offered: bool, label, kind, count: u32| {
            let info = vk::QueryPoolCreateInfo::default()
                .query_type(kind)
                // A spare: after a multiview pass, lavapipe 25.0 still writes one for each view.
                .query_count(count + 1)
                .pipeline_statistics(vk::QueryPipelineStatisticFlags::FRAGMENT_SHADER_INVOCATIONS);
            // SAFETY: the pool is made only where the device offers its kind.
            let create = |device: &ash::Device| unsafe { device.create_query_pool(&info, None) };
            offered.then(|| Owned::new(gpu, label, create)).transpose()
        };
        let capabilities = &gpu.capabilities;
        Ok(Self {
            is_counting: Cell::new(false),
            timestamps: pool(
                capabilities.timestamp_bits > 0,
                "frame times",
                vk::QueryType::TIMESTAMP,
                2,
            )?,
            fragments: pool(
                capabilities.statistics,
                "fragments",
                vk::QueryType::PIPELINE_STATISTICS,
                1,
            )?,
        })
    }

    pub fn begin(&self, commands: &Commands<'_>) {
        let (device, raw) = (commands.device(), commands.raw);
        // SAFETY: the buffer is recording, outside a pass, and each query is reset before use.
        unsafe {
            if let Some(pool) = self.timestamps.as_ref().map(Owned::handle) {
                device.cmd_reset_query_pool(raw, pool, 0, 2);
                device.cmd_write_timestamp2(raw, vk::PipelineStageFlags2::ALL_COMMANDS, pool, 0);
            }
            if let Some(pool) = self.fragments.as_ref().map(Owned::handle) {
                device.cmd_reset_query_pool(raw, pool, 0, 1);
                device.cmd_begin_query(raw, pool, 0, vk::QueryControlFlags::empty());
                self.is_counting.set(true);
            }
        }
    }

    /// Fragments from here on are not counted.
    pub fn end_fragment_count(&self, commands: &Commands<'_>) {
        if let Some(pool) = self.fragments.as_ref().filter(|_| self.is_counting.take()) {
            // SAFETY: the buffer is recording, outside a pass, and the query is active in it.
            unsafe { commands.device().cmd_end_query(commands.raw, pool.handle(), 0) };
        }
    }

    pub fn end(&self, commands: &Commands<'_>) {
        self.end_fragment_count(commands);
        let (device, raw) = (commands.device(), commands.raw);
        // SAFETY: the buffer is recording, outside a pass, and `begin` was recorded in it.
        unsafe {
            if let Some(pool) = self.timestamps.as_ref().map(Owned::handle) {
                device.cmd_write_timestamp2(raw, vk::PipelineStageFlags2::ALL_COMMANDS, pool, 1);
            }
        }
    }

    /// Once the submission has finished.
    pub fn read(&self, gpu: &Gpu) -> QueryResults {
        let milliseconds = results(gpu, &self.timestamps).map(|[start, end]| {
            let ticks =
                end.wrapping_sub(start) & u64::MAX >> (64 - gpu.capabilities.timestamp_bits);
            ticks as f64 * f64::from(gpu.capabilities.properties.limits.timestamp_period) / 1e6
        });
        QueryResults { milliseconds, fragments: results(gpu, &self.fragments).map(|[count]| count) }
    }
}

fn results<const N: usize>(gpu: &Gpu, pool: &Option<Owned<vk::QueryPool>>) -> Option<[u64; N]> {
    let (pool, mut values) = (pool.as_ref()?.handle(), [0; N]);
    // SAFETY: the pool has N queries of one number each.
    unsafe {
        gpu.raw().get_query_pool_results(pool, 0, &mut values, vk::QueryResultFlags::TYPE_64)
    }
    .ok()?;
    Some(values)
}
