// The material and its textures at one fragment.

#define VARYING in
#include "surface/varyings.glsl"
#include "surface/samples.glsl"

vec3 from_eye = from_eye_and_scale.xyz;
vec3 position = frame.eyes[gl_ViewIndex].position + from_eye;
// With MSAA a pixel's centre may lie outside the triangle, where an atlas holds something else.
vec4 centroid_uvs = MAPS != 0 ? uvs_at_centroid() : uvs;

// Not a copy, so that only the fields that are used are loaded.
#define material frame.materials.at[material_index & ~UNBAKED]

// A blended fragment with at least this alpha is drawn as opaque.
const float OPAQUE_ALPHA = 0.99;

vec2 uv_set(uint slot, vec4 sets) {
    return (SECOND_UVS & (1u << slot)) != 0 ? sets.zw : sets.xy;
}

// KHR_texture_transform.
vec2 map_uv(uint slot, vec4 sets) {
    vec2 uv = uv_set(slot, sets);
    return has(UV_TRANSFORMS) ? mat2(material.maps[slot].scale_and_rotation) * uv + material.maps[slot].offset : uv;
}

// White for an empty slot.
vec4 map(uint slot) {
    if (!has_map(slot)) return vec4(1);
    vec2 uv = map_uv(slot, centroid_uvs);
    // Lavapipe's anisotropic filter gives black where the coordinates do not change at all, as on a
    // face that takes one colour from a palette.
    uv.x += (int(gl_FragCoord.x) & 1) * 1e-6;
    // A draw has one material, so the index is dynamically uniform, and needs no nonuniformEXT.
    return texture(textures[material.maps[slot].index], uv);
}

vec3 unpremultiplied(vec4 texel) {
    return min(texel.rgb / max(texel.a, 1e-6), 1);
}

// The vertex colour is clamped, since it may be extrapolated past the triangle's edge.
vec4 base_color_factor() {
    return material.base_color * (has_attribute(COLORS) ? vec4(max(vertex_color.rgb, 0), vertex_color.a) : vec4(1));
}

// The product of the factor, the vertex colour and the texture (glTF 2.0, section 3.9.2).
vec4 base_color() {
    vec4 texel = map(BASE_COLOR_MAP);
    return base_color_factor() * (has(PREMULTIPLIED) ? vec4(unpremultiplied(texel), texel.a) : texel);
}
