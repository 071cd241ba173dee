use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{AllocationCreateDesc, AllocationScheme};

use super::device::DEDICATED_BYTES;
use super::{Gpu, GpuError, Owned, Purpose};

/// Enough for any texel block, index or shader structure. A shader takes a buffer reference to
/// have it, and a driver may ask for less.
pub const ALIGNMENT: u64 = 16;

/// Who reads and writes a buffer.
#[derive(Clone, Copy)]
pub enum Memory {
    /// The GPU alone.
    Device,
    /// The CPU writes it.
    Upload,
    /// The CPU reads it. It is always in main memory.
    Download,
    /// A step within the device on the way in or out, which the transfer queue can use too.
    Transferred,
}

/// A buffer that can serve any purpose: desktop GPUs charge nothing for usage flags on buffers.
pub struct Buffer {
    raw: Owned<vk::Buffer>,
    whole: BufferSlice,
}

/// Part of a buffer, as commands and shaders name it. It is good for the submission being recorded.
#[derive(Clone, Copy, Debug, Default)]
pub struct BufferSlice {
    pub(super) buffer: vk::Buffer,
    pub(super) offset: u64,
    pub size: u64,
    /// Of its first byte. A dispatch gets it from `Access`.
    pub(super) address: u64,
}

impl BufferSlice {
    /// For uniforms and draws, whose shaders only read, and count as reading every buffer.
    pub fn address_for_draws(self) -> u64 {
        self.address
    }

    pub fn part(self, offset: u64, size: u64) -> Self {
        debug_assert!(offset + size <= self.size);
        Self { offset: self.offset + offset, size, address: self.address + offset, ..self }
    }
}

impl Buffer {
    pub fn new(gpu: &Arc<Gpu>, label: &str, size: u64, memory: Memory) -> Result<Self, GpuError> {
        use vk::BufferUsageFlags as Usage;
        if size > gpu.capabilities.largest_buffer {
            return Err(gpu.out_of_memory(label, size));
        }
        let usage = Usage::TRANSFER_SRC
            | Usage::TRANSFER_DST
            | Usage::UNIFORM_BUFFER
            | Usage::STORAGE_BUFFER
            | Usage::INDEX_BUFFER
            | Usage::VERTEX_BUFFER
            | Usage::INDIRECT_BUFFER
            | Usage::SHADER_DEVICE_ADDRESS;
        let mut info = vk::BufferCreateInfo::default().size(size.max(4)).usage(usage);
        let families =
            gpu.capabilities.transfer_family.map(|it| [gpu.capabilities.queue_family, it]);
        if let (Memory::Transferred, Some(families)) = (memory, &families) {
            info = info.sharing_mode(vk::SharingMode::CONCURRENT).queue_family_indices(families);
        }
        // SAFETY: the size is within the device's limit, and not zero.
        let mut raw =
            Owned::new(gpu, label, |device| unsafe { device.create_buffer(&info, None) })?;
        let (device, buffer) = (gpu.raw(), raw.handle());
        let location = match memory {
            Memory::Device | Memory::Transferred => MemoryLocation::GpuOnly,
            Memory::Upload => MemoryLocation::CpuToGpu,
            Memory::Download => MemoryLocation::GpuToCpu,
        };
        // SAFETY: the buffer was just made.
        let needs = unsafe { device.get_buffer_memory_requirements(buffer) };
        let purpose = if let Memory::Device = memory { Purpose::Other } else { Purpose::Staging };
        let desc = AllocationCreateDesc {
            name: label,
            requirements: needs.alignment(needs.alignment.max(ALIGNMENT)),
            location,
            linear: true,
            allocation_scheme: match purpose == Purpose::Other && size >= DEDICATED_BYTES {
                true => AllocationScheme::DedicatedBuffer(buffer),
                false => AllocationScheme::GpuAllocatorManaged,
            },
        };
        let memory = &raw.memory.insert(gpu.allocate(&desc, purpose)?).allocation;
        // SAFETY: the memory meets the buffer's needs, and is bound before the address is asked.
        let address = unsafe {
            let info = vk::BufferDeviceAddressInfo::default().buffer(buffer);
            let bound = device.bind_buffer_memory(buffer, memory.memory(), memory.offset());
            bound.map(|()| device.get_buffer_device_address(&info))
        };
        let address = address.map_err(GpuError::during(format_args!("bind {label}")))?;
        Ok(Self { raw, whole: BufferSlice { buffer, offset: 0, size, address } })
    }

    pub fn whole(&self) -> BufferSlice {
        self.whole
    }

    /// Empty for [`Memory::Device`]. The submission that wrote it must have finished.
    pub fn bytes(&self) -> &[u8] {
        let mapped = self.raw.memory.as_ref().and_then(|memory| memory.allocation.mapped_slice());
        mapped.map_or(&[], |bytes| &bytes[..self.whole.size as usize])
    }

    /// Empty for [`Memory::Device`]. No unfinished submission may be reading what is written.
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        let mapped =
            self.raw.memory.as_mut().and_then(|memory| memory.allocation.mapped_slice_mut());
        mapped.map_or(&mut [], |bytes| &mut bytes[..self.whole.size as usize])
    }
}

/// The two steps from an image to main memory: a quick copy within the device, then one over the bus.
pub struct DownloadBuffer {
    pub(super) device: Buffer,
    pub(super) host: Buffer,
}

impl DownloadBuffer {
    pub(super) fn new(gpu: &Arc<Gpu>, label: &str, size: u64) -> Result<Self, GpuError> {
        let buffer = |memory| Buffer::new(gpu, label, size, memory);
        Ok(Self { device: buffer(Memory::Transferred)?, host: buffer(Memory::Download)? })
    }
}
