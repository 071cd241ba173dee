// Writes the near plane's depth over a ring of directions about the fovea, so that it is not shaded.

#include "shared/frame.glsl"

void main() {
    uvec2 corner = uvec2(0x32, 0x2c) >> gl_VertexIndex % 6 & 1;
    float around = 2 * PI * ((gl_VertexIndex / 6 + corner.x) % FOVEA_SIDES) / FOVEA_SIDES, away = frame.fovea_mask[corner.y];
    vec3 axis = frame.fovea_direction, across = normalize(cross(axis, abs(axis.y) < 0.7 ? vec3(0, 1, 0) : vec3(1, 0, 0)));
    vec3 direction = cos(away) * axis + sin(away) * (cos(around) * across + sin(around) * cross(axis, across));
    gl_Position = (frame.eyes[gl_ViewIndex].clip_from_relative * vec4(direction, 0)).xyww;
}
