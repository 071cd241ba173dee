// Shades a mesh, straight to the display's colours.

// For `shadow.glsl`. It needs only core SPIR-V, and is faster than core GLSL's `textureGrad`.
#extension GL_EXT_texture_shadow_lod : require

#include "shared/frame.glsl"
#include "shared/variant.glsl"
#include "surface/material.glsl"
#include "surface/cutout.glsl"
#include "surface/surface.glsl"
#include "lighting/shading.glsl"
#include "lighting/tone_map.glsl"

layout(location = 0) out vec4 out_color;

void main() {
    if (has(SIZED_POINTS) && distance(gl_PointCoord, vec2(0.5)) > 0.5) demote;
#ifdef CUTOUT
    Cutout passed = cutout();
    if (passed.sample_mask == 0) demote;
    gl_SampleMask[0] = int(passed.sample_mask);
    vec4 base = vec4(passed.color, 1);
#else
    vec4 base = base_color();
    // The two passes overlap a little, so that rounding leaves no fragment out of both.
    if (has(TWO_PASS_ALPHA) && (has(BLENDED) ? base.a > OPAQUE_ALPHA + 0.004 : base.a < OPAQUE_ALPHA)) demote;
#endif
    out_color.a = has(BLENDED) ? clamp(base.a, 0, 1) : 1;
    if (has(UNLIT)) {
        out_color.rgb = base.rgb;
    } else {
        out_color.rgb = to_display(shade(read_surface(base.rgb)));
    }
}
