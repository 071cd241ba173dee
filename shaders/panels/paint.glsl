#include "shared/frame.glsl"

struct PanelVertex {
    vec2 position, uv;
    uint color;
};
layout(buffer_reference, std430) readonly buffer PanelVertices { PanelVertex at[]; };

layout(push_constant) uniform PaintPush { PanelVertices vertices; uint image; };
