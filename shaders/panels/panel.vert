// Places a flat or curved panel in the world.

#include "panels/panel.glsl"

layout(location = 0) out vec2 uv;

void main() {
    uvec2 corner = uvec2(0x34, 0x16) >> gl_VertexIndex % 6 & 1;
    uv = vec2(float(gl_VertexIndex / 6 + corner.x) / (radius > 0 ? PANEL_STRIPS : 1), corner.y);
    vec3 point = vec3((uv - 0.5) * size * vec2(1, -1), 0);
    if (radius > 0) point.xz = radius * vec2(sin(point.x / radius), 1 - cos(point.x / radius));
    gl_Position = frame.eyes[gl_ViewIndex].clip_from_relative * (relative_from_panel * vec4(point, 1));
}
