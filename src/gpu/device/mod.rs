//! The device, its `memory` and its deletion queue. `creation` makes it, and `debug` logs for it.

mod creation;
mod debug;
mod memory;
mod retired;

use std::collections::VecDeque;
use std::ffi::CString;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;
use parking_lot::Mutex;

use super::GpuError;
use super::capabilities::Capabilities;
use creation::Instance;
pub use creation::{DeviceFactory, SystemVulkan};
use memory::Allocators;
pub use memory::Purpose;
pub(super) use memory::{Allocated, DEDICATED_BYTES};
pub(super) use retired::Retired;

/// One Vulkan device, its queues and its memory.
///
/// An OpenXR runtime uses the graphics queue during its frame calls, so only the thread that makes those
/// calls submits or waits for idle. Other threads may make and drop objects.
pub struct Gpu {
    pub capabilities: Capabilities,
    pub(super) queue: vk::Queue,
    /// Null if there is none.
    pub(super) transfer_queue: Mutex<vk::Queue>,
    pub(super) indirect_count: Option<ash::khr::draw_indirect_count::Device>,
    pub(super) debug_utils: Option<ash::ext::debug_utils::Device>,
    /// Submissions are numbered from 1.
    submitted: AtomicU64,
    finished: AtomicU64,
    /// The deletion queue: each object with the last submission that can use it.
    retired: Mutex<VecDeque<(u64, Retired)>>,
    /// Held while objects are destroyed, which must not keep others from being retired.
    destroying: Mutex<()>,
    physical: vk::PhysicalDevice,
    // The order of these three is the order in which they must go.
    allocators: Allocators,
    device: Device,
    instance: Instance,
}

struct Device(ash::Device);

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: every child holds the `Gpu`, so all were retired, and `Gpu::drop` destroyed them.
        unsafe { self.0.destroy_device(None) };
    }
}

impl Gpu {
    /// # Safety
    ///
    /// `handle` is a new device of `physical`, with a queue in each of `capabilities`'s families.
    unsafe fn adopt(
        instance: Instance,
        physical: vk::PhysicalDevice,
        handle: vk::Device,
        capabilities: Capabilities,
    ) -> Result<Self, GpuError> {
        // SAFETY: the caller vouches for the device.
        let device = Device(unsafe { ash::Device::load(instance.raw.fp_v1_0(), handle) });
        let allocators = Allocators::new(&instance.raw, &device.0, physical)?;
        // SAFETY: the caller vouches for the queues.
        let queue_of = |family| unsafe { device.0.get_device_queue(family, 0) };
        let gpu = Self {
            queue: queue_of(capabilities.queue_family),
            transfer_queue: capabilities.transfer_family.map(queue_of).unwrap_or_default().into(),
            indirect_count: (capabilities.draw_indirect_count)
                .then(|| ash::khr::draw_indirect_count::Device::new(&instance.raw, &device.0)),
            debug_utils: (instance.messenger.as_ref())
                .map(|_| ash::ext::debug_utils::Device::new(&instance.raw, &device.0)),
            capabilities,
            submitted: AtomicU64::new(0),
            finished: AtomicU64::new(0),
            retired: Mutex::default(),
            destroying: Mutex::default(),
            physical,
            allocators,
            device,
            instance,
        };
        gpu.label(handle, "Vergence");
        gpu.label(gpu.queue, "the queue");
        if gpu.capabilities.transfer_family.is_some() {
            gpu.label(*gpu.transfer_queue.lock(), "the transfer queue");
        }
        log::debug!("Vulkan device: {}; tools: {:?}", gpu.capabilities.name, gpu.tools());
        Ok(gpu)
    }

    pub(super) fn raw(&self) -> &ash::Device {
        &self.device.0
    }

    /// For a program's own Vulkan calls.
    pub fn functions(&self) -> (&ash::Instance, &ash::Device) {
        (&self.instance.raw, self.raw())
    }

    pub fn handles(&self) -> (vk::Instance, vk::PhysicalDevice, vk::Device) {
        (self.instance.raw.handle(), self.physical, self.raw().handle())
    }

    /// The layers and debuggers that are watching.
    fn tools(&self) -> Vec<String> {
        let instance = &self.instance.raw;
        // SAFETY: the device has Vulkan 1.3, and the list is as long as Vulkan says.
        let tools = unsafe {
            let count = instance.get_physical_device_tool_properties_len(self.physical);
            let mut tools = vec![Default::default(); count.unwrap_or(0)];
            instance.get_physical_device_tool_properties(self.physical, &mut tools).map(|()| tools)
        };
        let names = tools.iter().flatten().filter_map(|tool| tool.name_as_c_str().ok());
        names.map(|name| name.to_string_lossy().into_owned()).collect()
    }

    /// Names an object for validation messages and GPU debuggers.
    pub(super) fn label(&self, handle: impl vk::Handle, label: &str) {
        let (Some(utils), Ok(name)) = (&self.debug_utils, CString::new(label)) else { return };
        let info =
            vk::DebugUtilsObjectNameInfoEXT::default().object_handle(handle).object_name(&name);
        // SAFETY: the object is this device's, and no other thread is using it.
        let _unnamed = unsafe { utils.set_debug_utils_object_name(&info) };
    }

    /// The number of the submission that is being recorded.
    pub fn recording(&self) -> u64 {
        self.submitted.load(Ordering::Acquire) + 1
    }

    /// Whether the GPU is known to be done with a submission. It never asks the GPU.
    pub fn has_finished(&self, submission: u64) -> bool {
        submission <= self.finished.load(Ordering::Acquire)
    }

    pub(super) fn note_submitted(&self) -> u64 {
        self.submitted.fetch_add(1, Ordering::AcqRel) + 1
    }

    /// Says whether that leaves anything to destroy.
    pub(super) fn note_finished(&self, submission: u64) -> bool {
        self.finished.fetch_max(submission, Ordering::AcqRel);
        self.retired.lock().front().is_some_and(|(last_use, _)| *last_use <= submission)
    }

    pub(super) fn retire(&self, object: Retired) {
        object.memory.iter().for_each(|memory| self.allocators.note_dropped(memory));
        self.retired.lock().push_back((self.recording(), object));
    }

    /// Waits for the GPU and destroys all that was dropped. For teardown: nothing that is half
    /// recorded may be submitted afterwards.
    pub fn wait_idle(&self) {
        let transfer_queue = self.transfer_queue.lock();
        // SAFETY: only the thread that submits frames calls this, and the other queue is locked.
        // A lost device counts as idle.
        let _lost = unsafe { self.raw().device_wait_idle() };
        drop(transfer_queue);
        self.destroy_retired(u64::MAX);
    }

    pub(super) fn destroy_retired(&self, finished: u64) {
        let _destroying = self.destroying.lock();
        let next = || self.retired.lock().pop_front_if(|(last_use, _)| *last_use <= finished);
        while let Some((_, object)) = next() {
            // SAFETY: its owner is gone, and the GPU has finished every submission that used it.
            let memory = unsafe { object.destroy(self.raw()) };
            memory.into_iter().for_each(|memory| self.allocators.free(memory));
        }
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        self.wait_idle();
    }
}
