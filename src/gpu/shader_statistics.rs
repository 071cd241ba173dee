//! Logs what the driver's compiler made of each shader, when this module logs at trace level.

use ash::vk::{self, PipelineExecutableStatisticFormatKHR as Format};

use super::Gpu;

/// What a pipeline must be created with.
pub(super) fn flags(gpu: &Gpu) -> vk::PipelineCreateFlags {
    let wanted = gpu.capabilities.shader_statistics;
    if wanted { vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR } else { Default::default() }
}

/// One line for each shader: `label | stages | name=value | name=value…`.
pub(super) fn log(gpu: &Gpu, label: &str, pipeline: vk::Pipeline) {
    if !gpu.capabilities.shader_statistics {
        return;
    }
    let (instance, device) = gpu.functions();
    let extension = ash::khr::pipeline_executable_properties::Device::new(instance, device);
    let info = vk::PipelineInfoKHR::default().pipeline(pipeline);
    // SAFETY: the extension is enabled, and the pipeline is alive.
    let shaders = unsafe { extension.get_pipeline_executable_properties(&info) };
    for (index, shader) in (0..).zip(shaders.unwrap_or_default()) {
        let info =
            vk::PipelineExecutableInfoKHR::default().pipeline(pipeline).executable_index(index);
        // SAFETY: the pipeline was made with `flags`, and has this executable.
        let statistics = unsafe { extension.get_pipeline_executable_statistics(&info) };
        let counts =
            statistics.iter().flatten().filter(|it| it.format == Format::UINT64).map(|it| {
                // SAFETY: the format says which member of the union is set.
                let value = unsafe { it.value.u64 };
                format!(" | {}={value}", it.name_as_c_str().unwrap_or_default().to_string_lossy())
            });
        log::trace!("{label} | {:?}{}", shader.stages, counts.collect::<String>());
    }
}
