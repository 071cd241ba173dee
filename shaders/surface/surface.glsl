// Gathers the material, its textures and the geometry at one fragment.

struct Surface {
    // Unit vectors: towards this eye, out of the mesh, and as the normal texture bends that.
    vec3 view, geometric_normal, normal;
    float n_dot_v;
    vec3 color;
    // Alpha is the square of the roughness.
    float metallic, alpha;
    // Ambient occlusion: the share of indirect light that reaches it.
    float occlusion;
    // The dielectric's reflectance, head-on and grazing.
    vec3 f0;
    float f90;
    float clearcoat, clearcoat_alpha;
    vec3 clearcoat_normal;
    vec3 sheen_color;
    float sheen_roughness;
    float transmission, diffuse_transmission;
    vec3 diffuse_transmission_color;
    float anisotropy;
    vec3 anisotropy_tangent, anisotropy_bitangent;
};

// Below this a light's highlight is smaller than a pixel, and flickers.
const float MIN_ROUGHNESS = 0.04;

vec3 normalize_or(vec3 v, vec3 fallback) {
    float squared = dot(v, v);
    return squared > 1e-30 ? v * inversesqrt(squared) : fallback;
}

// The normal of the triangle's front face, which is flat if none is given (glTF 2.0, section
// 3.7.2.1).
vec3 front_normal(vec3 view) {
    if (has_attribute(NORMALS)) return normalize_or(vertex_normal, view);
    vec3 face = normalize_or(cross(normalize(dFdx(from_eye)), normalize(dFdy(from_eye))), view);
    return (dot(face, view) > 0) == gl_FrontFacing ? face : -face;
}

// The tangent frame of the visible side (glTF 2.0, sections 3.7.2.1 and 3.9.5). Missing tangents
// come from screen-space derivatives of the position and UV.
mat3 tangent_frame(vec3 normal) {
    vec4 tangent = vertex_tangent;
    if (!has_attribute(TANGENTS)) {
        vec2 uv = uv_set(NORMAL_MAP, uvs), dx = dFdx(uv), dy = dFdy(uv);
        float side = sign(dx.x * dy.y - dy.x * dx.y);
        vec3 along_u = (dFdx(from_eye) * dy.y - dFdy(from_eye) * dx.y) * side;
        vec3 along_v = (dFdy(from_eye) * dx.x - dFdx(from_eye) * dy.x) * side;
        // glTF's bitangent points up the image, against V.
        tangent = vec4(along_u, -dot(cross(normal, along_u), along_v));
    }
    vec3 t = normalize_or(tangent.xyz - normal * dot(normal, tangent.xyz), normal.yzx);
    mat3 frame = mat3(t, cross(normal, t) * (tangent.w < 0 ? -1 : 1), normal);
    return gl_FrontFacing ? frame : -frame;
}

// Normal mapping (glTF 2.0, section 3.9.3).
vec3 mapped_normal(uint slot, float scale, mat3 tangents) {
    if (!has_map(slot)) return tangents[2];
    return normalize_or(tangents * ((map(slot).xyz * 2 - 1) * vec3(scale, scale, 1)), tangents[2]);
}

// Widens the highlight by the normal's variance within the pixel, so that it does not shimmer
// (Tokuyoshi and Kaplanyan 2019, "Improved Geometric Specular Antialiasing").
float antialiased_alpha(float roughness, vec3 normal) {
    roughness = clamp(roughness, MIN_ROUGHNESS, 1);
    float alpha = roughness * roughness;
    if (!has_attribute(NORMALS)) return alpha;
    vec3 dx = dFdx(normal), dy = dFdy(normal);
    return sqrt(min(alpha * alpha + min(0.3 * (dot(dx, dx) + dot(dy, dy)), 0.18), 1));
}

// glTF 2.0, sections 3.9.2 and 3.9.3, with KHR_materials_ior, KHR_materials_specular and
// KHR_materials_pbrSpecularGlossiness.
void read_reflectance(inout Surface s, vec3 front) {
    vec4 packed = map(METALLIC_ROUGHNESS_MAP);
    s.occlusion = mix(1, has(PACKED_OCCLUSION) ? packed.r : map(OCCLUSION_MAP).r, has_map(OCCLUSION_MAP) ? material.occlusion_strength : 0);
    s.metallic = has(METALLIC) ? material.metallic * packed.b : 0;
    float roughness = material.roughness * packed.g;
    s.f0 = vec3(0.04);
    s.f90 = 1;
    if (has(GLOSSINESS)) {
        packed = map(SPECULAR_GLOSSINESS_MAP);
        s.f0 = material.specular_color * packed.rgb;
        s.metallic = 0;
        roughness = 1 - (1 - material.roughness) * packed.a;
    } else if (has(SPECULAR)) {
        float amplitude = (material.ior - 1) / (material.ior + 1);
        s.f90 = material.specular * map(SPECULAR_MAP).a;
        s.f0 = min(amplitude * amplitude * material.specular_color * map(SPECULAR_COLOR_MAP).rgb, 1) * s.f90;
    }
    s.alpha = antialiased_alpha(roughness, front);
}

// KHR_materials_anisotropy.
void read_anisotropy(inout Surface s, mat3 tangents) {
    vec3 texel = map(ANISOTROPY_MAP).rgb;
    vec2 direction = has_map(ANISOTROPY_MAP) ? texel.xy * 2 - 1 : vec2(1, 0);
    float c = cos(material.anisotropy_rotation), n = sin(material.anisotropy_rotation);
    s.anisotropy = clamp(material.anisotropy * texel.b, 0, 1);
    vec3 along = tangents * vec3(mat2(c, n, -n, c) * direction, 0);
    s.anisotropy_bitangent = normalize_or(cross(s.normal, along), tangents[1]);
    s.anisotropy_tangent = cross(s.anisotropy_bitangent, s.normal);
}

Surface read_surface(vec3 color) {
    Surface s;
    s.color = color;
    s.view = normalize(-from_eye);
    vec3 front = front_normal(s.view);
    mat3 tangents = tangent_frame(front);
    s.geometric_normal = tangents[2];
    s.normal = mapped_normal(NORMAL_MAP, material.normal_scale, tangents);
    s.n_dot_v = clamp(abs(dot(s.normal, s.view)), 1e-4, 1);
    read_reflectance(s, front);
    if (has(CLEARCOAT)) {
        s.clearcoat = material.clearcoat * map(CLEARCOAT_MAP).r;
        s.clearcoat_alpha = antialiased_alpha(material.clearcoat_roughness * map(CLEARCOAT_ROUGHNESS_MAP).g, front);
        s.clearcoat_normal = mapped_normal(CLEARCOAT_NORMAL_MAP, material.clearcoat_normal_scale, tangents);
    }
    if (has(SHEEN)) {
        s.sheen_color = material.sheen_color * map(SHEEN_COLOR_MAP).rgb;
        s.sheen_roughness = clamp(material.sheen_roughness * map(SHEEN_ROUGHNESS_MAP).a, 0.07, 1);
    }
    s.transmission = has(TRANSMISSION) ? material.transmission * map(TRANSMISSION_MAP).r : 0;
    s.diffuse_transmission = has(DIFFUSE_TRANSMISSION) ? material.diffuse_transmission * map(DIFFUSE_TRANSMISSION_MAP).a : 0;
    if (has(DIFFUSE_TRANSMISSION)) s.diffuse_transmission_color = material.diffuse_transmission_color * map(DIFFUSE_TRANSMISSION_COLOR_MAP).rgb;
    if (has(ANISOTROPY)) read_anisotropy(s, tangents);
    return s;
}
