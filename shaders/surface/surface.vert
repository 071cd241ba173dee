// Transforms a mesh's vertices, for both eyes at once or for one shadow cascade.

#include "shared/frame.glsl"
#include "shared/variant.glsl"
#include "shared/octahedral.glsl"

layout(push_constant) uniform SurfacePush { uint cascade; float depth_scale; };

layout(location = LOCATION_POSITION) in vec3 position;
layout(location = LOCATION_NORMAL) in vec2 normal;
layout(location = LOCATION_TANGENT) in vec4 tangent;
layout(location = LOCATION_UV0) in vec2 uv0;
layout(location = LOCATION_UV1) in vec2 uv1;
layout(location = LOCATION_COLOR) in vec4 color;
layout(location = LOCATION_OBJECT) in uint object_index;
// Metres by which this LOD may stand out of the full mesh or, with SIZED_POINTS, their diameter.
layout(location = LOCATION_DEPTH_OFFSET) in float depth_offset;

#define VARYING out
#include "surface/varyings.glsl"

// The forward pass must reproduce the depth prepass exactly.
invariant gl_Position;

const bool DEPTH_ONLY = PASS == PASS_DEPTH_PREPASS || PASS == PASS_SHADOW;

// Pushes an LOD back along the view ray, so that it stays behind decals. No pixel moves.
vec3 offset_depth(vec3 point, vec3 from_eye) {
    return has(SIZED_POINTS) ? point : point + from_eye * (depth_offset * inversesqrt(max(dot(from_eye, from_eye), 1e-12)));
}

// In pixels, from the tangent that it spans. A stray point must not fill the view.
float point_size(float tangent, float least) {
    const float MAX_TANGENT = 0.2;
    vec2 pixels_per_tangent = abs(frame.eyes[gl_ViewIndex].ndc_from_tangents.xy) * vec2(frame.size) / 2;
    float pixels = min(tangent, MAX_TANGENT) * max(pixels_per_tangent.x, pixels_per_tangent.y);
    return max(pixels, least);
}

// From the mesh's space.
void emit_vertex(vec3 position, vec3 normal, vec2 uv0, vec4 color) {
    Object object = frame.objects.at[object_index];
    mat3 linear = linear_part(object);
    vec3 relative = linear * position + relative_origin(object);
    vec3 from_eye = relative - frame.eyes[gl_ViewIndex].position;
    gl_Position = PASS == PASS_SHADOW
        ? frame.shadow_from_relative[cascade] * vec4(relative, 1)
        : frame.eyes[gl_ViewIndex].clip_from_relative * vec4(offset_depth(relative, from_eye), 1);
#ifdef SECTIONED
    gl_ClipDistance[0] = dot(frame.section, vec4(relative, 1));
#endif
    // See `depth_bias.rs`.
    gl_Position.z *= depth_scale;
    gl_PointSize = has(SIZED_POINTS) ? point_size(depth_offset / gl_Position.w, frame.point_size) : frame.point_size;

    float scale = has(VOLUME) ? (length(linear[0]) + length(linear[1]) + length(linear[2])) / 3 : 0;
    from_eye_and_scale = vec4(from_eye, scale);
    material_index = object.material & ~MOVING;
    uvs = vec4(uv0, has_attribute(UV1) ? uv1 : vec2(0));
    if (has_attribute(COLORS)) vertex_color = color;
    if (DEPTH_ONLY) return;

    // Normalised, so that the cofactors neither overflow nor underflow at extreme scales.
    linear /= max_of(abs(linear[0]) + abs(linear[1]) + abs(linear[2]));
    mat3 cofactors = mat3(cross(linear[1], linear[2]), cross(linear[2], linear[0]), cross(linear[0], linear[1]));
    float handedness = dot(linear[0], cofactors[0]) < 0 ? -1 : 1;
    vertex_normal = normalize(cofactors * normal) * handedness;
    if (has_attribute(TANGENTS)) vertex_tangent = vec4(normalize(linear * tangent.xyz), tangent.w * handedness);
}

#ifndef CUSTOM
void main() {
    emit_vertex(position, octahedral_decode(normal), has_attribute(UV0) ? uv0 : vec2(0), color);
}
#endif
