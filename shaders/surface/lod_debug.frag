// An LOD's colour, flat-shaded so that the triangles show.

#include "shared/frame.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) flat in vec3 color;

layout(location = 0) out vec4 out_color;

void main() {
    vec3 across = cross(dFdx(position), dFdy(position));
    vec3 from_eye = normalize(position - frame.eyes[gl_ViewIndex].position);
    // A line or a point has no facet.
    float facing = length(across) > 0 ? abs(dot(normalize(across), from_eye)) : 1;
    out_color = vec4(color * mix(0.25, 1, facing), 1);
}
