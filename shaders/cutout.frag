// Lets the sun through the holes of an alpha-masked surface.

#include "frame.glsl"
#include "variant.glsl"
#include "maps.glsl"

void main() {
    if (base_color().a < material.alpha_cutoff) demote;
}
