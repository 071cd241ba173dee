// What the vertex shader hands to a fragment, and the material's textures at that fragment.

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 vertex_normal;
layout(location = 2) in vec4 vertex_tangent;
layout(location = 3) in vec2 uv0;
layout(location = 4) in vec2 uv1;
layout(location = 5) in vec4 vertex_color;
layout(location = 6) flat in uint material_index;
layout(location = 7) flat in float object_scale;

// Not a copy, so that only the fields that are used are loaded.
#define material frame.materials.at[material_index]

vec2 map_coordinates(uint slot) {
    return (SECOND_UVS & (1u << slot)) != 0 ? uv1 : uv0;
}

// White for an empty slot.
vec4 map(uint slot) {
    if (!has_map(slot)) return vec4(1);
    vec2 uv = map_coordinates(slot);
    if (has(UV_TRANSFORMS)) uv = mat2(material.maps[slot].scale_and_rotation) * uv + material.maps[slot].offset;
    // Lavapipe's anisotropic filter gives black where the coordinates do not change at all, as on a
    // face that takes one colour from a palette.
    uv.x += (int(gl_FragCoord.x) & 1) * 1e-6;
    return texture(textures[nonuniformEXT(material.maps[slot].index)], uv);
}

vec4 base_color() {
    return material.base_color * map(BASE_COLOR_MAP) * (has_attribute(COLORS) ? vertex_color : vec4(1));
}
