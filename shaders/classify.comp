// For each object: is it seen, at which level of detail, and how far away? It marks the answer in
// its chunk's masks.

#include "frame.glsl"
#include "cull.glsl"
#include "pyramid.glsl"

// An occluder's radius is at least this part of its distance.
const float OCCLUDER_SIZE = 0.15;
// What one more instance costs to draw, in triangles.
const uint INSTANCE_COST = 16;
// A small picture's pixels are so wide that a crowd's outlines would change too much of it. So a
// level's error must also be within this angle, which is wider than a headset's pixel, or within
// this share of the object's radius.
const float UNNOTICED_ANGLE = radians(0.15), UNNOTICED_SHARE = 0.05;

// In relative space. The columns reach from the centre to three faces.
struct Box { vec3 center; mat3 reach; };

bool inside(Box box, uint volume) {
    bool within = true;
    for (uint i = 0; i < 5; i++) {
        vec4 plane = frame.planes[volume * 5 + i];
        within = within && dot(plane, vec4(box.center, 1)) + dot(abs(plane.xyz * box.reach), vec3(1)) >= 0;
    }
    return within;
}

// Clamped as integers too: a transform beyond a float's range gives NaN, which can convert to anything.
uvec2 pixel_at(vec2 ndc, float margin) {
    vec2 size = vec2(frame.size);
    return min(uvec2(clamp((ndc * 0.5 + 0.5) * size + margin, vec2(0), size)), frame.size - 1);
}

bool hidden(Box box, uint eye) {
    mat4 clip_from_relative = frame.eyes[eye].clip_from_relative;
    vec4 center = clip_from_relative * vec4(box.center, 1);
    mat3x4 reach = mat3x4(clip_from_relative) * box.reach;
    // A little nearer than it is, so that rounding never lets a wall hide itself.
    float nearest = (center.w - abs(reach[0].w) - abs(reach[1].w) - abs(reach[2].w)) - 1e-4 * center.w;
    if (nearest <= frame.near) return false;

    vec2 low = vec2(1), high = vec2(-1);
    for (uint i = 0; i < 8; i++) {
        vec4 corner = center + reach * (vec3(i & 1, i >> 1 & 1, i >> 2) * 2 - 1);
        low = min(low, corner.xy / corner.w);
        high = max(high, corner.xy / corner.w);
    }
    uvec2 first = pixel_at(low, -1), last = pixel_at(high, 1);
    uint span = max(last.x - first.x, last.y - first.y), level = 0;
    while (level + 1 < PYRAMID_LEVELS && span >> cell_shift(level) > 4) level++;
    uint behind = farthest_in(pyramid, level, eye, first >> cell_shift(level), last >> cell_shift(level));
    return frame.near / nearest < uintBitsToFloat(behind);
}

void main() {
    uint index = thread_index();
    if (index >= object_count) return;
    Membership member = memberships.at[index];
    uint first_chunk = member.batch == NONE ? NONE : first_chunks.at[member.batch];
    if (first_chunk == NONE) return;
    uint chunk_index = first_chunk + member.place / CHUNK_ENTRIES, place = member.place % CHUNK_ENTRIES;
    uint roles = chunks.at[chunk_index].roles, shape = member.batch;
    if ((roles & needed_roles) != needed_roles) return;

    Object object = frame.objects.at[index];
    if (object.material == HIDDEN) return;
    mat3 linear = linear_part(object);
    vec3 half_size = shapes.at[shape].half_size;
    vec3 center = linear * shapes.at[shape].center + relative_origin(object);
    vec3 extent = mat3(abs(linear[0]), abs(linear[1]), abs(linear[2])) * half_size;

    // From between the eyes, so that both get the same level.
    float distance = length(max(abs(center) - extent, 0));
    float scale = sqrt(max_of(vec3(dot(linear[0], linear[0]), dot(linear[1], linear[1]), dot(linear[2], linear[2]))));
    float unnoticed = max(UNNOTICED_ANGLE * distance / scale, UNNOTICED_SHARE * length(half_size));
    float tolerance = fixed_tolerance / scale + min(tolerance_per_metre * distance / scale, unnoticed);
    uint level = 0, level_count = shapes.at[shape].level_count;

    // A coarse level may stand out of the bounds by as much as its error.
    half_size += min(tolerance, shapes.at[shape].levels[level_count - 1].error);
    Box box = Box(center, mat3(linear[0] * half_size.x, linear[1] * half_size.y, linear[2] * half_size.z));
    uint seen_in = 0;
    for (uint i = 0; i < volume_count; i++) seen_in |= !is_on(FRUSTUM_CULLING) || inside(box, first_volume + i) ? 1u << i : 0;
    if (seen_in == 0) return;

    while (level + 1 < level_count && shapes.at[shape].levels[level + 1].error < tolerance) level++;

    float size = length(extent) / max(length(center), length(extent));
    bool occluder = (roles & OCCLUDES) != 0 && size > OCCLUDER_SIZE;
    if (needed_roles == OCCLUDES && !occluder) return;
    if (needed_roles == 0) {
        uint cost = shapes.at[shape].levels[level].triangles + INSTANCE_COST;
        if (occluder) {
            atomicAdd(tally.cover, uint(256 * size * size));
            atomicAdd(tally.occluder_cost, cost);
        } else {
            atomicAdd(tally.hideable_cost, cost);
        }
    }
    if (is_on(OCCLUSION_CULLING)) {
        for (uint eye = 0; eye < 2; eye++) {
            if ((seen_in & 1u << eye) != 0 && hidden(box, eye)) seen_in &= ~(1u << eye);
        }
        if (seen_in == 0) return;
    }

    uint band = uint(distance > 6) + uint(distance > 24) + uint(distance > 96), bin = band * LEVELS + level;
    Chunk chunk = chunks.at[chunk_index];
    entries.at[chunk.first_entry + place] = Instance(index, level, shapes.at[shape].levels[level].bulge * scale);
    atomicOr(masks.at[chunk.first_mask + bin * mask_words(chunk) + place / 32], 1u << place % 32);
    atomicOr(occupied_bins.at[chunk_index], 1u << bin);
}
