// What `VulkanPass::clip_from_relative` points to. It needs GL_EXT_buffer_reference and GL_EXT_multiview.
// Pass that address in a push constant of this type.
layout(buffer_reference, std430) readonly buffer Eyes { mat4 clip_from_relative[2]; };

// The position is relative to `VulkanPass::origin`.
vec4 clip_position(Eyes eyes, vec3 position) {
    return eyes.clip_from_relative[gl_ViewIndex] * vec4(position, 1);
}
