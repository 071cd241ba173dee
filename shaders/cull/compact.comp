// Compacts the visible instances, and writes one indirect draw for each occupied bin, front to back.
//
// A chunk has 32 bins, and each bin's mask up to 32 words. Its nth lane lists the instances of
// each mask's nth word and writes the nth bin's draw, so no thread copies more than 32 instances.

#include "shared/frame.glsl"
#include "cull/cull.glsl"

// How many of the group's draws come before this one. Counting, where an atomic would race, keeps
// the order the same in every run.
uint rank(Chunk chunk, uint chunk_index, uint bin) {
    uint band_start = bin / MAX_LODS * MAX_LODS;
    uint nearer_bands = (1u << band_start) - 1, up_to_band = nearer_bands | ((1u << MAX_LODS) - 1) << band_start;
    uint before = 0;
    for (uint other = chunk.group_first_chunk; other < chunk.group_end_chunk; other++) {
        uint earlier = other < chunk_index ? up_to_band : other > chunk_index ? nearer_bands : (1u << bin) - 1;
        before += bitCount(occupied_bins.at[other] & earlier);
    }
    return before;
}

void write_draw(Chunk chunk, uint chunk_index, uint bin, uint first_instance, uint count) {
    Lod lod = meshes.at[chunk.batch].lods[bin % MAX_LODS];
    int vertex_offset = meshes.at[chunk.batch].vertex_offset + int(lod.first_vertex);
    draws.at[chunk.group_first_draw + rank(chunk, chunk_index, bin)] =
        DrawCommand(lod.index_count, count, lod.first_index, vertex_offset, first_instance);
    atomicAdd(draw_counts.at[chunk.group], 1);
    add_triangles(lod.triangles, count);
    atomicAdd(stats.draws, 1);
    atomicAdd(stats.objects, count);
}

void main() {
    uint chunk_index = thread_index() / BINS, lane = thread_index() % BINS;
    uint bins = chunk_index < chunk_count ? occupied_bins.at[chunk_index] : 0;
    if (bins == 0) return;
    Chunk chunk = chunks.at[chunk_index];
    uint words = mask_words(chunk);
    if (lane >= words && (bins & 1u << lane) == 0) return;

    // The chunk's instances lie bin after bin, and within a bin in the order of their entries.
    uint listed = chunk.first_entry, first_instance = 0, count = 0;
    for (; bins != 0; bins &= bins - 1) {
        uint bin = findLSB(bins), bin_start = listed, own_bits = 0, next = 0;
        for (uint word = 0; word < words; word++) {
            uint bits = masks.at[chunk.first_mask + bin * words + word];
            if (word == lane) {
                own_bits = bits;
                next = listed;
            }
            listed += bitCount(bits);
        }
        for (; own_bits != 0; own_bits &= own_bits - 1) {
            instances.at[next++] = entries.at[chunk.first_entry + lane * 32 + findLSB(own_bits)];
        }
        if (bin == lane) {
            first_instance = bin_start;
            count = listed - bin_start;
        }
    }
    if (count > 0) write_draw(chunk, chunk_index, lane, first_instance, count);
}
