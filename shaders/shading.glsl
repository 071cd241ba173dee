// Lights a surface: the environment, the sun and the punctual lights.

#include "albedo.glsl"
#include "lobes.glsl"
#include "refraction.glsl"
#include "shadow.glsl"
#include "thin_film.glsl"

// How the surface shares out the light that leaves towards this eye. With a white base, the shares
// sum to one.
struct Shares {
    vec3 diffuse, transmitted, specular, sheen;
    float clearcoat;
    // What is left for the layers under the sheen, and under the clear coat.
    float under_sheen, under_clearcoat;
    // Scales a single bounce of the specular lobe up to all of them.
    vec3 bounces;
    // The Fresnel term of the film, and how much of the ordinary one it replaces.
    vec3 film;
    float iridescence;
};

// With the light that bounces between microfacets put back (Fdez-Agüera).
vec3 all_bounces(vec3 once, vec3 f0, float f90, float lost) {
    vec3 mean_fresnel = mix(f0, vec3(f90), 1.0 / 21);
    return once / (1 - lost * mean_fresnel);
}

Shares share_out(Surface s, float depth) {
    Shares shares;
    vec2 albedo = ggx_albedo(s.alpha, s.n_dot_v);
    float lost = 1 - albedo.x - albedo.y;
    vec3 dielectric = s.f0 * albedo.x + s.f90 * albedo.y, metal = s.color * albedo.x + albedo.y;
    if (has(IRIDESCENCE)) {
        vec2 range = material.iridescence_thickness;
        float thickness = mix(range.x, range.y, map(IRIDESCENCE_THICKNESS_MAP).g);
        shares.iridescence = material.iridescence * map(IRIDESCENCE_MAP).r * float(thickness > 0);
        vec3 on_dielectric = thin_film(material.iridescence_ior, thickness, s.f0, s.n_dot_v);
        vec3 on_metal = thin_film(material.iridescence_ior, thickness, s.color, s.n_dot_v);
        shares.film = mix(on_dielectric, on_metal, s.metallic);
        dielectric = mix(dielectric, on_dielectric * (1 - lost), shares.iridescence);
        metal = mix(metal, on_metal * (1 - lost), shares.iridescence);
    }
    vec3 once = mix(dielectric, metal, s.metallic);
    dielectric = all_bounces(dielectric, s.f0, s.f90, lost);
    shares.specular = mix(dielectric, all_bounces(metal, s.color, 1, lost), s.metallic);
    shares.bounces = shares.specular / max(once, 1e-6);
    vec3 entering = s.color * (1 - s.metallic) * (1 - max_of(dielectric));
    shares.diffuse = entering * (1 - s.transmission);
    shares.transmitted = entering * s.transmission * volume_tint(depth);

    shares.sheen = has(SHEEN) ? s.sheen_color * sheen_albedo(s.sheen_roughness, s.n_dot_v) : vec3(0);
    shares.under_sheen = 1 - max_of(shares.sheen);
    shares.clearcoat = 0;
    if (has(CLEARCOAT)) {
        vec2 coat = ggx_albedo(s.clearcoat_alpha, clamp(abs(dot(s.clearcoat_normal, s.view)), 1e-4, 1));
        shares.clearcoat = s.clearcoat * (0.04 * coat.x + coat.y);
    }
    shares.under_clearcoat = 1 - shares.clearcoat;
    return shares;
}

vec3 layered(Shares shares, vec3 base, vec3 sheen, vec3 clearcoat) {
    return (base * shares.under_sheen + sheen) * shares.under_clearcoat + clearcoat;
}

// The radiance that one lux from direction `l` sends to the eye.
vec3 direct_light(Surface s, Shares shares, vec3 l) {
    vec3 h = unit_or(l + s.view, s.normal);
    float n_dot_l = max(dot(s.normal, l), 1e-6), n_dot_h = dot(s.normal, h), edge = grazing(dot(s.view, h));
    vec3 fresnel = mix(mix(s.f0, s.color, s.metallic), vec3(mix(s.f90, 1, s.metallic)), edge);
    if (has(IRIDESCENCE)) fresnel = mix(fresnel, shares.film, shares.iridescence);
    float lobe = ggx(s.alpha, n_dot_h, n_dot_l, s.n_dot_v);
    if (has(ANISOTROPY)) {
        mat3 axes = mat3(s.anisotropy_tangent, s.anisotropy_bitangent, s.normal);
        lobe = anisotropic_ggx(s.alpha, s.anisotropy, h * axes, vec3((l * axes).xy, n_dot_l), s.view * axes);
    }
    vec3 base = (shares.diffuse * (1 / PI) + fresnel * lobe * shares.bounces) * n_dot_l;
    if (has(TRANSMISSION)) {
        // A light behind the surface shines through as its mirror image would be reflected.
        vec3 mirrored = reflect(l, s.normal);
        float behind = max(dot(s.normal, mirrored), 1e-6), alpha = max(refracted_alpha(s.alpha), LEAST_ROUGHNESS * LEAST_ROUGHNESS);
        base += shares.transmitted * behind * ggx(alpha, dot(s.normal, unit_or(mirrored + s.view, s.normal)), behind, s.n_dot_v);
    }
    vec3 sheen = vec3(0), coat = vec3(0);
    if (has(SHEEN)) sheen = s.sheen_color * sheen_lobe(s.sheen_roughness, n_dot_h, n_dot_l, s.n_dot_v) * n_dot_l;
    if (has(CLEARCOAT)) {
        vec3 n = s.clearcoat_normal;
        float facing = max(dot(n, l), 1e-6);
        coat += s.clearcoat * mix(0.04, 1, edge) * facing * ggx(s.clearcoat_alpha, dot(n, h), facing, max(abs(dot(n, s.view)), 1e-4));
    }
    return layered(shares, base, sheen, coat);
}

