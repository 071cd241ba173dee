// For the mirror's outside view: places a vertex, and passes on the level of detail that culling
// marked its instance with.

#include "frame.glsl"

// Each level's sRGB colour.
layout(push_constant) uniform Push { uint colors[8]; };

layout(location = 0) in vec3 position;
layout(location = 6) in uint marked_index;

layout(location = 0) out vec3 out_position;
layout(location = 1) flat out vec3 out_color;

void main() {
    Object object = frame.objects.at[marked_index & (1u << 29) - 1];
    out_position = linear_part(object) * position + relative_origin(object);
    gl_Position = frame.eyes[gl_ViewIndex].clip_from_relative * vec4(out_position, 1);
    gl_PointSize = 1;
    out_color = pow(unpackUnorm4x8(colors[marked_index >> 29]).rgb, vec3(2.2));
}
