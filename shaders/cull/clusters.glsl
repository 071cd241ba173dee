// The buffers of the shaders that cull clusters, and the choice of detail. They take one group of
// one object to a thread, which is a *slot*. `src/scene/assets/clusters.rs` describes the hierarchy.

#include "cull/buffers.glsl"

struct Cluster {
    vec3 center; uint first_index;
    vec3 half_extent; uint index_count;
    vec3 area_normal; uint source_group;
    float point_diameter; uint level;
};
layout(buffer_reference, std430) readonly buffer Clusters { Cluster at[]; };

struct ClusterGroup {
    vec3 center; float error;
    vec3 half_extent; uint end_cluster;
};
layout(buffer_reference, std430) readonly buffer ClusterGroups { ClusterGroup at[]; };

struct ClusteredObject {
    uint object, batch, passes, first_slot, end_slot;
    // Of its mesh's records in the arena.
    uint first_group, first_cluster;
    // The objects that have one pipeline state share an indirect draw.
    uint draw_call, call_first_slot, call_first_draw;
};
layout(buffer_reference, std430) readonly buffer ClusteredObjects { ClusteredObject at[]; };

layout(push_constant) uniform ClusterPush {
    ClusteredObjects objects;
    MeshInfos meshes;
    // Both are the arena.
    ClusterGroups groups;
    Clusters clusters;
    CullStats stats;
    Words draw_counts;
    // The draws of each slot, and then those of each 32 slots, and so on.
    Words counts;
    // For each slot, a bit for each cluster that is drawn.
    Words masks;
    // The same, for those that the last frame found occluded.
    Words hidden;
    DrawCommands draws;
    Instances instances;
    Words pyramid;
    uint object_count;
    float point_budget;
    // These are as in `cull.glsl`.
    uint first_frustum, frustum_count;
    uint required_passes, tests;
    float fixed_tolerance, tolerance_per_metre;
};

#include "cull/visibility.glsl"

uint slot_count() {
    return objects.at[object_count - 1].end_slot;
}

// What one thread works on.
struct Slot {
    uint row;
    mat3 linear;
    vec3 origin;
    float scale;
    // In the arena.
    uint first_group, group, first_cluster, cluster_count;
    bool is_points;
};

Slot find_slot(uint index) {
    uint low = 0, high = object_count - 1;
    while (low < high) {
        uint middle = (low + high) / 2;
        if (objects.at[middle].end_slot <= index) low = middle + 1; else high = middle;
    }
    Slot slot;
    Object object = frame.objects.at[objects.at[low].object];
    uint passes = objects.at[low].passes;
    slot.row = low;
    slot.linear = linear_part(object);
    slot.origin = relative_origin(object);
    slot.scale = max_scale(slot.linear);
    slot.first_group = objects.at[low].first_group;
    slot.group = slot.first_group + index - objects.at[low].first_slot;
    uint start = slot.group == slot.first_group ? 0 : groups.at[slot.group - 1].end_cluster;
    slot.first_cluster = objects.at[low].first_cluster + start;
    slot.cluster_count = is_in_pass(object, passes) ? groups.at[slot.group].end_cluster - start : 0;
    slot.is_points = (passes & POINT_CLOUD) != 0;
    return slot;
}

OrientedBox box_of(Slot slot, vec3 center, vec3 half_extent) {
    return oriented_box(slot.linear, slot.linear * center + slot.origin, half_extent);
}

// A group's simplified form is too coarse if this is above the looseness that is allowed. Several
// threads ask about one group, and a crack would open unless they all agreed to the last bit.
float coarseness(Slot slot, uint group) {
    precise vec3 center = slot.linear * groups.at[group].center + slot.origin;
    precise vec3 extent = mat3(abs(slot.linear[0]), abs(slot.linear[1]), abs(slot.linear[2])) * groups.at[group].half_extent;
    // From between the eyes, so that both get the same clusters.
    precise vec3 gap = max(abs(center) - extent, 0);
    precise float distance = sqrt(gap.x * gap.x + gap.y * gap.y + gap.z * gap.z);
    precise float tolerance = fixed_tolerance + min(tolerance_per_metre, MAX_ERROR_ANGLE) * distance;
    bool is_exact = tolerance <= 0 || (objects.at[slot.row].passes & FULL_DETAIL) != 0 || groups.at[group].error > 1e38;
    precise float ratio = is_exact ? 1e30 : groups.at[group].error * slot.scale / tolerance;
    return ratio;
}

// Of the group that a cluster was simplified from. An original one is never too coarse.
float source_coarseness(Slot slot, uint cluster) {
    uint source = clusters.at[cluster].source_group;
    return source == NONE ? 0 : coarseness(slot, slot.first_group + source);
}

// Each step multiplies the tolerance of points by the root of two, which about halves their number.
float looseness_at(float step) {
    return exp2(step / 2);
}

// The clusters of a mask that start a draw. Triangles whose indices follow one another share one.
uint draw_starts(Slot slot, uint mask) {
    uint starts = mask;
    for (uint bits = slot.is_points ? 0 : mask & mask << 1; bits != 0; bits &= bits - 1) {
        uint cluster = slot.first_cluster + findLSB(bits);
        uint end = clusters.at[cluster - 1].first_index + clusters.at[cluster - 1].index_count;
        if (end == clusters.at[cluster].first_index) starts &= ~(1u << findLSB(bits));
    }
    return starts;
}

uint counts_start(uint level) {
    uint start = 0;
    for (uint below = 0; below < level; below++) start += (slot_count() >> COUNT_LEVEL_SHIFT * below) + 1;
    return start;
}
