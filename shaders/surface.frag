// Shades a mesh, straight to the display's colours.

// For `shadow.glsl`. It only spells what core SPIR-V has; GLSL's own way, by gradients, is slower.
#extension GL_EXT_texture_shadow_lod : require

#include "frame.glsl"
#include "variant.glsl"
#include "maps.glsl"
#include "surface.glsl"
#include "shading.glsl"
#include "tone_map.glsl"

layout(location = 0) out vec4 out_color;

// With MSAA the cut is a ramp one pixel wide, which becomes coverage, so its edge does not crawl.
float coverage(float alpha) {
    float above = alpha - material.alpha_cutoff, width = fwidth(alpha);
    float covered = SAMPLES > 1 && width > 1e-4 ? clamp(above / width + 0.5, 0, 1) : step(0, above);
    if (covered == 0) demote;
    return covered;
}

void main() {
    vec4 base = base_color();
    out_color.a = has(BLENDED) ? clamp(base.a, 0, 1) : has(MASKED) ? coverage(base.a) : 1;
    if (has(UNLIT)) {
        out_color.rgb = base.rgb;
    } else {
        out_color.rgb = finish(shade(read_surface(base.rgb)));
    }
}
