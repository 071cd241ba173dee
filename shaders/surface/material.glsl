// The material and its textures at one fragment.

#define VARYING in
#include "surface/varyings.glsl"

vec3 from_eye = from_eye_and_scale.xyz;
vec3 position = frame.eyes[gl_ViewIndex].position + from_eye;

// Not a copy, so that only the fields that are used are loaded.
#define material frame.materials.at[material_index]

vec2 map_uv(uint slot) {
    return (SECOND_UVS & (1u << slot)) != 0 ? uvs.zw : uvs.xy;
}

// White for an empty slot.
vec4 map(uint slot) {
    if (!has_map(slot)) return vec4(1);
    vec2 uv = map_uv(slot);
    // KHR_texture_transform.
    if (has(UV_TRANSFORMS)) uv = mat2(material.maps[slot].scale_and_rotation) * uv + material.maps[slot].offset;
    // Lavapipe's anisotropic filter gives black where the coordinates do not change at all, as on a
    // face that takes one colour from a palette.
    uv.x += (int(gl_FragCoord.x) & 1) * 1e-6;
    // A draw has one material, so the index is dynamically uniform, and needs no nonuniformEXT.
    return texture(textures[material.maps[slot].index], uv);
}

// The product of the factor, the texture and the vertex colour (glTF 2.0, section 3.9.2).
vec4 base_color() {
    return material.base_color * map(BASE_COLOR_MAP) * (has_attribute(COLORS) ? vertex_color : vec4(1));
}
