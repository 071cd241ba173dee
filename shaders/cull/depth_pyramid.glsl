// The depth pyramid (Hi-Z): for each eye and level, a grid that holds each cell's farthest depth.

uint cell_shift(uint level) {
    return PYRAMID_BASE_SHIFT + PYRAMID_LEVEL_SHIFT * level;
}

uvec2 grid_size(uint level) {
    return ((frame.size - 1) >> cell_shift(level)) + 1;
}

uint grid_start(uint level, uint eye) {
    uint start = 0;
    for (uint below = 0; below < level; below++) start += 2 * grid_size(below).x * grid_size(below).y;
    return start + eye * grid_size(level).x * grid_size(level).y;
}

// Depths are never negative, so their bits are in the same order as they are.
uint farthest_in(Words pyramid, uint level, uint eye, uvec2 first, uvec2 last) {
    uint start = grid_start(level, eye), width = grid_size(level).x, farthest = ~0u;
    for (uint y = first.y; y <= last.y; y++) {
        for (uint x = first.x; x <= last.x; x++) farthest = min(farthest, pyramid.at[start + y * width + x]);
    }
    return farthest;
}
