// The alpha test for shadow casters, which lets the sun through cut-outs.

#include "shared/frame.glsl"
#include "shared/variant.glsl"
#include "surface/material.glsl"
#include "surface/cutout.glsl"

void main() {
    if (has(TWO_PASS_ALPHA) ? base_color().a < OPAQUE_ALPHA : cutout().sample_mask == 0) demote;
}
