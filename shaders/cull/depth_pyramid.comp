// Fills one level of the depth pyramid, for both eyes.

#include "shared/frame.glsl"
#include "shared/dispatch.glsl"
#include "cull/depth_pyramid.glsl"

layout(constant_id = 1) const int SAMPLES = 1;

// Pixels along a cell of the first level, and cells along a cell of the next level up.
const uint BASE = 1 << PYRAMID_BASE_SHIFT, STEP = 1 << PYRAMID_LEVEL_SHIFT;

layout(set = 1, binding = 0) uniform sampler2DMSArray multisampled_textures[];

layout(push_constant) uniform PyramidPush {
    Words pyramid;
    uint depth, level;
};

// Every sample counts: a crack narrower than a pixel still shows what is behind it.
float farthest_sample(ivec3 pixel) {
    if (SAMPLES == 1) return texelFetch(stereo_textures[depth], pixel, 0).r;
    float farthest = 1;
    for (int i = 0; i < SAMPLES; i++) farthest = min(farthest, texelFetch(multisampled_textures[depth], pixel, i).r);
    return farthest;
}

void main() {
    uvec2 grid = grid_size(level);
    uint index = thread_index(), eye = index / (grid.x * grid.y);
    if (eye >= 2) return;
    uvec2 cell = uvec2(index % grid.x, index / grid.x % grid.y);

    uint bits;
    if (level > 0) {
        bits = farthest_in(pyramid, level - 1, eye, cell * STEP, min(cell * STEP + STEP - 1, grid_size(level - 1) - 1));
    } else {
        float farthest = 1;
        // Nothing is farther than infinity, so open sky ends the search.
        for (uint i = 0; i < BASE * BASE && farthest > 0; i++) {
            uvec2 pixel = min(cell * BASE + uvec2(i % BASE, i / BASE), frame.size - 1);
            farthest = min(farthest, farthest_sample(ivec3(pixel, eye)));
        }
        bits = floatBitsToUint(abs(farthest));
    }
    pyramid.at[grid_start(level, 0) + index] = bits;
}
