//! Calls glslang's C interface.

use std::ffi::{CStr, CString};
use std::sync::Once;

use glslang_sys::*;

/// The part of a pipeline that a shader is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// A vertex shader.
    Vertex,
    /// A fragment shader.
    Fragment,
    /// A compute shader.
    Compute,
}

/// The error is the compiler's log.
pub fn compile(source: String, stage: Stage) -> Result<Vec<u32>, String> {
    static START: Once = Once::new();
    // SAFETY: it has no preconditions.
    START.call_once(|| _ = unsafe { glslang_initialize_process() });
    let (code, limits) = (CString::new(source).map_err(|it| it.to_string())?, limits());
    let input = glslang_input_t {
        language: glslang_source_t::GLSL,
        stage: match stage {
            Stage::Vertex => glslang_stage_t::Vertex,
            Stage::Fragment => glslang_stage_t::Fragment,
            Stage::Compute => glslang_stage_t::Compute,
        },
        client: glslang_client_t::Vulkan,
        client_version: glslang_target_client_version_t::Vulkan1_3,
        target_language: glslang_target_language_t::SPIRV,
        target_language_version: glslang_target_language_version_t::SPIRV1_5,
        code: code.as_ptr(),
        default_version: 460,
        default_profile: glslang_profile_t::None,
        force_default_version_and_profile: 0,
        forward_compatible: 0,
        messages: glslang_messages_t::DEFAULT,
        resource: &limits,
        callbacks: glsl_include_callbacks_t {
            include_system: None,
            include_local: None,
            free_include_result: None,
        },
        callbacks_ctx: std::ptr::null_mut(),
    };
    // SAFETY: `input` and what it points to outlive both objects. Each log and the SPIR-V are copied
    // before their owner is deleted, and the program goes before its shader.
    unsafe {
        let (shader, program) = (glslang_shader_create(&input), glslang_program_create());
        let copy = |log| CStr::from_ptr(log).to_string_lossy().into_owned();
        let result = if glslang_shader_preprocess(shader, &input) == 0
            || glslang_shader_parse(shader, &input) == 0
        {
            Err(copy(glslang_shader_get_info_log(shader)))
        } else {
            glslang_program_add_shader(program, shader);
            if glslang_program_link(
                program,
                glslang_messages_t::SPV_RULES.0 | glslang_messages_t::VULKAN_RULES.0,
            ) == 0
            {
                Err(copy(glslang_program_get_info_log(program)))
            } else {
                glslang_program_SPIRV_generate(program, input.stage);
                let mut words = vec![0; glslang_program_SPIRV_get_size(program)];
                glslang_program_SPIRV_get(program, words.as_mut_ptr());
                Ok(words)
            }
        };
        glslang_program_delete(program);
        glslang_shader_delete(shader);
        result
    }
}

/// The rest are of OpenGL, or of stages that are not offered.
fn limits() -> glslang_resource_t {
    glslang_resource_t {
        max_vertex_attribs: 16,
        max_draw_buffers: 8,
        max_samples: 8,
        max_clip_distances: 8,
        max_cull_distances: 8,
        max_combined_clip_and_cull_distances: 8,
        min_program_texel_offset: -8,
        max_program_texel_offset: 7,
        max_compute_work_group_count_x: 65_535,
        max_compute_work_group_count_y: 65_535,
        max_compute_work_group_count_z: 65_535,
        max_compute_work_group_size_x: 1024,
        max_compute_work_group_size_y: 1024,
        max_compute_work_group_size_z: 64,
        limits: glslang_limits_t {
            non_inductive_for_loops: true,
            while_loops: true,
            do_while_loops: true,
            general_uniform_indexing: true,
            general_attribute_matrix_vector_indexing: true,
            general_varying_indexing: true,
            general_sampler_indexing: true,
            general_variable_indexing: true,
            general_constant_matrix_vector_indexing: true,
        },
        // SAFETY: it holds only integers and flags.
        ..unsafe { std::mem::zeroed() }
    }
}
