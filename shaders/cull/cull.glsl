// The buffers of the culling shaders. `src/render/resources/indirect_layout.rs` describes the scheme.

#include "shared/dispatch.glsl"

struct Lod { uint first_vertex, first_index, index_count, triangles; float error, depth_offset; };
struct MeshInfo {
    // The AABB, in the mesh's space.
    vec3 center; int vertex_offset;
    vec3 half_extent; uint lod_count;
    Lod lods[MAX_LODS];
};
layout(buffer_reference, std430) readonly buffer MeshInfos { MeshInfo at[]; };

struct BatchSlot { uint batch, index; };
layout(buffer_reference, std430) readonly buffer BatchSlots { BatchSlot at[]; };

struct Chunk {
    uint first_entry, entry_count, batch, first_mask, passes;
    uint group, group_first_chunk, group_end_chunk, group_first_draw;
};
layout(buffer_reference, std430) readonly buffer Chunks { Chunk at[]; };

struct Instance { uint object, lod; float depth_offset; };
layout(buffer_reference, std430, buffer_reference_align = 4) buffer Instances { Instance at[]; };

struct DrawCommand { uint index_count, instance_count, first_index; int vertex_offset; uint first_instance; };
layout(buffer_reference, std430, buffer_reference_align = 4) writeonly buffer DrawCommands { DrawCommand at[]; };

layout(buffer_reference, std430) buffer CullStats {
    // 64 bits, low half first.
    uint triangles[2];
    uint draws, objects;
    // For deciding on the depth prepass: the solid angle that occluders cover, that of the largest,
    // and the cost of drawing them and of drawing the rest.
    uint occluder_coverage, largest_occluder, occluder_cost, occludee_cost;
    // See `lod_error.comp`.
    uint changed_pixels[LOD_STRICTNESS_STEPS];
};

#define is_on(bit) ((tests & (bit)) != 0)

layout(push_constant) uniform CullPush {
    BatchSlots batch_slots;
    // By batch.
    Words first_chunks;
    Chunks chunks;
    MeshInfos meshes;
    CullStats stats;
    Words draw_counts;
    // For each chunk, a bit for each bin.
    Words occupied_bins;
    // For each chunk, for each bin, a bit for each entry.
    Words masks;
    DrawCommands draws;
    // The visible instances: by entry, and compacted into drawing order.
    Instances entries;
    Instances instances;
    Words pyramid;
    uint object_count, chunk_count;
    // An object is kept if it is inside any of these frusta of `frame.planes`.
    uint first_frustum, frustum_count;
    uint required_passes, tests;
    // An LOD may be wrong by this many metres, plus this many for each metre away.
    float fixed_tolerance, tolerance_per_metre;
};

uint mask_words(Chunk chunk) {
    return (chunk.entry_count + 31) / 32;
}
