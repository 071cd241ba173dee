// Writes the indirect draws of the chosen clusters. Fine ones come first, so roughly the nearest do.

#include "shared/frame.glsl"
#include "cull/clusters.glsl"

// A prefix sum. Counting, where an atomic would race, keeps the order the same in every run.
uint draws_before(uint slot) {
    uint sum = 0;
    for (uint level = 0; level < COUNT_LEVELS; level++) {
        uint own = slot >> COUNT_LEVEL_SHIFT * level, start = counts_start(level);
        uint first = level + 1 < COUNT_LEVELS ? own >> COUNT_LEVEL_SHIFT << COUNT_LEVEL_SHIFT : 0;
        for (uint sibling = first; sibling < own; sibling++) sum += counts.at[start + sibling];
    }
    return sum;
}

void main() {
    uint index = thread_index(), mask = index < slot_count() ? masks.at[index] : 0;
    if (mask == 0) return;
    Slot slot = find_slot(index);
    ClusteredObject object = objects.at[slot.row];
    uint starts = draw_starts(slot, mask), total = 0;
    uint draw = object.call_first_draw + draws_before(index) - draws_before(object.call_first_slot);
    for (uint bits = starts; bits != 0; bits &= bits - 1, draw++) {
        Cluster first = clusters.at[slot.first_cluster + findLSB(bits)];
        uint index_count = first.index_count;
        for (uint i = findLSB(bits) + 1; i < 32 && (mask & ~starts & 1u << i) != 0; i++) {
            index_count += clusters.at[slot.first_cluster + i].index_count;
        }
        uint first_index = meshes.at[object.batch].lods[0].first_index + first.first_index;
        draws.at[draw] = DrawCommand(index_count, 1, first_index, meshes.at[object.batch].vertex_offset, draw);
        instances.at[draw] = Instance(object.object, first.level % MAX_LODS, first.point_diameter * slot.scale);
        total += index_count;
    }
    atomicAdd(draw_counts.at[object.draw_call], bitCount(starts));
    atomicAdd(stats.draws, bitCount(starts));
    if (slot.is_points) atomicAdd(stats.points, total); else add_triangles(total / 3, 1);
}
