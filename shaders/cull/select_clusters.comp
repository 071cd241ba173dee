// Chooses the clusters that have the right detail and can be seen, and counts their draws.

#include "shared/frame.glsl"
#include "cull/clusters.glsl"

// The least that keeps the points within their budget. It changes smoothly as the head moves.
float point_looseness() {
    float points = stats.points_at_step[0];
    if (points <= point_budget) return 1;
    for (uint step = 1; step < POINT_BUDGET_STEPS; step++) {
        float fewer = max(stats.points_at_step[step], 1);
        if (fewer <= point_budget) return looseness_at(step - log(point_budget / fewer) / log(points / fewer));
        points = fewer;
    }
    return looseness_at(POINT_BUDGET_STEPS - 1);
}

// Its solid angle as a share of the view's, whichever way it faces.
float view_share(Slot slot, uint cluster, OrientedBox box) {
    vec3 area = slot.linear * clusters.at[cluster].area_normal * slot.scale;
    float distance = max(length(box.center), length(box.axes[0] + box.axes[1] + box.axes[2]));
    vec2 focal = frame.eyes[0].ndc_from_tangents.xy;
    float view = 4 * asin(inversesqrt((1 + focal.x * focal.x) * (1 + focal.y * focal.y)));
    return min(abs(dot(area, box.center)) / (distance * distance * distance * view), 1);
}

void main() {
    uint index = thread_index();
    if (index >= slot_count() || is_pass_empty()) return;
    Slot slot = find_slot(index);
    float looseness = slot.is_points ? point_looseness() : 1, coverage = 0;
    bool is_refined = slot.cluster_count > 0 && coarseness(slot, slot.group) > looseness;
    // The prepass draws what was not hidden a frame ago. That is only a guess at the best occluders:
    // what is culled is decided by this frame's depth.
    uint skipped = required_passes == OCCLUDES ? hidden.at[index] : 0, mask = 0, occluded = 0, indices = 0;
    for (uint i = 0; is_refined && i < slot.cluster_count; i++) {
        uint cluster = slot.first_cluster + i;
        if ((skipped & 1u << i) != 0 || source_coarseness(slot, cluster) > looseness) continue;
        OrientedBox box = box_of(slot, clusters.at[cluster].center, clusters.at[cluster].half_extent);
        uint frusta = frusta_that_see(box);
        if (frusta == 0) continue;
        coverage += view_share(slot, cluster, box);
        indices += clusters.at[cluster].index_count;
        if (is_hidden(box, frusta)) occluded |= 1u << i; else mask |= 1u << i;
    }
    if (required_passes == 0 && !is_on(TILE_CULLING)) hidden.at[index] = occluded;
    if (required_passes == 0 && indices > 0 && !slot.is_points) {
        atomicAdd(stats.cluster_coverage, uint(CLUSTER_COVERAGE_SCALE * coverage + 0.5));
        atomicAdd(stats.cluster_cost, indices / 3);
    }
    if (mask == 0) return;

    masks.at[index] = mask;
    uint draw_count = bitCount(draw_starts(slot, mask));
    for (uint level = 0; level < COUNT_LEVELS; level++) {
        atomicAdd(counts.at[counts_start(level) + (index >> COUNT_LEVEL_SHIFT * level)], draw_count);
    }
}
