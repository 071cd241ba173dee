// Frustum and occlusion culling and LOD selection, one object to a thread. Each visible object sets
// a bit in its chunk's mask for its bin.

#include "shared/frame.glsl"
#include "cull/cull.glsl"
#include "cull/lod.glsl"

// An occluder's radius is at least this fraction of its distance.
const float OCCLUDER_SIZE = 0.15;
// What one more instance costs to draw, in triangles.
const uint INSTANCE_COST = 16;

void main() {
    uint object_index = thread_index();
    if (object_index >= object_count || is_pass_empty()) return;
    BatchSlot slot = batch_slots.at[object_index];
    uint first_chunk = slot.batch == NONE ? NONE : first_chunks.at[slot.batch];
    if (first_chunk == NONE) return;
    uint chunk_index = first_chunk + slot.index / CHUNK_ENTRIES, index = slot.index % CHUNK_ENTRIES;
    uint passes = chunks.at[chunk_index].passes, batch = slot.batch;
    Object object = frame.objects.at[object_index];
    if (!is_in_pass(object, passes)) return;
    LodQuery query = lod_query(object, batch);
    vec3 center = query.center, extent = query.extent;

    // A coarse LOD may stand out of the bounds by as much as its error.
    float coarsest_error = meshes.at[batch].lods[meshes.at[batch].lod_count - 1].error;
    vec3 half_extent = meshes.at[batch].half_extent + min(query.tolerance, coarsest_error);
    OrientedBox box = oriented_box(linear_part(object), center, half_extent);
    uint frusta = frusta_that_see(box);
    if (frusta == 0) return;
    if (is_on(CLUSTER_CULLING) && slot.index < meshes.at[batch].clustered_instances) {
        atomicAdd(stats.objects, 1);
        return;
    }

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
    if (is_hidden(box, frusta)) return;

    uint band = uint(query.distance > 6) + uint(query.distance > 24) + uint(query.distance > 96), bin = band * MAX_LODS + lod;
    Chunk chunk = chunks.at[chunk_index];
    entries.at[chunk.first_entry + index] = Instance(object_index, lod, meshes.at[batch].lods[lod].depth_offset * query.scale);
    atomicOr(masks.at[chunk.first_mask + bin * mask_words(chunk) + index / 32], 1u << index % 32);
    atomicOr(occupied_bins.at[chunk_index], 1u << bin);
}
