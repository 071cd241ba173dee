// One triangle, for both eyes.

#include "vergence/eyes.glsl"

layout(push_constant) uniform Push {
    // Relative to the pass's origin.
    vec4 center;
    Eyes eyes;
};

const vec2 CORNERS[3] = vec2[](vec2(-0.4, -0.2), vec2(0.4, -0.2), vec2(0, 0.4));

void main() {
    vec3 position = center.xyz + vec3(CORNERS[gl_VertexIndex], 0);
    gl_Position = clip_position(eyes, position);
}
