// Tints the transmission buffer with the glass that lies behind the nearest glass. It is multiplied
// in, so the order does not matter.

#extension GL_EXT_texture_shadow_lod : require

#include "shared/frame.glsl"
#include "shared/variant.glsl"
#include "surface/material.glsl"
#include "surface/surface.glsl"
#include "lighting/shading.glsl"

layout(location = 0) out vec4 out_color;

void main() {
    vec4 base = base_color();
    LobeWeights weights = lobe_weights(read_surface(base.rgb), volume_thickness());
    float nearest = texelFetch(stereo_textures[frame.nearest_glass], ivec3(gl_FragCoord.xy, gl_ViewIndex), 0).r;
    bool is_cut_out = has(MASKED) && base.a < material.alpha_cutoff;
    if (gl_FragCoord.z > nearest * (1 - 1e-4) || is_cut_out) demote;
    // What it scatters is taken to be as bright as what is behind it.
    out_color = vec4(weights.transmitted + weights.diffuse, 1);
}