// Irradiance over pi, from spherical harmonics.
vec3 ambient(vec3 n) {
    if (!has(ENVIRONMENT)) return frame.irradiance[0].rgb;
    vec4 sum = frame.irradiance[0] + frame.irradiance[1] * n.y + frame.irradiance[2] * n.z + frame.irradiance[3] * n.x
        + frame.irradiance[4] * n.x * n.y + frame.irradiance[5] * n.y * n.z + frame.irradiance[6] * (3 * n.z * n.z - 1)
        + frame.irradiance[7] * n.x * n.z + frame.irradiance[8] * (n.x * n.x - n.y * n.y);
    return max(sum.rgb, 0);
}

vec3 reflection(vec3 view, vec3 normal, float roughness) {
    if (!has(ENVIRONMENT)) return frame.irradiance[0].rgb;
    // A rough lobe leans from the mirror direction towards the normal.
    vec3 direction = mix(reflect(-view, normal), normal, pow(roughness, 4));
    return textureLod(cubes[frame.reflections], direction, frame.last_reflection_level * roughness * (2 - roughness)).rgb;
}

vec3 environment_light(Surface s, Shares shares, float depth) {
    vec3 normal = s.normal;
    float roughness = sqrt(s.alpha);
    if (has(ANISOTROPY)) {
        // As the extension suggests: reflect as the fibre that faces the eye would.
        vec3 fibre = cross(cross(s.anisotropy_bitangent, s.view), s.anisotropy_bitangent);
        normal = normalize(mix(fibre, normal, pow(1 - s.anisotropy * (1 - roughness), 4)));
    }
    vec3 base = (shares.diffuse * ambient(s.normal) + shares.specular * reflection(s.view, normal, roughness)) * s.openness;
    if (has(TRANSMISSION)) base += shares.transmitted * refracted_light(s, depth);
    vec3 sheen = has(SHEEN) ? shares.sheen * reflection(s.view, s.normal, s.sheen_roughness) : vec3(0);
    vec3 coat = has(CLEARCOAT) ? shares.clearcoat * reflection(s.view, s.clearcoat_normal, sqrt(s.clearcoat_alpha)) : vec3(0);
    return layered(shares, base, sheen * s.openness, coat * s.openness);
}

vec3 punctual_light(Surface s, Shares shares, Light light) {
    vec3 toward = light.directional != 0 ? -light.direction : light.position - position;
    float squared = max(dot(toward, toward), 1e-8);
    vec3 l = toward * inversesqrt(squared);
    float reach = squared * light.inverse_range * light.inverse_range;
    float cone = clamp(dot(-l, light.direction) * light.cone_scale + light.cone_offset, 0, 1);
    float arriving = max(1 - reach * reach, 0) * cone * cone / squared;
    return arriving > 0 ? direct_light(s, shares, l) * light.intensity * arriving : vec3(0);
}

vec3 shade(Surface s) {
    float depth = volume_depth();
    Shares shares = share_out(s, depth);
    vec3 radiance = environment_light(s, shares, depth);
    if (has(EMISSIVE)) radiance += material.emissive * map(EMISSIVE_MAP).rgb * shares.under_clearcoat;

    vec3 sun = direct_light(s, shares, frame.sun_direction) * frame.sun_illuminance;
    if (has(SHADOWS) && max_of(sun) > 1e-4) sun *= sunlight(position, s.geometric_normal);
    radiance += sun;
    if (has(LIGHTS)) {
        for (uint i = 0; i < frame.light_count; i++) radiance += punctual_light(s, shares, frame.lights.at[i]);
    }
    return radiance;
}
