// Makes one mip level of the transmission buffer from the level above.

#include "shared/frame.glsl"

layout(push_constant) uniform TilesPush { uint tiles_per_quad, level, source; };

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 out_color;

void main() {
    // The top level's edge is repeated over the part that was not drawn to.
    vec2 last = level == 1 ? frame.transmission_scale - 0.5 / vec2(textureSize(stereo_textures[source], 0).xy) : vec2(1);
    out_color = textureLod(stereo_textures[source], vec3(min(uv, last), gl_ViewIndex), 0);
}
