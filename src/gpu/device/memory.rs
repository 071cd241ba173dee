//! Allocates the device's memory, and knows what it is used for and how much there is.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use ash::vk;
use gpu_allocator::AllocationSizes;
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, Allocator, AllocatorCreateDesc};
use parking_lot::Mutex;

use super::Gpu;
use crate::gpu::GpuError;

/// Small, so that little is held unused.
const BLOCK_BYTES: u64 = 8 << 20;
/// A buffer or an image of this size or more would waste too much of a block, and gets its own.
pub const DEDICATED_BYTES: u64 = BLOCK_BYTES / 3;

/// What an allocation is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// It can be made smaller to fit a budget.
    Texture,
    /// It carries data to or from the GPU, and is soon freed.
    Staging,
    Other,
}

pub struct Allocated {
    pub allocation: Allocation,
    purpose: Purpose,
}

pub(super) struct Allocators {
    lasting: Mutex<Allocator>,
    /// Apart, so that nothing lasting keeps its blocks from being freed.
    staging: Mutex<Allocator>,
    /// What each of those has taken from the driver. A frame reads it, and must not wait for a lock.
    held_bytes: [AtomicU64; 2],
    /// By purpose, of the objects that have not been dropped.
    live_bytes: [AtomicU64; 3],
}

impl Allocators {
    pub fn new(
        instance: &ash::Instance,
        device: &ash::Device,
        physical_device: vk::PhysicalDevice,
    ) -> Result<Self, GpuError> {
        let allocator = || {
            let made = Allocator::new(&AllocatorCreateDesc {
                instance: instance.clone(),
                device: device.clone(),
                physical_device,
                debug_settings: Default::default(),
                buffer_device_address: true,
                allocation_sizes: AllocationSizes::new(BLOCK_BYTES, BLOCK_BYTES),
            });
            made.map(Mutex::new).map_err(|cause| GpuError::Call {
                action: "start the allocator".into(),
                result: cause.to_string(),
            })
        };
        let (held_bytes, live_bytes) = Default::default();
        Ok(Self { lasting: allocator()?, staging: allocator()?, held_bytes, live_bytes })
    }

    fn with<T>(&self, purpose: Purpose, work: impl FnOnce(&mut Allocator) -> T) -> T {
        let is_staging = purpose == Purpose::Staging;
        let mut allocator = if is_staging { &self.staging } else { &self.lasting }.lock();
        let result = work(&mut allocator);
        self.held_bytes[usize::from(is_staging)].store(allocator.capacity(), Relaxed);
        result
    }

    pub fn note_dropped(&self, memory: &Allocated) {
        self.live_bytes[memory.purpose as usize].fetch_sub(memory.allocation.size(), Relaxed);
    }

    pub fn free(&self, memory: Allocated) {
        if let Err(cause) = self.with(memory.purpose, |allocator| allocator.free(memory.allocation))
        {
            log::warn!("GPU memory could not be freed: {cause}");
        }
    }
}

impl Gpu {
    pub(in crate::gpu) fn allocate(
        &self,
        desc: &AllocationCreateDesc<'_>,
        purpose: Purpose,
    ) -> Result<Allocated, GpuError> {
        let allocation = self.allocators.with(purpose, |allocator| allocator.allocate(desc));
        let allocation = allocation.map_err(|cause| {
            log::debug!("allocating {}: {cause}", desc.name);
            self.out_of_memory(desc.name, desc.requirements.size)
        })?;
        // The allocator labels none of its blocks, and fills a new one from the start.
        if allocation.offset() == 0 {
            // SAFETY: the handle is only named.
            self.label(unsafe { allocation.memory() }, &format!("memory, first for {}", desc.name));
        }
        self.allocators.live_bytes[purpose as usize].fetch_add(allocation.size(), Relaxed);
        Ok(Allocated { allocation, purpose })
    }

    pub fn out_of_memory(&self, what: &str, wanted: u64) -> GpuError {
        let (in_use, capacity) = (self.memory_in_use(), self.capabilities.memory_bytes);
        GpuError::OutOfMemory { what: what.into(), wanted, in_use, capacity }
    }

    /// Bytes taken from the driver.
    pub fn memory_in_use(&self) -> u64 {
        self.allocators.held_bytes.iter().map(|bytes| bytes.load(Relaxed)).sum()
    }

    pub fn live_bytes(&self, purpose: Purpose) -> u64 {
        self.allocators.live_bytes[purpose as usize].load(Relaxed)
    }

    /// The bytes that we can hold in all, beside what the runtime and other programs do.
    pub fn memory_budget(&self) -> u64 {
        let mut budgets = vk::PhysicalDeviceMemoryBudgetPropertiesEXT::default();
        let mut properties = vk::PhysicalDeviceMemoryProperties2::default();
        if self.capabilities.memory_budget {
            properties = properties.push_next(&mut budgets);
        }
        // SAFETY: the device knows each structure in the chain.
        unsafe {
            self.instance.raw.get_physical_device_memory_properties2(self.physical, &mut properties)
        };
        let memory = properties.memory_properties;
        let heaps = memory.memory_heaps_as_slice().iter().enumerate();
        let local =
            heaps.filter(|(_, heap)| heap.flags.contains(vk::MemoryHeapFlags::DEVICE_LOCAL));
        local.max_by_key(|(_, heap)| heap.size).map_or(0, |(index, heap)| {
            match budgets.heap_budget[index] {
                0 => heap.size / 5 * 4,
                budget => (budget + self.memory_in_use()).saturating_sub(budgets.heap_usage[index]),
            }
        })
    }
}
