// Fills one level of the depth pyramid, for both eyes.

#include "frame.glsl"
#include "dispatch.glsl"
#include "pyramid.glsl"

layout(constant_id = 0) const int SAMPLES = 1;

layout(set = 1, binding = 0) uniform sampler2DMSArray multisampled_textures[];

layout(push_constant) uniform Push {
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
        bits = farthest_in(pyramid, level - 1, eye, cell * 4, min(cell * 4 + 3, grid_size(level - 1) - 1));
    } else {
        float farthest = 1;
        // Nothing is farther than infinity, so open sky ends the search.
        for (uint i = 0; i < 64 && farthest > 0; i++) {
            uvec2 pixel = min(cell * 8 + uvec2(i % 8, i / 8), frame.size - 1);
            farthest = min(farthest, farthest_sample(ivec3(pixel, eye)));
        }
        bits = floatBitsToUint(abs(farthest));
    }
    pyramid.at[grid_start(level, 0) + index] = bits;
}
