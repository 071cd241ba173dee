// The alpha test for shadow casters (glTF 2.0, section 3.9.4), which lets the sun through cut-outs.

#include "shared/frame.glsl"
#include "shared/variant.glsl"
#include "surface/material.glsl"

void main() {
    if (base_color().a < material.alpha_cutoff) demote;
}
