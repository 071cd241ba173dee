// What every shader can read. `src/render/uniforms.rs` writes it just before the frame is submitted.
//
// *Relative space* has the world's axes, and its origin between the eyes.

const float PI = 3.14159265;
const uint CASCADES = 4;

// In place of an object's material.
const uint HIDDEN = ~0u;

struct Object {
    // The columns of relative_from_mesh. Each w, with `low`, holds an f64 world position as the sum
    // of two floats.
    vec4 x, y, z;
    vec3 low;
    uint material;
};
layout(buffer_reference, std430) readonly buffer Objects { Object at[]; };

struct Light {
    vec3 position;
    float inverse_range;
    vec3 direction;
    // The cone is cos(angle) * cone_scale + cone_offset, clamped.
    float cone_scale;
    vec3 intensity;
    float cone_offset;
    uint directional;
};
layout(buffer_reference, std430) readonly buffer Lights { Light at[]; };

struct Map {
    vec4 scale_and_rotation;
    vec2 offset;
    uint index;
};

struct Material {
    vec4 base_color;
    vec3 emissive; float alpha_cutoff;
    float metallic, roughness, normal_scale, occlusion_strength;
    vec3 specular_color; float specular;
    float clearcoat, clearcoat_roughness, clearcoat_normal_scale, ior;
    vec3 sheen_color; float sheen_roughness;
    vec3 absorption; float transmission;
    float thickness, dispersion, anisotropy, anisotropy_rotation;
    float iridescence, iridescence_ior; vec2 iridescence_thickness;
    Map maps[18];
};
layout(buffer_reference, std430) readonly buffer Materials { Material at[]; };

struct Eye {
    mat4 clip_from_relative;
    // Takes (ndc.x, ndc.y, 1) to a direction.
    mat3 ray_from_ndc;
    // A scale and an offset.
    vec4 ndc_from_tangents;
    vec3 position;
};

layout(set = 0, binding = 0, std140) uniform Frame {
    Eye eyes[2];
    mat4 shadow_from_relative[CASCADES];
    // Five for each eye, then for each cascade. Inside is positive.
    vec4 planes[5 * (2 + CASCADES)];
    vec4 irradiance[9];
    vec4 cascade_reach;
    vec4 cascade_texel;
    vec3 origin_high; float exposure;
    vec3 origin_low; float near;
    vec3 sun_direction; float last_reflection_level;
    vec3 sun_illuminance; float sun_disc;
    Objects objects;
    Materials materials;
    Lights lights;
    uvec2 size;
    uint light_count;
    uint sky, reflections, shadow_maps, opaque_picture;
} frame;

// One array of every texture, under each type that it holds.
layout(set = 1, binding = 0) uniform sampler2D textures[];
layout(set = 1, binding = 0) uniform samplerCube cubes[];
layout(set = 1, binding = 0) uniform sampler2DArray stereo_textures[];
layout(set = 1, binding = 0) uniform sampler2DArrayShadow shadow_textures[];

mat3 linear_part(Object object) {
    return mat3(object.x.xyz, object.y.xyz, object.z.xyz);
}

// The large halves cancel exactly, so nothing shakes however far from the world's origin it is.
vec3 relative_origin(Object object) {
    precise vec3 origin =
        (vec3(object.x.w, object.y.w, object.z.w) - frame.origin_high) + (object.low - frame.origin_low);
    return origin;
}

float max_of(vec3 v) {
    return max(v.x, max(v.y, v.z));
}
