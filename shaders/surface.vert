// Places a mesh's vertices, for both eyes at once or for one shadow cascade.

#include "frame.glsl"
#include "variant.glsl"
#include "octahedral.glsl"

layout(push_constant) uniform Push { uint cascade; };

layout(location = 0) in vec3 position;
layout(location = 1) in vec2 normal;
layout(location = 2) in vec4 tangent;
layout(location = 3) in vec2 uv0;
layout(location = 4) in vec2 uv1;
layout(location = 5) in vec4 color;
layout(location = 6) in uint object_index;
// Metres by which this level of detail may stand proud of the whole mesh.
layout(location = 8) in float bulge;

#define VARYING out
#include "varyings.glsl"

// An occluder is drawn twice, and must meet its own depth exactly.
invariant gl_Position;

const bool DEPTH_ONLY = PASS == OCCLUDERS || PASS == SHADOW;

// Deeper along the line of sight, which moves nothing in the picture.
vec3 behind_decals(vec3 point, vec3 sight) {
    return point + sight * (bulge * inversesqrt(max(dot(sight, sight), 1e-12)));
}

void main() {
    Object object = frame.objects.at[object_index];
    mat3 linear = linear_part(object);
    vec3 placed = linear * position + relative_origin(object);
    vec3 sight = placed - frame.eyes[gl_ViewIndex].position;
    gl_Position = PASS == SHADOW
        ? frame.shadow_from_relative[cascade] * vec4(placed, 1)
        : frame.eyes[gl_ViewIndex].clip_from_relative * vec4(behind_decals(placed, sight), 1);
    // About a fifth of a degree, since one of a headset's pixels is too small to notice.
    gl_PointSize = max(frame.size.y / 500.0, 2);

    float scale = has(VOLUME) ? (length(linear[0]) + length(linear[1]) + length(linear[2])) / 3 : 0;
    sight_and_scale = vec4(sight, scale);
    material_index = object.material;
    uvs = vec4(has_attribute(UV0) ? uv0 : vec2(0), has_attribute(UV1) ? uv1 : vec2(0));
    if (has_attribute(COLORS)) vertex_color = color;
    if (DEPTH_ONLY) return;

    // Near unit size, so that a moon's cofactors do not overflow nor a microbe's vanish.
    linear /= max_of(abs(linear[0]) + abs(linear[1]) + abs(linear[2]));
    mat3 cofactors = mat3(cross(linear[1], linear[2]), cross(linear[2], linear[0]), cross(linear[0], linear[1]));
    float handedness = dot(linear[0], cofactors[0]) < 0 ? -1 : 1;
    vertex_normal = normalize(cofactors * unfold_octahedral(normal)) * handedness;
    if (has_attribute(TANGENTS)) vertex_tangent = vec4(normalize(linear * tangent.xyz), tangent.w * handedness);
}
