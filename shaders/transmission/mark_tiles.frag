// Marks the tiles of the transmission buffer that a visible transmissive fragment will sample.

#include "shared/frame.glsl"
#include "shared/variant.glsl"
#include "shared/tiles.glsl"
#include "surface/material.glsl"
#include "surface/surface.glsl"
#include "lighting/transmission.glsl"

// Or a hidden fragment would run too, for the sake of its writes.
layout(early_fragment_tests) in;

void main() {
    Surface s = read_surface(vec3(1));
    float path_length = volume_thickness(), spread = dispersion_spread();
    vec2 red = refracted_uv(s, material.ior - spread, path_length), blue = refracted_uv(s, material.ior + spread, path_length);
    int top_level = min(int(refracted_level(s)) + 1, textureQueryLevels(stereo_textures[frame.transmission_buffer]) - 1);
    // Its filter reaches one texel, that texel's filter half as far again, and so on down.
    vec2 reach = 2 / vec2(textureSize(stereo_textures[frame.transmission_buffer], top_level).xy);
    TileSpan span = tiles_within(min(red, blue) - reach, max(red, blue) + reach, gl_ViewIndex);

    // Most fragments find their work done, and reading is much cheaper than an atomic.
    TransmissionTiles tiles = frame.transmission_tiles;
    for (uint row = span.first_row; row <= span.last_row; row++) {
        if ((tiles.rows[row] & span.columns) != span.columns) atomicOr(tiles.rows[row], span.columns);
    }
    if (tiles.level_count <= top_level) atomicMax(tiles.level_count, top_level + 1);
}
