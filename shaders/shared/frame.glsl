// The uniforms and buffers that every shader can read. The host writes the uniforms just before it
// submits the frame.
//
// *Relative space* is camera-relative: it has the world's axes, and its origin between the eyes.

const float PI = 3.14159265;

struct Object {
    // The columns of world_from_mesh. The translation is an f64 split in two floats: the high halves
    // are in the three w, and the low halves in `low`.
    vec4 x, y, z;
    vec3 low;
    // NONE while the object is hidden. It may have the MOVING and UNBAKED bits.
    uint material;
};
layout(buffer_reference, std430) readonly buffer Objects { Object at[]; };

struct Lod { uint first_vertex, first_index, index_count, triangles; float error, depth_offset; };
struct MeshInfo {
    // The AABB, in the mesh's space.
    vec3 center; int vertex_offset;
    vec3 half_extent; uint lod_count;
    Lod lods[MAX_LODS];
    // So many of its batch's first objects are drawn in clusters.
    uint clustered_instances;
};
layout(buffer_reference, std430) readonly buffer MeshInfos { MeshInfo at[]; };

struct BatchSlot { uint batch, index; };
layout(buffer_reference, std430) readonly buffer BatchSlots { BatchSlot at[]; };

struct Light {
    vec3 position;
    float inverse_range;
    vec3 direction;
    // The cone is cos(angle) * cone_scale + cone_offset, clamped.
    float cone_scale;
    vec3 intensity;
    float cone_offset;
    uint directional;
    // Of a baked lamp: one over the distance that its shadow map's largest value stands for.
    float inverse_reach;
};
layout(buffer_reference, std430) readonly buffer Lights { Light at[]; };

// The baked light's hash table, BSP splits and lamp lists: three views of one buffer.
layout(buffer_reference, std430) readonly buffer LightSlots { uvec2 at[]; };
layout(buffer_reference, std430) readonly buffer LightSplits { uvec4 at[]; };
layout(buffer_reference, std430) readonly buffer LightWords { uint at[]; };

struct TextureBinding {
    vec4 scale_and_rotation;
    vec2 offset;
    uint index;
    // The same texture without its top level; see `cutout.glsl`.
    uint coverage_index;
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
    vec3 diffuse_transmission_color; float diffuse_transmission;
    TextureBinding maps[MAP_COUNT];
    // Its row of `frame.arguments`, if it has a shader of its own.
    uint arguments;
};
layout(buffer_reference, std430) readonly buffer Materials { Material at[]; };

layout(buffer_reference, std430, buffer_reference_align = 4) buffer BoundWords { uint at[]; };
struct BufferBinding {
    BoundWords words;
    uint bytes;
    // An image's width with SRGB_IMAGE, or a mesh's attributes.
    uint shape;
};

// The parameters of a program's own shader. Each kind has an array of its own, so that a pipeline that
// is being replaced never takes a number for an address.
struct Arguments {
    uvec4 values[MAX_VALUES];
    mat4 matrices[MAX_MATRICES];
    BufferBinding buffers[MAX_BUFFERS];
    uint texture_indices[MAX_TEXTURES];
    // A bit for each that has been set.
    uint set_values, set_matrices;
};
layout(buffer_reference, std430) readonly buffer ArgumentRows { Arguments at[]; };

// The parts of the transmission buffer that are sampled in this frame.
layout(buffer_reference, std430) buffer TransmissionTiles {
    // For each eye, a word for each row of tiles.
    uint rows[2 * TRANSMISSION_TILES];
    // The mip levels that are needed. It is zero if no transmissive surface can be seen.
    uint level_count;
};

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
    // Each eye's frustum, then each cascade's. Inside is positive.
    vec4 planes[FRUSTUM_PLANES * (2 + CASCADES)];
    // Spherical harmonics of the irradiance over pi.
    vec4 irradiance[9];
    vec4 cascade_radius;
    vec4 cascade_texel_size;
    vec3 origin_high; float exposure;
    vec3 origin_low; float near;
    vec3 sun_direction; float prefiltered_max_level;
    vec3 sun_illuminance; float sun_disc;
    // Added to a point in relative space, it gives the point in the baked light's volume.
    vec3 volume_offset; float inverse_cell_size;
    vec4 light_radii[2];
    // How many times wider the eye's whole picture is than this view.
    vec3 fovea_direction; float zoom;
    // Of the fovea's outer angle and its inner one. Then the two angles between which this view is masked.
    vec2 fovea_cosines, fovea_mask;
    // In the whole picture's pixels, for each eye.
    uvec4 inset_corners;
    // The plane of the section. What is kept is positive.
    vec4 section;
    Objects objects;
    Materials materials;
    ArgumentRows arguments;
    BatchSlots batch_slots;
    MeshInfos meshes;
    Lights lights;
    // In volume space.
    Lights baked_lamps;
    LightSlots light_slots;
    TransmissionTiles transmission_tiles;
    uvec2 size;
    // The part of the transmission buffer that is drawn to, from its top left corner.
    vec2 transmission_scale;
    uint light_count;
    // Indices into the texture array.
    uint skybox, prefiltered, shadow_maps, transmission_buffer;
    // Pixels.
    float point_size;
    uint nearest_glass;
    // See `VolumeLayout`. There are no scales until the light is baked.
    uint light_scales, light_slot_mask, light_splits, light_regions, outside_lamp_list, light_atlas;
    uint lamp_shadows, lamp_shadows_per_row;
    float lamp_shadow_side, light_atlas_scale;
    // From 0 to 1 as the baked light fades in.
    float light_fade;
    vec2 light_atlas_texel, lamp_shadows_texel;
    // The same, but zero while the sun is not where it was baked.
    float sunless_fade;
    // Seconds on the animation clock.
    float time;
} frame;

// The bindless texture array, declared once for each type that it holds.
layout(set = 1, binding = 0) uniform sampler2D textures[];
layout(set = 1, binding = 0) uniform samplerCube cubes[];
layout(set = 1, binding = 0) uniform sampler2DArray stereo_textures[];
layout(set = 1, binding = 0) uniform sampler2DArrayShadow shadow_textures[];

mat3 linear_part(Object object) {
    return mat3(object.x.xyz, object.y.xyz, object.z.xyz);
}

// The high halves cancel exactly, so nothing shakes however far from the world's origin it is.
vec3 relative_origin(Object object) {
    precise vec3 origin =
        (vec3(object.x.w, object.y.w, object.z.w) - frame.origin_high) + (object.low - frame.origin_low);
    return origin;
}

float max_of(vec3 v) {
    return max(v.x, max(v.y, v.z));
}
