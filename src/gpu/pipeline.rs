use std::path::PathBuf;
use std::sync::Arc;

use ash::vk;

use super::pipeline_cache::PipelineCache;
use super::{Descriptors, Gpu, GpuError, Owned, shader_statistics};

pub struct Pipeline {
    pub(super) raw: Owned<vk::Pipeline>,
    pub(super) point: vk::PipelineBindPoint,
    pub(super) layout: vk::PipelineLayout,
}

impl Pipeline {
    /// Of every compute shader, which gets it as specialisation constant 0.
    pub(super) const WORKGROUP_SIZE: u32 = 64;
}

/// What becomes of a fragment's alpha.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Blend {
    Opaque,
    Over,
    /// It shows as far as what is there is transparent.
    Under,
    /// The colour that is there is multiplied by the fragment's.
    Multiply,
    /// No colour is written.
    NoColor,
}

/// Viewport, scissor, culling, winding and depth bias are set while recording.
pub struct GraphicsDesc<'a> {
    /// Both are SPIR-V.
    pub vertex: &'a [u32],
    pub fragment: Option<&'a [u32]>,
    /// Specialisation constants, numbered from 0.
    pub constants: &'a [u32],
    pub bindings: &'a [vk::VertexInputBindingDescription],
    pub attributes: &'a [vk::VertexInputAttributeDescription],
    pub topology: vk::PrimitiveTopology,
    pub stereo: bool,
    pub samples: u32,
    pub color: Option<vk::Format>,
    pub blend: Blend,
    pub depth: vk::Format,
    pub depth_test: vk::CompareOp,
    pub depth_write: bool,
    /// Clamps depth to the near plane instead of clipping, if the device can.
    pub depth_clamp: bool,
}

/// Makes pipelines, on any thread. It must not outlive its `Descriptors`.
pub struct PipelineFactory {
    gpu: Arc<Gpu>,
    layout: vk::PipelineLayout,
    cache: PipelineCache,
}

impl PipelineFactory {
    /// What is compiled is kept in `cache_folder`, for the next run.
    pub fn new(
        gpu: &Arc<Gpu>,
        descriptors: &Descriptors,
        cache_folder: Option<PathBuf>,
    ) -> Result<Self, GpuError> {
        let cache = PipelineCache::open(gpu, cache_folder)?;
        Ok(Self { gpu: Arc::clone(gpu), layout: descriptors.layout(), cache })
    }

    /// The specialisation constants are numbered from 1.
    pub fn compute(
        &self,
        label: &str,
        shader: &[u32],
        constants: &[u32],
    ) -> Result<Pipeline, GpuError> {
        let constants = &[&[Pipeline::WORKGROUP_SIZE], constants].concat();
        let (module, entries) = (self.module(label, shader)?, entries(constants));
        let special = specialisation(&entries, constants);
        let info = vk::ComputePipelineCreateInfo::default()
            .flags(shader_statistics::flags(&self.gpu))
            .stage(stage(vk::ShaderStageFlags::COMPUTE, &module, &special))
            .layout(self.layout);
        let raw = Owned::new(&self.gpu, label, |device| {
            // SAFETY: `info` borrows all that it points to; a cache may be shared between threads.
            let made =
                unsafe { device.create_compute_pipelines(self.cache.handle(), &[info], None) };
            made.map(|pipelines| pipelines[0]).map_err(|(_, result)| result)
        })?;
        shader_statistics::log(&self.gpu, label, raw.handle());
        Ok(Pipeline { raw, point: vk::PipelineBindPoint::COMPUTE, layout: self.layout })
    }

