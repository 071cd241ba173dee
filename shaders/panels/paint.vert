// Paints a panel's triangles into its picture.

#include "panels/paint.glsl"

layout(location = 0) out vec2 uv;
layout(location = 1) out vec4 color;

void main() {
    PanelVertex vertex = vertices.at[gl_VertexIndex];
    uv = vertex.uv;
    color = unpackUnorm4x8(vertex.color);
    gl_Position = vec4(2 * vertex.position - 1, 0, 1);
}
