// The tiles of the transmission buffer that a rectangle of it touches.

struct TileSpan { uint first_row, last_row, columns; };

// Clamped as integers too, since NaN can convert to anything.
TileSpan tiles_within(vec2 low_uv, vec2 high_uv, uint eye) {
    uvec4 tiles = min(uvec4(clamp(vec4(low_uv, high_uv), 0, 1) * TRANSMISSION_TILES), TRANSMISSION_TILES - 1);
    uint first = eye * TRANSMISSION_TILES;
    return TileSpan(first + tiles.y, first + tiles.w, (~0u << tiles.x) & (~0u >> (31 - tiles.z)));
}
