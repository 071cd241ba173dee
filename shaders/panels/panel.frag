#include "panels/panel.glsl"

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 out_color;

void main() {
    out_color = picture == NONE ? vec4(0) : vec4(texture(textures[picture], uv).rgb, 1);
}
