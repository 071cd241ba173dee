// The tests that objects and clusters both go through. It follows the push constants that it uses.

#include "shared/tiles.glsl"
#include "cull/depth_pyramid.glsl"

// In a small image, an error of one pixel would be too much. So an error must also be within this
// angle, which is wider than a headset's pixel.
const float MAX_ERROR_ANGLE = radians(0.15);

bool is_pass_empty() {
    return is_on(TILE_CULLING) && frame.transmission_tiles.level_count == 0;
}

bool is_in_pass(Object object, uint passes) {
    return (passes & required_passes) == required_passes && object.material != NONE
        && !is_on((object.material & MOVING) != 0 ? SKIP_MOVING : SKIP_STILL);
}

float max_scale(mat3 linear) {
    return sqrt(max_of(vec3(dot(linear[0], linear[0]), dot(linear[1], linear[1]), dot(linear[2], linear[2]))));
}

// In relative space. The axes reach from the centre to three faces.
struct OrientedBox { vec3 center; mat3 axes; };

OrientedBox oriented_box(mat3 linear, vec3 center, vec3 half_extent) {
    return OrientedBox(center, mat3(linear[0] * half_extent.x, linear[1] * half_extent.y, linear[2] * half_extent.z));
}

bool in_frustum(OrientedBox box, uint frustum) {
    bool within = true;
    for (uint i = 0; i < FRUSTUM_PLANES; i++) {
        vec4 plane = frame.planes[frustum * FRUSTUM_PLANES + i];
        within = within && dot(plane, vec4(box.center, 1)) + dot(abs(plane.xyz * box.axes), vec3(1)) >= 0;
    }
    return within;
}

// A bit for each.
uint frusta_that_see(OrientedBox box) {
    uint frusta = 0;
    for (uint i = 0; i < frustum_count; i++) frusta |= !is_on(FRUSTUM_CULLING) || in_frustum(box, first_frustum + i) ? 1u << i : 0;
    return frusta;
}

// Clamped as integers too: a transform beyond a float's range gives NaN, which can convert to anything.
uvec2 pixel_at(vec2 ndc, float margin) {
    vec2 size = vec2(frame.size);
    return min(uvec2(clamp((ndc * 0.5 + 0.5) * size + margin, vec2(0), size)), frame.size - 1);
}

// A box's bounds in one eye. They mean nothing if it reaches the near plane.
struct ScreenBounds { vec2 low, high; float nearest; };

ScreenBounds screen_bounds(OrientedBox box, uint eye) {
    mat4 clip_from_relative = frame.eyes[eye].clip_from_relative;
    vec4 center = clip_from_relative * vec4(box.center, 1);
    mat3x4 axes = mat3x4(clip_from_relative) * box.axes;
    // A little nearer than it is, so that neither rounding nor depth bias lets a wall hide itself.
    float nearest = (center.w - abs(axes[0].w) - abs(axes[1].w) - abs(axes[2].w)) - MAX_DEPTH_LIFT * center.w;
    vec2 low = vec2(1), high = vec2(-1);
    for (uint i = 0; i < 8; i++) {
        vec4 corner = center + axes * (vec3(i & 1, i >> 1 & 1, i >> 2) * 2 - 1);
        low = min(low, corner.xy / corner.w);
        high = max(high, corner.xy / corner.w);
    }
    return ScreenBounds(low, high, nearest);
}

bool misses_marked_tiles(ScreenBounds bounds, uint eye) {
    vec2 margin = 2 * frame.point_size / vec2(frame.size), scale = 0.5 * frame.transmission_scale;
    TileSpan span = tiles_within((bounds.low + 1 - margin) * scale, (bounds.high + 1 + margin) * scale, eye);
    uint marked = 0;
    for (uint row = span.first_row; row <= span.last_row; row++) marked |= frame.transmission_tiles.rows[row];
    return (marked & span.columns) == 0;
}

bool is_occluded(ScreenBounds bounds, uint eye) {
    uvec2 first = pixel_at(bounds.low, -1), last = pixel_at(bounds.high, 1);
    uint span = max(last.x - first.x, last.y - first.y), level = 0;
    while (level + 1 < PYRAMID_LEVELS && span >> cell_shift(level) > 4) level++;
    uint behind = farthest_in(pyramid, level, eye, first >> cell_shift(level), last >> cell_shift(level));
    return frame.near / bounds.nearest < uintBitsToFloat(behind);
}

// Whether it is occluded, or misses the marked tiles, in each eye whose frustum it is in.
bool is_hidden(OrientedBox box, uint frusta) {
    if (!is_on(OCCLUSION_CULLING | TILE_CULLING)) return false;
    for (uint eye = 0; eye < 2; eye++) {
        ScreenBounds bounds = screen_bounds(box, eye);
        if ((frusta & 1u << eye) == 0 || bounds.nearest <= frame.near) continue;
        bool unseen = (is_on(TILE_CULLING) && misses_marked_tiles(bounds, eye)) || (is_on(OCCLUSION_CULLING) && is_occluded(bounds, eye));
        if (unseen) frusta &= ~(1u << eye);
    }
    return frusta == 0;
}

void add_triangles(uint triangles, uint instance_count) {
    uint high, low, carry;
    umulExtended(triangles, instance_count, high, low);
    uaddCarry(atomicAdd(stats.triangles[0], low), low, carry);
    atomicAdd(stats.triangles[1], high + carry);
}
