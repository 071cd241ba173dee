// For each bin that anything fell in: one instanced draw, in its place from near to far.

#include "cull.glsl"

// How many of the group's draws come before this one. Counting, where an atomic would race, keeps
// the order the same in every run.
uint rank(Chunk chunk, uint chunk_index, uint bin) {
    uint band_start = bin / LEVELS * LEVELS;
    uint nearer_bands = (1u << band_start) - 1, up_to_band = nearer_bands | 0xffu << band_start;
    uint before = 0;
    for (uint other = chunk.group_first_chunk; other < chunk.group_end_chunk; other++) {
        uint earlier = other < chunk_index ? up_to_band : other > chunk_index ? nearer_bands : (1u << bin) - 1;
        before += bitCount(states.at[other].occupied_bins & earlier);
    }
    return before;
}

void main() {
    uint chunk_index = thread_index() / BINS, bin = thread_index() % BINS;
    if (chunk_index >= chunk_count || (states.at[chunk_index].occupied_bins & 1u << bin) == 0) return;
    Chunk chunk = chunks.at[chunk_index];
    uint words = mask_words(chunk), first_word = chunk.first_mask + bin * words;

    uint count = 0;
    for (uint word = 0; word < words; word++) count += bitCount(masks.at[first_word + word]);
    uint first_instance = chunk.first_entry + atomicAdd(states.at[chunk_index].instances, count);
    uint next = first_instance, mark = is_on(MARK_LEVELS) ? (bin % LEVELS) << 29 : 0;
    for (uint word = 0; word < words; word++) {
        for (uint bits = masks.at[first_word + word]; bits != 0; bits &= bits - 1) {
            instances.at[next++] = entries.at[chunk.first_entry + word * 32 + findLSB(bits)] | mark;
        }
    }

    Level level = shapes.at[chunk.shape].levels[bin % LEVELS];
    int vertex_offset = shapes.at[chunk.shape].vertex_offset + int(level.first_vertex);
    draws.at[chunk.group_first_draw + rank(chunk, chunk_index, bin)] =
        Draw(level.index_count, count, level.first_index, vertex_offset, first_instance);
    atomicAdd(draw_counts.at[chunk.group], 1);

    uint high, low, carry;
    umulExtended(level.triangles, count, high, low);
    uaddCarry(atomicAdd(tally.triangles_low, low), low, carry);
    atomicAdd(tally.triangles_high, high + carry);
    atomicAdd(tally.draws, 1);
    atomicAdd(tally.objects, count);
}