    pub fn graphics(&self, label: &str, desc: &GraphicsDesc<'_>) -> Result<Pipeline, GpuError> {
        use vk::{BlendFactor as Factor, ColorComponentFlags as Channel, DynamicState as Dynamic};
        let vertex = self.module(label, desc.vertex)?;
        let fragment = desc.fragment.map(|shader| self.module(label, shader)).transpose()?;
        let entries = entries(desc.constants);
        let special = specialisation(&entries, desc.constants);
        let mut stages = vec![stage(vk::ShaderStageFlags::VERTEX, &vertex, &special)];
        stages
            .extend(fragment.iter().map(|it| stage(vk::ShaderStageFlags::FRAGMENT, it, &special)));

        let input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(desc.bindings)
            .vertex_attribute_descriptions(desc.attributes);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(desc.topology);
        let viewport =
            vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let raster = vk::PipelineRasterizationStateCreateInfo::default()
            .line_width(1.0)
            .depth_clamp_enable(desc.depth_clamp && self.gpu.capabilities.depth_clamp);
        let multisample = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::from_raw(desc.samples));
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(true)
            .depth_write_enable(desc.depth_write)
            .depth_compare_op(desc.depth_test);
        let (source, target) = match desc.blend {
            Blend::Multiply => (Factor::ZERO, Factor::SRC_COLOR),
            Blend::Under => (Factor::ONE_MINUS_DST_ALPHA, Factor::ONE),
            _ => (Factor::SRC_ALPHA, Factor::ONE_MINUS_SRC_ALPHA),
        };
        let attachment = desc.color.map(|_| {
            vk::PipelineColorBlendAttachmentState::default()
                .color_write_mask(if desc.blend == Blend::NoColor {
                    Channel::empty()
                } else {
                    Channel::RGBA
                })
                .blend_enable(matches!(desc.blend, Blend::Over | Blend::Under | Blend::Multiply))
                .src_color_blend_factor(source)
                .dst_color_blend_factor(target)
                .src_alpha_blend_factor(Factor::ONE)
                .dst_alpha_blend_factor(Factor::ONE_MINUS_SRC_ALPHA)
        });
        let blend =
            vk::PipelineColorBlendStateCreateInfo::default().attachments(attachment.as_slice());
        let dynamic = [
            Dynamic::VIEWPORT,
            Dynamic::SCISSOR,
            Dynamic::CULL_MODE,
            Dynamic::FRONT_FACE,
            Dynamic::DEPTH_BIAS_ENABLE,
            Dynamic::DEPTH_BIAS,
        ];
        let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&dynamic);
        let mut rendering = vk::PipelineRenderingCreateInfo::default()
            .view_mask(if desc.stereo { 0b11 } else { 0 })
            .color_attachment_formats(desc.color.as_slice())
            .depth_attachment_format(desc.depth);
        let info = vk::GraphicsPipelineCreateInfo::default()
            .flags(shader_statistics::flags(&self.gpu))
            .stages(&stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&raster)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(self.layout)
            .push_next(&mut rendering);
        let raw = Owned::new(&self.gpu, label, |device| {
            // SAFETY: `info` borrows all that it points to; a cache may be shared between threads.
            let made =
                unsafe { device.create_graphics_pipelines(self.cache.handle(), &[info], None) };
            made.map(|pipelines| pipelines[0]).map_err(|(_, result)| result)
        })?;
        shader_statistics::log(&self.gpu, label, raw.handle());
        Ok(Pipeline { raw, point: vk::PipelineBindPoint::GRAPHICS, layout: self.layout })
    }

    fn module(&self, label: &str, shader: &[u32]) -> Result<Owned<vk::ShaderModule>, GpuError> {
        let info = vk::ShaderModuleCreateInfo::default().code(shader);
        // SAFETY: the code is what glslang compiled.
        Owned::new(&self.gpu, label, |device| unsafe { device.create_shader_module(&info, None) })
    }
}

fn entries(constants: &[u32]) -> Vec<vk::SpecializationMapEntry> {
    let entry = |id| vk::SpecializationMapEntry { constant_id: id, offset: id * 4, size: 4 };
    (0..constants.len() as u32).map(entry).collect()
}

fn specialisation<'a>(
    entries: &'a [vk::SpecializationMapEntry],
    constants: &'a [u32],
) -> vk::SpecializationInfo<'a> {
    vk::SpecializationInfo::default().map_entries(entries).data(bytemuck::cast_slice(constants))
}

fn stage<'a>(
    stage: vk::ShaderStageFlags,
    module: &Owned<vk::ShaderModule>,
    special: &'a vk::SpecializationInfo<'a>,
) -> vk::PipelineShaderStageCreateInfo<'a> {
    vk::PipelineShaderStageCreateInfo::default()
        .stage(stage)
        .module(module.handle())
        .name(c"main")
        .specialization_info(special)
}
