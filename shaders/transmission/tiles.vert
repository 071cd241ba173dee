// Covers the marked tiles of one level of the transmission buffer, at the far depth. Each quad
// spans the marked ones among a few tiles of a row.

#include "shared/frame.glsl"

layout(push_constant) uniform TilesPush { uint tiles_per_quad, level, source; };

layout(location = 0) out vec2 uv;

void main() {
    TransmissionTiles tiles = frame.transmission_tiles;
    uint first = gl_VertexIndex / 6 * tiles_per_quad, row = first / TRANSMISSION_TILES, column = first % TRANSMISSION_TILES;
    uint marked = bitfieldExtract(tiles.rows[gl_ViewIndex * TRANSMISSION_TILES + row], int(column), int(tiles_per_quad));
    uvec2 corner = uvec2(0x32, 0x2c) >> gl_VertexIndex % 6 & 1;
    uv = vec2(column + (corner.x == 0 ? findLSB(marked) : findMSB(marked) + 1), row + corner.y) / TRANSMISSION_TILES;
    // The top level's viewport is only the part that is drawn to.
    vec2 ndc = uv / (level == 0 ? frame.transmission_scale : vec2(1)) * 2 - 1;
    gl_Position = vec4(marked != 0 && level < tiles.level_count ? ndc : vec2(2), 0, 1);
}
