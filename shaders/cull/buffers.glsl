// What the culling of objects and of clusters both read and write.

#include "shared/dispatch.glsl"

// In a point cloud, the last is the diameter of the points.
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
    // The same for clusters: how many times over they cover the view, and their triangles.
    uint cluster_coverage, cluster_cost;
    uint points;
    // These last two set the detail. See `lod_error.comp` and `count_points.comp`.
    uint changed_pixels[LOD_STRICTNESS_STEPS];
    uint points_at_step[POINT_BUDGET_STEPS];
};

#define is_on(bit) ((tests & (bit)) != 0)
