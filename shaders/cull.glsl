// What the two culling shaders share. `src/render/draw_list.rs` describes the scheme.

#include "dispatch.glsl"

const uint LEVELS = 8, BANDS = 4, BINS = LEVELS * BANDS, CHUNK_ENTRIES = 1024, NONE = ~0u;

struct Level { uint first_vertex, first_index, index_count, triangles; float error, bulge; };
struct Shape {
    vec3 center; int vertex_offset;
    vec3 half_size; uint level_count;
    Level levels[LEVELS];
};
layout(buffer_reference, std430) readonly buffer Shapes { Shape at[]; };

struct Membership { uint batch, place; };
layout(buffer_reference, std430) readonly buffer Memberships { Membership at[]; };

const uint CASTS_SHADOW = 1, OCCLUDES = 2;
struct Chunk {
    uint first_entry, entry_count, shape, first_mask, roles;
    uint group, group_first_chunk, group_end_chunk, group_first_draw;
};
layout(buffer_reference, std430) readonly buffer Chunks { Chunk at[]; };

struct Instance { uint object, level; float bulge; };
layout(buffer_reference, std430, buffer_reference_align = 4) buffer Instances { Instance at[]; };

struct Draw { uint index_count, instance_count, first_index; int vertex_offset; uint first_instance; };
layout(buffer_reference, std430, buffer_reference_align = 4) writeonly buffer Draws { Draw at[]; };

layout(buffer_reference, std430) buffer Tally {
    uint triangles_low, triangles_high, draws, objects;
    // Whether occlusion culling would pay: the view that occluders cover, in 256ths of a
    // steradian, and the cost of drawing them and of drawing the rest.
    uint cover, occluder_cost, hideable_cost;
};

const uint FRUSTUM_CULLING = 1, OCCLUSION_CULLING = 2;
#define is_on(bit) ((switches & (bit)) != 0)

layout(push_constant) uniform Push {
    Memberships memberships;
    // By batch.
    Words first_chunks;
    Chunks chunks;
    Shapes shapes;
    Tally tally;
    Words draw_counts;
    // For each chunk, a bit for each bin.
    Words occupied_bins;
    // For each chunk, for each bin, a bit for each entry.
    Words masks;
    Draws draws;
    // By entry, for those that are marked; and the same in the order of drawing.
    Instances entries;
    Instances instances;
    Words pyramid;
    uint object_count, chunk_count;
    // Which of the frame's sets of planes to keep what is inside any of.
    uint first_volume, volume_count;
    uint needed_roles, switches;
    // A level of detail may be wrong by this many metres, plus this many for each metre away.
    float fixed_tolerance, tolerance_per_metre;
};

uint mask_words(Chunk chunk) {
    return (chunk.entry_count + 31) / 32;
}
