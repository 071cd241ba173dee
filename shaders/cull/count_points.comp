// Counts the points that would be drawn at each step of looseness, to keep them within a budget.

#include "shared/frame.glsl"
#include "cull/clusters.glsl"

void main() {
    if (thread_index() >= slot_count()) return;
    Slot slot = find_slot(thread_index());
    if (!slot.is_points) return;
    float own = coarseness(slot, slot.group);
    for (uint i = 0; i < slot.cluster_count && own > 1; i++) {
        uint cluster = slot.first_cluster + i;
        if (frusta_that_see(box_of(slot, clusters.at[cluster].center, clusters.at[cluster].half_extent)) == 0) continue;
        float source = source_coarseness(slot, cluster);
        for (uint step = 0; step < POINT_BUDGET_STEPS && own > looseness_at(step); step++) {
            if (source <= looseness_at(step)) atomicAdd(stats.points_at_step[step], clusters.at[cluster].index_count);
        }
    }
}
