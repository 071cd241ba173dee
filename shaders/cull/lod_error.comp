// Estimates the share of the eyes' pixels that LODs would change, at each step of strictness. It
// takes one object to a thread.

#include "shared/frame.glsl"
#include "cull/cull.glsl"
#include "cull/lod.glsl"

// On average an outline moves by this fraction of the LOD's error, which is that of its worst point.
// It was measured on crowds of balls.
const float OUTLINE_SHIFT = 0.1;

void main() {
    uint object_index = thread_index();
    if (object_index >= object_count || is_pass_empty()) return;
    uint batch = batch_slots.at[object_index].batch;
    if (batch == NONE || first_chunks.at[batch] == NONE || meshes.at[batch].lod_count < 2) return;
    if (is_on(CLUSTER_CULLING) && batch_slots.at[object_index].index < meshes.at[batch].clustered_instances) return;
    Object object = frame.objects.at[object_index];
    if (object.material == NONE) return;
    LodQuery query = lod_query(object, batch);

    // The share of the two images that a square metre at the object, facing the viewer, covers.
    float share = 0;
    for (uint eye = 0; eye < 2; eye++) {
        vec4 clip = frame.eyes[eye].clip_from_relative * vec4(query.center, 1);
        vec2 focal = frame.eyes[eye].ndc_from_tangents.xy;
        if (query.distance > 0 && max(abs(clip.x), abs(clip.y)) < clip.w) {
            share += abs(focal.x * focal.y) * length(query.center) / (8 * clip.w * clip.w * clip.w);
        }
    }
    // The outline is taken to be that of the ball that fits a cube with the AABB's diagonal.
    float outline = 2 * PI * length(meshes.at[batch].half_extent) / sqrt(3) * query.scale;
    for (uint step = 0; step < LOD_STRICTNESS_STEPS && share > 0; step++) {
        uint lod = coarsest_lod(batch, query.tolerance * tolerance_factor(step));
        if (lod == 0) return;
        float changed = share * outline * OUTLINE_SHIFT * meshes.at[batch].lods[lod].error * query.scale;
        // Summed as integers, so the order of the objects makes no difference.
        atomicAdd(stats.changed_pixels[step], uint(min(changed, 0.01) * PIXEL_SHARE_SCALE + 0.5));
    }
}
