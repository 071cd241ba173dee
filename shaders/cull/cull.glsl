// The buffers of the shaders that cull objects. `src/render/resources/indirect_layout.rs` describes
// the scheme.

#include "cull/buffers.glsl"

struct Chunk {
    uint first_entry, entry_count, batch, first_mask, passes;
    uint group, group_first_chunk, group_end_chunk, group_first_draw;
};
layout(buffer_reference, std430) readonly buffer Chunks { Chunk at[]; };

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

#include "cull/visibility.glsl"

uint mask_words(Chunk chunk) {
    return (chunk.entry_count + 31) / 32;
}
