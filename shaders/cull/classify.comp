// Frustum and occlusion culling and LOD selection, one object to a thread. Each visible object sets
// a bit in its chunk's mask for its bin.

#include "shared/frame.glsl"
#include "cull/cull.glsl"
#include "cull/depth_pyramid.glsl"

// An occluder's radius is at least this fraction of its distance.
const float OCCLUDER_SIZE = 0.15;
// What one more instance costs to draw, in triangles.
const uint INSTANCE_COST = 16;
// In a small image, an error of one pixel would change too much of a crowded scene. So an LOD's
// error must also be within this angle, which is wider than a headset's pixel, or within this
// fraction of the object's radius.
const float MAX_ERROR_ANGLE = radians(0.15), MAX_RELATIVE_ERROR = 0.05;

// In relative space. The axes reach from the centre to three faces.
struct OrientedBox { vec3 center; mat3 axes; };

bool in_frustum(OrientedBox box, uint frustum) {
    bool within = true;
    for (uint i = 0; i < FRUSTUM_PLANES; i++) {
        vec4 plane = frame.planes[frustum * FRUSTUM_PLANES + i];
        within = within && dot(plane, vec4(box.center, 1)) + dot(abs(plane.xyz * box.axes), vec3(1)) >= 0;
    }
    return within;
}

// Clamped as integers too: a transform beyond a float's range gives NaN, which can convert to anything.
uvec2 pixel_at(vec2 ndc, float margin) {
    vec2 size = vec2(frame.size);
    return min(uvec2(clamp((ndc * 0.5 + 0.5) * size + margin, vec2(0), size)), frame.size - 1);
}

bool is_occluded(OrientedBox box, uint eye) {
    mat4 clip_from_relative = frame.eyes[eye].clip_from_relative;
    vec4 center = clip_from_relative * vec4(box.center, 1);
    mat3x4 axes = mat3x4(clip_from_relative) * box.axes;
    // A little nearer than it is, so that rounding never lets a wall hide itself.
    float nearest = (center.w - abs(axes[0].w) - abs(axes[1].w) - abs(axes[2].w)) - 1e-4 * center.w;
    if (nearest <= frame.near) return false;

    vec2 low = vec2(1), high = vec2(-1);
    for (uint i = 0; i < 8; i++) {
        vec4 corner = center + axes * (vec3(i & 1, i >> 1 & 1, i >> 2) * 2 - 1);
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
    uint object_index = thread_index();
    if (object_index >= object_count) return;
    BatchSlot slot = batch_slots.at[object_index];
    uint first_chunk = slot.batch == NONE ? NONE : first_chunks.at[slot.batch];
    if (first_chunk == NONE) return;
    uint chunk_index = first_chunk + slot.index / CHUNK_ENTRIES, index = slot.index % CHUNK_ENTRIES;
    uint passes = chunks.at[chunk_index].passes, batch = slot.batch;
    if ((passes & required_passes) != required_passes) return;

    Object object = frame.objects.at[object_index];
    if (object.material == NONE) return;
    mat3 linear = linear_part(object);
    vec3 half_extent = meshes.at[batch].half_extent;
    vec3 center = linear * meshes.at[batch].center + relative_origin(object);
    vec3 extent = mat3(abs(linear[0]), abs(linear[1]), abs(linear[2])) * half_extent;

    // From between the eyes, so that both get the same LOD.
    float distance = length(max(abs(center) - extent, 0));
    float scale = sqrt(max_of(vec3(dot(linear[0], linear[0]), dot(linear[1], linear[1]), dot(linear[2], linear[2]))));
    float max_error = max(MAX_ERROR_ANGLE * distance / scale, MAX_RELATIVE_ERROR * length(half_extent));
    float tolerance = fixed_tolerance / scale + min(tolerance_per_metre * distance / scale, max_error);
    uint lod = 0, lod_count = meshes.at[batch].lod_count;

    // A coarse LOD may stand out of the bounds by as much as its error.
    half_extent += min(tolerance, meshes.at[batch].lods[lod_count - 1].error);
    OrientedBox box = OrientedBox(center, mat3(linear[0] * half_extent.x, linear[1] * half_extent.y, linear[2] * half_extent.z));
    uint visible_in = 0;
    for (uint i = 0; i < frustum_count; i++) visible_in |= !is_on(FRUSTUM_CULLING) || in_frustum(box, first_frustum + i) ? 1u << i : 0;
    if (visible_in == 0) return;

    while (lod + 1 < lod_count && meshes.at[batch].lods[lod + 1].error < tolerance) lod++;

    float size = length(extent) / max(length(center), length(extent));
    bool occluder = (passes & OCCLUDES) != 0 && size > OCCLUDER_SIZE;
    if (required_passes == OCCLUDES && !occluder) return;
    if (required_passes == 0) {
        uint cost = meshes.at[batch].lods[lod].triangles + INSTANCE_COST;
        if (occluder) {
            atomicAdd(stats.occluder_coverage, uint(COVERAGE_SCALE * size * size));
            atomicAdd(stats.occluder_cost, cost);
        } else {
            atomicAdd(stats.occludee_cost, cost);
        }
    }
    if (is_on(OCCLUSION_CULLING)) {
        for (uint eye = 0; eye < 2; eye++) {
            if ((visible_in & 1u << eye) != 0 && is_occluded(box, eye)) visible_in &= ~(1u << eye);
        }
        if (visible_in == 0) return;
    }

    uint band = uint(distance > 6) + uint(distance > 24) + uint(distance > 96), bin = band * MAX_LODS + lod;
    Chunk chunk = chunks.at[chunk_index];
    entries.at[chunk.first_entry + index] = Instance(object_index, lod, meshes.at[batch].lods[lod].depth_offset * scale);
    atomicOr(masks.at[chunk.first_mask + bin * mask_words(chunk) + index / 32], 1u << index % 32);
    atomicOr(occupied_bins.at[chunk_index], 1u << bin);
}
