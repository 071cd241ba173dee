// Frustum and occlusion culling and LOD selection, one object to a thread. Each visible object sets
// a bit in its chunk's mask for its bin.

#include "shared/frame.glsl"
#include "shared/tiles.glsl"
#include "cull/cull.glsl"
#include "cull/depth_pyramid.glsl"
#include "cull/lod.glsl"

// An occluder's radius is at least this fraction of its distance.
const float OCCLUDER_SIZE = 0.15;
// What one more instance costs to draw, in triangles.
const uint INSTANCE_COST = 16;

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

// A box's bounds in one eye. They mean nothing if it reaches the near plane.
struct ScreenBounds { vec2 low, high; float nearest; };

ScreenBounds screen_bounds(OrientedBox box, uint eye) {
    mat4 clip_from_relative = frame.eyes[eye].clip_from_relative;
    vec4 center = clip_from_relative * vec4(box.center, 1);
    mat3x4 axes = mat3x4(clip_from_relative) * box.axes;
    // A little nearer than it is, so that neither rounding nor depth bias lets a wall hide itself.
    float nearest = (center.w - abs(axes[0].w) - abs(axes[1].w) - abs(axes[2].w)) - MAX_DEPTH_LIFT * center.w;
    vec2 low = vec2(1), high = vec2(-1);
    for (uint i = 0; i < 8; i++) {
        vec4 corner = center + axes * (vec3(i & 1, i >> 1 & 1, i >> 2) * 2 - 1);
        low = min(low, corner.xy / corner.w);
        high = max(high, corner.xy / corner.w);
    }
    return ScreenBounds(low, high, nearest);
}

bool misses_marked_tiles(ScreenBounds bounds, uint eye) {
    vec2 margin = 2 * frame.point_size / vec2(frame.size), scale = 0.5 * frame.transmission_scale;
    TileSpan span = tiles_within((bounds.low + 1 - margin) * scale, (bounds.high + 1 + margin) * scale, eye);
    uint marked = 0;
    for (uint row = span.first_row; row <= span.last_row; row++) marked |= frame.transmission_tiles.rows[row];
    return (marked & span.columns) == 0;
}

bool is_occluded(ScreenBounds bounds, uint eye) {
    uvec2 first = pixel_at(bounds.low, -1), last = pixel_at(bounds.high, 1);
    uint span = max(last.x - first.x, last.y - first.y), level = 0;
    while (level + 1 < PYRAMID_LEVELS && span >> cell_shift(level) > 4) level++;
    uint behind = farthest_in(pyramid, level, eye, first >> cell_shift(level), last >> cell_shift(level));
    return frame.near / bounds.nearest < uintBitsToFloat(behind);
}

void main() {
    uint object_index = thread_index();
    if (object_index >= object_count || (is_on(TILE_CULLING) && frame.transmission_tiles.level_count == 0)) return;
    BatchSlot slot = batch_slots.at[object_index];
    uint first_chunk = slot.batch == NONE ? NONE : first_chunks.at[slot.batch];
    if (first_chunk == NONE) return;
    uint chunk_index = first_chunk + slot.index / CHUNK_ENTRIES, index = slot.index % CHUNK_ENTRIES;
    uint passes = chunks.at[chunk_index].passes, batch = slot.batch;
    if ((passes & required_passes) != required_passes) return;

    Object object = frame.objects.at[object_index];
    if (object.material == NONE || is_on((object.material & MOVING) != 0 ? SKIP_MOVING : SKIP_STILL)) return;
    mat3 linear = linear_part(object);
    LodQuery query = lod_query(object, batch);
    vec3 center = query.center, extent = query.extent;

    // A coarse LOD may stand out of the bounds by as much as its error.
    float coarsest_error = meshes.at[batch].lods[meshes.at[batch].lod_count - 1].error;
    vec3 half_extent = meshes.at[batch].half_extent + min(query.tolerance, coarsest_error);
    OrientedBox box = OrientedBox(center, mat3(linear[0] * half_extent.x, linear[1] * half_extent.y, linear[2] * half_extent.z));
    uint visible_in = 0;
    for (uint i = 0; i < frustum_count; i++) visible_in |= !is_on(FRUSTUM_CULLING) || in_frustum(box, first_frustum + i) ? 1u << i : 0;
    if (visible_in == 0) return;

    uint lod = coarsest_lod(batch, query.tolerance * tolerance_factor(needed_strictness()));

    float size = length(extent) / max(length(center), length(extent));
    bool occluder = (passes & OCCLUDES) != 0 && size > OCCLUDER_SIZE;
    if (required_passes == OCCLUDES && !occluder) return;
    if (required_passes == 0) {
        uint cost = meshes.at[batch].lods[lod].triangles + INSTANCE_COST;
        if (occluder) {
            atomicAdd(stats.occluder_coverage, uint(COVERAGE_SCALE * size * size));
            atomicMax(stats.largest_occluder, uint(COVERAGE_SCALE * size * size));
            atomicAdd(stats.occluder_cost, cost);
        } else {
            atomicAdd(stats.occludee_cost, cost);
        }
    }
    if (is_on(OCCLUSION_CULLING | TILE_CULLING)) {
        for (uint eye = 0; eye < 2; eye++) {
            ScreenBounds bounds = screen_bounds(box, eye);
            if ((visible_in & 1u << eye) == 0 || bounds.nearest <= frame.near) continue;
            bool unseen = (is_on(TILE_CULLING) && misses_marked_tiles(bounds, eye)) || (is_on(OCCLUSION_CULLING) && is_occluded(bounds, eye));
            if (unseen) visible_in &= ~(1u << eye);
        }
        if (visible_in == 0) return;
    }

    uint band = uint(query.distance > 6) + uint(query.distance > 24) + uint(query.distance > 96), bin = band * MAX_LODS + lod;
    Chunk chunk = chunks.at[chunk_index];
    entries.at[chunk.first_entry + index] = Instance(object_index, lod, meshes.at[batch].lods[lod].depth_offset * query.scale);
    atomicOr(masks.at[chunk.first_mask + bin * mask_words(chunk) + index / 32], 1u << index % 32);
    atomicOr(occupied_bins.at[chunk_index], 1u << bin);
}
