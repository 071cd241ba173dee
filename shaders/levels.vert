// For the mirror's outside view: places a vertex, and passes on its level of detail.

#include "frame.glsl"

// Each level's sRGB colour.
layout(push_constant) uniform Push { uint colors[8]; };

layout(location = 0) in vec3 position;
layout(location = 6) in uint object_index;
layout(location = 7) in uint level;

layout(location = 0) out vec3 out_position;
layout(location = 1) flat out vec3 out_color;

void main() {
    Object object = frame.objects.at[object_index];
    out_position = linear_part(object) * position + relative_origin(object);
    gl_Position = frame.eyes[gl_ViewIndex].clip_from_relative * vec4(out_position, 1);
    gl_PointSize = 1;
    out_color = pow(unpackUnorm4x8(colors[level]).rgb, vec3(2.2));
}
