// One triangle over the whole view, at infinity. It uses each eye's orientation and never its
// position, so the sky has no disparity.

#include "shared/frame.glsl"

layout(location = 0) out vec3 ray;

void main() {
    vec2 ndc = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1;
    ray = frame.eyes[gl_ViewIndex].ray_from_ndc * vec3(ndc, 1);
    gl_Position = vec4(ndc, 0, 1);
}
