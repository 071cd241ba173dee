// Shades a mesh, straight to the display's colours.

// For `shadow.glsl`. It needs only core SPIR-V, and is faster than core GLSL's `textureGrad`.
#extension GL_EXT_texture_shadow_lod : require

#include "shared/frame.glsl"
#include "shared/variant.glsl"
#include "surface/material.glsl"
#include "surface/surface.glsl"
#include "lighting/shading.glsl"
#include "lighting/tone_map.glsl"

layout(location = 0) out vec4 out_color;

// The alpha test of glTF 2.0, section 3.9.4. With MSAA it is a ramp one pixel wide, so that the
// edge does not crawl (Golus 2017, "Anti-aliased Alpha Test: The Esoteric Alpha To Coverage").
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
        out_color.rgb = to_display(shade(read_surface(base.rgb)));
    }
}
