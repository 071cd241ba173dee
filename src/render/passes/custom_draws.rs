//! A program's own draws in the forward pass.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use ash::vk;
use glam::{DVec3, Mat4};

use crate::camera::{StereoPair, View};
use crate::gpu::{Buffer, Commands, FRAMES_IN_FLIGHT, Gpu, GpuError, Memory};
use crate::render::RenderOptions;
use crate::render::material::DEPTH_FORMAT;

/// The Vulkan 1.3 device that Vergence is using, and what a pipeline for its pass must match.
///
/// The pass uses dynamic rendering, with one colour attachment and a view mask of `0b11`: view 0
/// is the left eye. Depth is reversed, 1 at the near plane and 0 at infinity, so compare with
/// `GREATER_OR_EQUAL`. Make the viewport and scissor dynamic, and leave them as they are set.
#[derive(Clone)]
#[non_exhaustive]
pub struct VulkanHandles {
    /// The instance.
    pub instance: ash::Instance,
    /// The GPU.
    pub physical_device: vk::PhysicalDevice,
    /// Multiview, dynamic rendering and buffer device addresses are enabled on it.
    pub device: ash::Device,
    /// Queue 0 of this family is the only queue. Use it only on the thread that steps the app.
    pub queue_family: u32,
    /// Write linear colour to it, as it is to be displayed: no tone mapping follows.
    pub color_format: vk::Format,
    /// The depth attachment's format.
    pub depth_format: vk::Format,
    /// Of both attachments.
    pub samples: vk::SampleCountFlags,
    /// How many passes can be in flight at once: see [`VulkanPass::slot`].
    #[doc(alias = "frames_in_flight")]
    pub slots: usize,
}

impl fmt::Debug for VulkanHandles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("VulkanHandles")
            .field("device", &self.device.handle())
            .field("color_format", &self.color_format)
            .field("samples", &self.samples)
            .finish_non_exhaustive()
    }
}

/// One frame's multiview pass, after the opaque scene and the sky, and before what is blended.
///
/// With foveation a frame has two, each with its own matrices, size and slot: the whole view, and
/// then an [inset](Self::is_inset). Draw the same things in both.
#[derive(Clone, Debug)]
#[doc(alias = "custom draw")]
#[non_exhaustive]
pub struct VulkanPass {
    /// Recording, and inside the pass unless the hook was added for before it.
    pub commands: vk::CommandBuffer,
    /// The address of two column-major `mat4`, the left eye's first, that take a position relative
    /// to `origin` to clip space. They are written just before the frame is submitted, from a
    /// fresher pose than `eyes`: draw with these, or what you draw will swim against the scene.
    pub clip_from_relative: vk::DeviceAddress,
    /// A point near the eyes, in world space. Subtract it from positions while they are `f64`.
    pub origin: DVec3,
    /// Left and right in world space, as known so far: good for culling and sorting.
    pub eyes: [View; 2],
    /// Pixels drawn for each eye. It can change from frame to frame.
    pub size: [u32; 2],
    /// Below [`VulkanHandles::slots`]. The GPU has finished the last frame that had this slot, so
    /// whatever you keep for each slot can be overwritten.
    pub slot: usize,
    /// Whether this is the frame's second pass. Skip there whatever you do once in each frame.
    pub is_inset: bool,
}

impl VulkanPass {
    /// GLSL that declares what [`clip_from_relative`](Self::clip_from_relative) points to, as `Eyes`, and
    /// `vec4 clip_position(Eyes eyes, vec3 position)`.
    pub const GLSL: &str = include_str!("../../../shaders/vergence/eyes.glsl");
}

pub struct CustomDraw {
    pub record: Box<dyn FnMut(&VulkanPass)>,
    pub is_before_pass: bool,
}

pub struct CustomDraws {
    gpu: Arc<Gpu>,
    pub handles: VulkanHandles,
    /// A view shares them with its inset.
    pub draws: Rc<RefCell<Vec<CustomDraw>>>,
    is_inset: bool,
    /// One for each slot, once there is a draw.
    matrices: Vec<Buffer>,
}

impl CustomDraws {
    pub fn new(gpu: &Arc<Gpu>, options: &RenderOptions) -> Self {
        let (instance, device) = gpu.functions();
        let handles = VulkanHandles {
            instance: instance.clone(),
            physical_device: gpu.handles().1,
            device: device.clone(),
            queue_family: gpu.capabilities.queue_family,
            color_format: options.format,
            depth_format: DEPTH_FORMAT,
            samples: vk::SampleCountFlags::from_raw(options.samples),
            slots: FRAMES_IN_FLIGHT,
        };
        Self {
            gpu: Arc::clone(gpu),
            handles,
            draws: Rc::default(),
            is_inset: false,
            matrices: Vec::new(),
        }
    }

    pub fn for_inset(&self) -> Self {
        let (gpu, handles, draws) =
            (Arc::clone(&self.gpu), self.handles.clone(), Rc::clone(&self.draws));
        Self { gpu, handles, draws, is_inset: true, matrices: Vec::new() }
    }

    /// `None` if there are no custom draws.
    pub fn pass(
        &mut self,
        commands: &Commands<'_>,
        origin: DVec3,
        eyes: StereoPair,
        size: [u32; 2],
    ) -> Result<Option<VulkanPass>, GpuError> {
        while !self.draws.borrow().is_empty() && self.matrices.len() < FRAMES_IN_FLIGHT {
            let bytes = size_of::<[Mat4; 2]>() as u64;
            self.matrices.push(Buffer::new(&self.gpu, "eye matrices", bytes, Memory::Upload)?);
        }
        let slot = commands.slot;
        Ok(self.matrices.get(slot).map(|matrices| VulkanPass {
            commands: commands.handle(),
            clip_from_relative: matrices.whole().address_for_draws(),
            origin,
            eyes,
            size,
            slot: slot + if self.is_inset { FRAMES_IN_FLIGHT } else { 0 },
            is_inset: self.is_inset,
        }))
    }

    pub fn record(&self, pass: &VulkanPass, is_before_pass: bool) {
        let mut draws = self.draws.borrow_mut();
        draws
            .iter_mut()
            .filter(|it| it.is_before_pass == is_before_pass)
            .for_each(|draw| (draw.record)(pass));
    }

    pub fn write_matrices(&mut self, slot: usize, clip_from_relative: [Mat4; 2]) {
        if let Some(buffer) = self.matrices.get_mut(slot) {
            let bytes = bytemuck::bytes_of(&clip_from_relative);
            buffer.bytes_mut()[..bytes.len()].copy_from_slice(bytes);
        }
    }
}

impl Drop for CustomDraws {
    /// The draws destroy their objects at once, so the GPU must be done with them.
    fn drop(&mut self) {
        if Rc::strong_count(&self.draws) == 1 && !self.draws.borrow().is_empty() {
            self.gpu.wait_idle();
        }
    }
}
