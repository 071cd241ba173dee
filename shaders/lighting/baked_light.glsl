// Reads the baked light: the bounced light at a point, and the lamps that reach it.
// `src/bake/light/volume.rs` writes what this reads.

#include "shared/octahedral.glsl"

struct BakedLight {
    // From 0 to 1: how far it takes the place of the environment's light.
    float weight;
    // Irradiance over pi is (normal, 1) times this.
    mat3x4 channels;
    // The share of the sky that can be seen from here.
    float openness;
    uint lamp_list;
    // Zero where the sun is known not to reach.
    float sun;
};

// The finaliser of MurmurHash3.
uint mix_bits(uint bits) {
    bits = (bits ^ bits >> 16) * 0x85ebca6bu;
    bits = (bits ^ bits >> 13) * 0xc2b2ae35u;
    return bits ^ bits >> 16;
}

// The link to a cell's first split or its only region, or NONE.
uint find_cell(ivec3 cell, uint level) {
    uvec3 a = uvec3(cell) * uvec3(0x8da6b343u, 0xd8163841u, 0xcb1ab31fu), b = uvec3(cell) * uvec3(0x9e3779b1u, 0x7feb352du, 0x846ca68bu);
    uint slot = mix_bits(a.x + a.y + a.z + level), check = (b.x + b.y + b.z + level) << 1 | 1;
    uvec2 entry;
    do entry = frame.light_slots.at[slot++ & frame.light_slot_mask];
    while (entry.x != check && entry.x != 0);
    return entry.x == 0 ? NONE : entry.y;
}

// Trilinear, from a region's two faces that start at this texel of the atlas.
vec4 interpolate_corners(vec2 texel, float depth) {
    vec4 near_face = textureLod(textures[frame.light_atlas], texel * frame.light_atlas_texel, 0);
    return mix(near_face, textureLod(textures[frame.light_atlas], (texel + vec2(2, 0)) * frame.light_atlas_texel, 0), depth);
}

float interpolate_openness(uint nibbles, vec3 within) {
    vec4 edges = mix(vec4(uvec4(nibbles) >> uvec4(0, 4, 8, 12) & 15), vec4(uvec4(nibbles) >> uvec4(16, 20, 24, 28) & 15), within.z);
    vec2 ends = mix(edges.xy, edges.zw, within.y);
    float root = mix(ends.x, ends.y, within.x) / 15;
    return root * root;
}

BakedLight read_baked_light(vec3 normal, vec3 view) {
    BakedLight baked = BakedLight(0, mat3x4(0), 1, frame.outside_lamp_list, 1);
    if (!has(BAKED_LIGHT)) return baked;
    mat2x3 slope = mat2x3(dFdx(from_eye), dFdy(from_eye));
    float pixel_size = max_of(abs(slope[0]) + abs(slope[1]));
    vec3 at = position + slope * centroid_offset() + frame.volume_offset;
    vec4 radius = vec4(length(at));
    uint scale = uint(dot(step(frame.light_radii[0], radius) + step(frame.light_radii[1], radius), vec4(1)));
    float inverse_size = frame.inverse_cell_size * exp2(-log2(float(LIGHT_LEVEL_SCALE)) * scale);
    at = at * inverse_size + normal * LIGHT_LIFT;

    // With MSAA that point may still be hidden beyond a wall. A step towards the eye brings it back.
    float step_length = min((SAMPLES > 1 ? 2 : 0.1) * pixel_size * inverse_size, 1.5);
    vec3 step_back = view * step_length, cell = floor(at);
    // A baked surface has cells of its own. Failing those, ever larger cells of air are tried.
    uint link = NONE;
    if ((material_index & UNBAKED) == 0 && frame.light_scales > 0) {
        // A cell knows only the walls that cross it, and the step may end in the next one.
        vec3 stepped = floor(at + (view - normal * dot(view, normal)) * min(step_length, 0.5));
        link = find_cell(ivec3(stepped), 2 * scale);
        if (link != NONE) cell = stepped;
        else link = find_cell(ivec3(cell), 2 * scale);
    }
    while (link == NONE && ++scale < frame.light_scales) {
        at /= LIGHT_LEVEL_SCALE;
        cell = floor(at);
        step_back = vec3(0);
        link = find_cell(ivec3(cell), 2 * scale + 1);
    }
    if (link == NONE) return baked;

    // A sampler's 8 bits of subtexel precision must not round it into the next region's texels.
    vec3 within = clamp(at - cell, 1.0 / 256, 255.0 / 256);
    vec4 tested = vec4(at - cell + step_back, 1);
    while ((link & LIGHT_SPLIT) != 0) {
        uvec4 split = LightSplits(frame.light_slots).at[frame.light_splits / 4 + (link & ~LIGHT_SPLIT)];
        link = dot(vec4(unpackSnorm2x16(split.x), unpackSnorm2x16(split.y)), tested) > 0 ? split.w : split.z;
    }
    // On lavapipe a helper invocation may leave that loop early, and must still read within the buffer.
    link &= ~LIGHT_SPLIT;
    vec2 texel = vec2(link % LIGHT_ATLAS_COLUMNS * 12, link / LIGHT_ATLAS_COLUMNS * 2) + 0.5 + within.xy;
    baked.channels = frame.light_atlas_scale * mat3x4(
        interpolate_corners(texel, within.z), interpolate_corners(texel + vec2(4, 0), within.z), interpolate_corners(texel + vec2(8, 0), within.z));
    uvec2 region = frame.light_slots.at[frame.light_regions / 2 + link];
    baked.weight = frame.light_fade;
    baked.openness = mix(1, interpolate_openness(region.y, within), baked.weight);
    baked.lamp_list = region.x & ~LIGHT_SUNLESS;
    baked.sun = (region.x & LIGHT_SUNLESS) != 0 ? 1 - frame.sunless_fade : 1;
    return baked;
}

// Over pi.
vec3 baked_irradiance(BakedLight baked, vec3 normal) {
    return max(vec4(normal, 1) * baked.channels, 0);
}

// From a lamp's octahedral shadow map, with a normal offset and one bilinear comparison.
float lamp_visibility(uint lamp, vec3 from_lamp, vec3 normal, float inverse_reach) {
    from_lamp += normal * (length(from_lamp) * LAMP_NORMAL_OFFSET / frame.lamp_shadow_side);
    vec2 corner = vec2(lamp % frame.lamp_shadows_per_row, lamp / frame.lamp_shadows_per_row) * frame.lamp_shadow_side + 1;
    vec2 texel = corner + (octahedral_encode(from_lamp) * 0.5 + 0.5) * (frame.lamp_shadow_side - 2);
    vec4 at = vec4(texel * frame.lamp_shadows_texel, 0, min(length(from_lamp) * inverse_reach, 1));
    return mix(1, textureLod(shadow_textures[frame.lamp_shadows], at, 0), frame.light_fade);
}
