// LOD selection.

// An LOD's error may exceed MAX_ERROR_ANGLE while it is within this fraction of the object's radius.
const float MAX_RELATIVE_ERROR = 0.05;
// The errors of a crowd's outlines add up. They may change this share of the image's pixels, as
// `lod_error.comp` estimates it, in units of 1 / PIXEL_SHARE_SCALE.
const float PIXEL_SHARE_SCALE = 1 << 26, MAX_CHANGED_SHARE = 0.0075 * PIXEL_SHARE_SCALE;

// An object's AABB in relative space, its largest scale, and the error that it may have in its own units.
struct LodQuery { vec3 center, extent; float distance, scale, tolerance; };

LodQuery lod_query(Object object, uint batch) {
    LodQuery query;
    mat3 linear = linear_part(object);
    vec3 half_extent = meshes.at[batch].half_extent;
    query.center = linear * meshes.at[batch].center + relative_origin(object);
    query.extent = mat3(abs(linear[0]), abs(linear[1]), abs(linear[2])) * half_extent;
    // From between the eyes, so that both get the same LOD.
    query.distance = length(max(abs(query.center) - query.extent, 0));
    query.scale = max_scale(linear);
    float distance = query.distance / query.scale;
    float max_error = max(MAX_ERROR_ANGLE * distance, MAX_RELATIVE_ERROR * length(half_extent));
    query.tolerance = fixed_tolerance / query.scale + min(tolerance_per_metre * distance, max_error);
    return query;
}

uint coarsest_lod(uint batch, float tolerance) {
    uint lod = 0, lod_count = meshes.at[batch].lod_count;
    while (lod + 1 < lod_count && meshes.at[batch].lods[lod + 1].error < tolerance) lod++;
    return lod;
}

// Each step of strictness divides every tolerance by the root of two.
float tolerance_factor(float strictness) {
    return exp2(-strictness / 2);
}

// The least that keeps the changed pixels within their share.
float needed_strictness() {
    float changed = stats.changed_pixels[0];
    if (changed <= MAX_CHANGED_SHARE) return 0;
    for (uint step = 1; step < LOD_STRICTNESS_STEPS; step++) {
        float fewer = stats.changed_pixels[step];
        if (fewer <= MAX_CHANGED_SHARE) return step - (MAX_CHANGED_SHARE - fewer) / (changed - fewer);
        changed = fewer;
    }
    return LOD_STRICTNESS_STEPS - 1;
}
