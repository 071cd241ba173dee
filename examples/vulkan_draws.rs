//! Records a custom Vulkan draw into the multiview pass: a triangle, behind the scene's ball.

use vergence::ash::prelude::VkResult;
use vergence::ash::{self, vk};
use vergence::glam::{DVec3, Vec3};
use vergence::scene::{Material, Mesh, MeshData, Transform};
use vergence::shader::{Stage, compile_glsl};
use vergence::{App, Error, Settings, VulkanHandles, VulkanPass};

const CENTER: DVec3 = DVec3::new(0.0, 1.6, -1.5);

fn main() -> Result<(), Error> {
    vergence::init_logger();
    let mut app = App::new(Settings::default())?;
    let (ball, place) = (Mesh::new(MeshData::sphere(0.08, 32))?, CENTER + DVec3::Z * 0.1);
    app.scene_mut().add_mesh(Transform::at(place), ball, Material::new(Vec3::Y, 0.0, 0.6));
    let spirv = [
        compile_glsl("triangle.vert", include_str!("shaders/triangle.vert"), Stage::Vertex)?,
        compile_glsl("triangle.frag", include_str!("shaders/triangle.frag"), Stage::Fragment)?,
    ];
    // This runs again for each new device. The old triangle has been dropped by then.
    app.extend_vulkan(move |handles| {
        println!("making a pipeline for {:?}", handles.color_format);
        let triangle = Triangle::new(handles, &spirv).map_err(Error::program)?;
        Ok(move |pass: &VulkanPass| {
            triangle.draw(pass);
            Ok(())
        })
    });
    app.run(|_| Ok(()))
}

struct Triangle {
    device: ash::Device,
    shaders: [vk::ShaderModule; 2],
    layout: vk::PipelineLayout,
    pipeline: vk::Pipeline,
}

impl Triangle {
    fn new(handles: &VulkanHandles, spirv: &[Vec<u32>; 2]) -> VkResult<Self> {
        let (device, (shaders, layout, pipeline)) = (&handles.device, Default::default());
        let mut new = Self { device: device.clone(), shaders, layout, pipeline };
        for (module, code) in new.shaders.iter_mut().zip(spirv) {
            let info = vk::ShaderModuleCreateInfo::default().code(code);
            // SAFETY: the code is what glslang compiled.
            *module = unsafe { device.create_shader_module(&info, None) }?;
        }
        let push =
            [vk::PushConstantRange::default().stage_flags(vk::ShaderStageFlags::VERTEX).size(24)];
        let info = vk::PipelineLayoutCreateInfo::default().push_constant_ranges(&push);
        // SAFETY: `info` borrows all that it points to.
        new.layout = unsafe { device.create_pipeline_layout(&info, None) }?;
        new.pipeline = new.make_pipeline(handles)?;
        Ok(new)
    }

    fn make_pipeline(&self, handles: &VulkanHandles) -> VkResult<vk::Pipeline> {
        let kinds = [vk::ShaderStageFlags::VERTEX, vk::ShaderStageFlags::FRAGMENT];
        let stage = vk::PipelineShaderStageCreateInfo::default().name(c"main");
        let stages = [0, 1].map(|i| stage.stage(kinds[i]).module(self.shaders[i]));
        let input = vk::PipelineVertexInputStateCreateInfo::default();
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
        let viewport =
            vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let raster = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
        let write = [vk::PipelineColorBlendAttachmentState::default()
            .color_write_mask(vk::ColorComponentFlags::RGBA)];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&write);

        // These four must be compatible with the pass.
        let multisample = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(handles.samples);
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(true)
            .depth_write_enable(true)
            .depth_compare_op(vk::CompareOp::GREATER_OR_EQUAL);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default()
            .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
        let mut rendering = vk::PipelineRenderingCreateInfo::default()
            .view_mask(0b11)
            .color_attachment_formats(std::slice::from_ref(&handles.color_format))
            .depth_attachment_format(handles.depth_format);

        let info = vk::GraphicsPipelineCreateInfo::default()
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
        // SAFETY: `info` borrows all that it points to.
        let made =
            unsafe { self.device.create_graphics_pipelines(Default::default(), &[info], None) };
        made.map(|pipelines| pipelines[0]).map_err(|(_, result)| result)
    }

    fn draw(&self, pass: &VulkanPass) {
        let center = (CENTER - pass.origin).as_vec3().extend(1.0).to_array().map(f32::to_ne_bytes);
        let (center, eyes) = (center.as_flattened(), pass.clip_from_relative.to_ne_bytes());
        let (device, commands, vertex) =
            (&self.device, pass.commands, vk::ShaderStageFlags::VERTEX);
        // SAFETY: the buffer is recording, in a pass that the pipeline was made for.
        unsafe {
            device.cmd_bind_pipeline(commands, vk::PipelineBindPoint::GRAPHICS, self.pipeline);
            device.cmd_push_constants(commands, self.layout, vertex, 0, center);
            device.cmd_push_constants(commands, self.layout, vertex, 16, &eyes);
            device.cmd_draw(commands, 3, 1, 0, 0);
        }
    }
}

impl Drop for Triangle {
    fn drop(&mut self) {
        // SAFETY: Vergence drops the closure while the device is there and idle.
        unsafe {
            self.device.destroy_pipeline(self.pipeline, None);
            self.device.destroy_pipeline_layout(self.layout, None);
            self.shaders.iter().for_each(|&it| self.device.destroy_shader_module(it, None));
        }
    }
}
