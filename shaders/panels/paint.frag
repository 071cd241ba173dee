#include "panels/paint.glsl"
#include "shared/srgb.glsl"

layout(location = 0) in vec2 uv;
layout(location = 1) in vec4 color;
layout(location = 0) out vec4 out_color;

void main() {
    vec3 straight = min(color.rgb / max(color.a, 1e-4), 1);
    out_color = vec4(linear_from_srgb(straight), color.a) * texture(textures[image], uv);
}
