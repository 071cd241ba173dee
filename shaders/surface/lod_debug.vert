// The LOD debug view: transforms a vertex, and passes on its LOD's colour.

#include "shared/frame.glsl"

// Each LOD's sRGB colour.
layout(push_constant) uniform LodDebugPush { uint colors[MAX_LODS]; };

layout(location = LOCATION_POSITION) in vec3 position;
layout(location = LOCATION_OBJECT) in uint object_index;
layout(location = LOCATION_LOD) in uint lod;

layout(location = 0) out vec3 out_position;
layout(location = 1) flat out vec3 out_color;

void main() {
    Object object = frame.objects.at[object_index];
    out_position = linear_part(object) * position + relative_origin(object);
    gl_Position = frame.eyes[gl_ViewIndex].clip_from_relative * vec4(out_position, 1);
    gl_PointSize = 1;
    out_color = pow(unpackUnorm4x8(colors[lod]).rgb, vec3(2.2));
}
