// Lights a surface: image-based lighting (IBL) or the baked light, the sun and the punctual lights.

#include "lighting/albedo.glsl"
#include "lighting/baked_light.glsl"
#include "lighting/brdf.glsl"
#include "lighting/transmission.glsl"
#include "lighting/shadow.glsl"
#include "lighting/iridescence.glsl"

// The albedo of each lobe towards this eye. With a white base they sum to one, which conserves energy.
struct LobeWeights {
    vec3 diffuse, diffuse_transmitted, transmitted, specular, sheen;
    float clearcoat;
    // What is left for the layers under the sheen, and under the clear coat.
    float under_sheen, under_clearcoat;
    // Scales the specular lobe's single scattering up to multiple scattering.
    vec3 multiscatter_gain;
    // The Fresnel term of the film, and how much of the ordinary one it replaces.
    vec3 film;
    float iridescence;
};

// Energy compensation (Fdez-Agüera 2019, "A Multiple-Scattering Microfacet Model for Real-Time
// Image-based Lighting").
vec3 multiscatter(vec3 single_scatter, vec3 f0, float f90, float lost) {
    vec3 mean_fresnel = mix(f0, vec3(f90), 1.0 / 21);
    return single_scatter / (1 - lost * mean_fresnel);
}

// Mixes metal and dielectric as in glTF 2.0, appendix B.3.5, but weights the diffuse lobe by the
// specular lobe's albedo in place of its Fresnel term (Fdez-Agüera 2019).
LobeWeights lobe_weights(Surface s, float path_length) {
    LobeWeights weights;
    vec2 albedo = ggx_albedo(s.alpha, s.n_dot_v);
    float lost = 1 - albedo.x - albedo.y;
    vec3 dielectric = s.f0 * albedo.x + s.f90 * albedo.y, metal = s.color * albedo.x + albedo.y;
    if (has(IRIDESCENCE)) {
        vec2 range = material.iridescence_thickness;
        float thickness = mix(range.x, range.y, map(IRIDESCENCE_THICKNESS_MAP).g);
        weights.iridescence = material.iridescence * map(IRIDESCENCE_MAP).r * float(thickness > 0);
        vec3 on_dielectric = iridescent_fresnel(material.iridescence_ior, thickness, s.f0, s.n_dot_v);
        vec3 on_metal = iridescent_fresnel(material.iridescence_ior, thickness, s.color, s.n_dot_v);
        weights.film = mix(on_dielectric, on_metal, s.metallic);
        dielectric = mix(dielectric, on_dielectric * (1 - lost), weights.iridescence);
        metal = mix(metal, on_metal * (1 - lost), weights.iridescence);
    }
    vec3 single_scatter = mix(dielectric, metal, s.metallic);
    dielectric = multiscatter(dielectric, s.f0, s.f90, lost);
    weights.specular = mix(dielectric, multiscatter(metal, s.color, 1, lost), s.metallic);
    weights.multiscatter_gain = weights.specular / max(single_scatter, 1e-6);
    float entering = (1 - s.metallic) * (1 - max_of(dielectric)), scattered = entering * (1 - s.transmission);
    weights.diffuse = s.color * scattered * (1 - s.diffuse_transmission);
    weights.transmitted = s.color * entering * s.transmission * volume_attenuation(path_length);
    // KHR_materials_diffuse_transmission, "Implementation": a Lambertian lobe on the far side.
    if (has(DIFFUSE_TRANSMISSION)) {
        weights.diffuse_transmitted = s.diffuse_transmission_color * scattered * s.diffuse_transmission * volume_attenuation(path_length);
    }

    weights.sheen = has(SHEEN) ? s.sheen_color * sheen_albedo(s.sheen_roughness, s.n_dot_v) : vec3(0);
    weights.under_sheen = 1 - max_of(weights.sheen);
    weights.clearcoat = 0;
    if (has(CLEARCOAT)) {
        vec2 coat = ggx_albedo(s.clearcoat_alpha, clamp(abs(dot(s.clearcoat_normal, s.view)), 1e-4, 1));
        weights.clearcoat = s.clearcoat * (0.04 * coat.x + coat.y);
    }
    weights.under_clearcoat = 1 - weights.clearcoat;
    return weights;
}

// KHR_materials_sheen, "Albedo-scaling technique", under KHR_materials_clearcoat, "Layering". The
// clear coat's albedo stands in for the extension's Fresnel term.
vec3 layered(LobeWeights weights, vec3 base, vec3 sheen, vec3 clearcoat) {
    return (base * weights.under_sheen + sheen) * weights.under_clearcoat + clearcoat;
}

// The radiance that one lux from direction `l` sends to the eye: the BRDF of glTF 2.0, appendix B,
// times the cosine.
vec3 direct_light(Surface s, LobeWeights weights, vec3 l) {
    vec3 h = normalize_or(l + s.view, s.normal);
    float n_dot_l = max(dot(s.normal, l), 1e-6), n_dot_h = dot(s.normal, h), edge = schlick_weight(dot(s.view, h));
    vec3 fresnel = mix(mix(s.f0, s.color, s.metallic), vec3(mix(s.f90, 1, s.metallic)), edge);
    if (has(IRIDESCENCE)) fresnel = mix(fresnel, weights.film, weights.iridescence);
    float lobe = ggx(s.alpha, n_dot_h, n_dot_l, s.n_dot_v);
    if (has(ANISOTROPY)) {
        mat3 axes = mat3(s.anisotropy_tangent, s.anisotropy_bitangent, s.normal);
        lobe = anisotropic_ggx(s.alpha, s.anisotropy, h * axes, vec3((l * axes).xy, n_dot_l), s.view * axes);
    }
    vec3 base = (weights.diffuse * (1 / PI) + fresnel * lobe * weights.multiscatter_gain) * n_dot_l;
    if (has(DIFFUSE_TRANSMISSION)) base += weights.diffuse_transmitted * (1 / PI) * max(-dot(s.normal, l), 0);
    if (has(TRANSMISSION)) {
        // KHR_materials_transmission, "Transmission BTDF": the specular lobe, mirrored to the other
        // side as in Khronos's glTF Sample Renderer.
        vec3 mirrored = reflect(l, s.normal);
        float behind = max(dot(s.normal, mirrored), 1e-6), alpha = max(refracted_alpha(s.alpha), MIN_ROUGHNESS * MIN_ROUGHNESS);
        base += weights.transmitted * behind * ggx(alpha, dot(s.normal, normalize_or(mirrored + s.view, s.normal)), behind, s.n_dot_v);
    }
    vec3 sheen = vec3(0), coat = vec3(0);
    if (has(SHEEN)) sheen = s.sheen_color * sheen_lobe(s.sheen_roughness, n_dot_h, n_dot_l, s.n_dot_v) * n_dot_l;
    if (has(CLEARCOAT)) {
        vec3 n = s.clearcoat_normal;
        float facing = max(dot(n, l), 1e-6);
        coat += s.clearcoat * mix(0.04, 1, edge) * facing * ggx(s.clearcoat_alpha, dot(n, h), facing, max(abs(dot(n, s.view)), 1e-4));
    }
    return layered(weights, base, sheen, coat);
}

// Irradiance over pi, from spherical harmonics (Ramamoorthi and Hanrahan 2001, "An Efficient
// Representation for Irradiance Environment Maps").
vec3 diffuse_ibl(vec3 n) {
    if (!has(IBL)) return frame.irradiance[0].rgb;
    vec4 sum = frame.irradiance[0] + frame.irradiance[1] * n.y + frame.irradiance[2] * n.z + frame.irradiance[3] * n.x
        + frame.irradiance[4] * n.x * n.y + frame.irradiance[5] * n.y * n.z + frame.irradiance[6] * (3 * n.z * n.z - 1)
        + frame.irradiance[7] * n.x * n.z + frame.irradiance[8] * (n.x * n.x - n.y * n.y);
    return max(sum.rgb, 0);
}

// The prefiltered half of the split sum (Karis 2013), with Filament's mapping from roughness to mip
// level (`perceptualRoughnessToLod`).
vec3 specular_ibl(vec3 view, vec3 normal, float roughness) {
    if (!has(IBL)) return frame.irradiance[0].rgb;
    // A rough lobe peaks nearer the normal (Filament's `getSpecularDominantDirection`).
    vec3 direction = mix(reflect(-view, normal), normal, pow(roughness, 4));
    return textureLod(cubes[frame.prefiltered], direction, frame.prefiltered_max_level * roughness * (2 - roughness)).rgb;
}

vec3 indirect_diffuse(BakedLight baked, vec3 normal) {
    return has(BAKED_LIGHT) ? mix(diffuse_ibl(normal), baked_irradiance(baked, normal), baked.weight) : diffuse_ibl(normal);
}

// In the open it is the environment, dimmed as much as the diffuse light is. Indoors it is the room's
// own light from that direction.
vec3 indirect_specular(BakedLight baked, vec3 view, vec3 normal, float roughness) {
    if (!has(BAKED_LIGHT)) return specular_ibl(view, normal, roughness);
    vec3 room = baked_irradiance(baked, reflect(-view, normal));
    float outdoors = smoothstep(0.1, 0.3, baked.openness);
    if (outdoors == 0) return room;
    float dimming = min(max_of(indirect_diffuse(baked, normal)) / max(max_of(diffuse_ibl(normal)), 1e-9), 1);
    return mix(room, specular_ibl(view, normal, roughness) * dimming, outdoors);
}

vec3 indirect_light(Surface s, LobeWeights weights, BakedLight baked, float path_length) {
    vec3 normal = s.normal;
    float roughness = sqrt(s.alpha);
    if (has(ANISOTROPY)) {
        // The bent normal of KHR_materials_anisotropy, "Image-based lighting".
        vec3 fibre = cross(cross(s.anisotropy_bitangent, s.view), s.anisotropy_bitangent);
        normal = normalize(mix(fibre, normal, pow(1 - s.anisotropy * (1 - roughness), 4)));
    }
    vec3 base = (weights.diffuse * indirect_diffuse(baked, s.normal) + weights.specular * indirect_specular(baked, s.view, normal, roughness)) * s.occlusion;
    if (has(DIFFUSE_TRANSMISSION)) base += weights.diffuse_transmitted * indirect_diffuse(baked, -s.normal) * s.occlusion;
    if (has(TRANSMISSION)) base += weights.transmitted * refracted_light(s, path_length);
    vec3 sheen = has(SHEEN) ? weights.sheen * indirect_specular(baked, s.view, s.normal, s.sheen_roughness) : vec3(0);
    vec3 coat = has(CLEARCOAT) ? weights.clearcoat * indirect_specular(baked, s.view, s.clearcoat_normal, sqrt(s.clearcoat_alpha)) : vec3(0);
    return layered(weights, base, sheen * s.occlusion, coat * s.occlusion);
}

// KHR_lights_punctual, "Range Property" and "Inner and Outer Cone Angles".
vec3 punctual_light(Surface s, LobeWeights weights, BakedLight baked, Light light, uint baked_index) {
    bool is_baked = has(BAKED_LIGHT) && baked_index != NONE;
    vec3 toward = light.directional != 0 ? -light.direction : light.position - position - (is_baked ? frame.volume_offset : vec3(0));
    float squared = max(dot(toward, toward), 1e-8);
    vec3 l = toward * inversesqrt(squared);
    float reach = squared * light.inverse_range * light.inverse_range;
    float cone = clamp(dot(-l, light.direction) * light.cone_scale + light.cone_offset, 0, 1);
    float arriving = max(1 - reach * reach, 0) * cone * cone / squared;
    bool from_behind = has(DIFFUSE_TRANSMISSION) && dot(s.geometric_normal, l) < 0;
    if (is_baked && arriving > 0) {
        arriving *= lamp_visibility(baked_index, -toward, from_behind ? -s.geometric_normal : s.geometric_normal, light.inverse_reach);
    }
    // Only the sun has cascades, so any other directional light is simply kept out of doors.
    if (has(BAKED_LIGHT) && light.directional != 0) arriving *= smoothstep(0.05, 0.3, baked.openness);
    return arriving > 0 ? direct_light(s, weights, l) * light.intensity * arriving : vec3(0);
}

// Those that have no shadow map, and then the baked lamps that are listed here.
vec3 punctual_lights(Surface s, LobeWeights weights, BakedLight baked) {
    vec3 radiance = vec3(0);
    for (uint i = 0; i < frame.light_count; i++) radiance += punctual_light(s, weights, baked, frame.lights.at[i], NONE);
    for (uint i = 0; has(BAKED_LIGHT) && i < (baked.lamp_list & 15); i++) {
        uint index = LightWords(frame.light_slots).at[(baked.lamp_list >> 4) + i];
        radiance += punctual_light(s, weights, baked, frame.baked_lamps.at[index], index);
    }
    return radiance;
}

vec3 shade(Surface s) {
    BakedLight baked = read_baked_light(s.geometric_normal, s.view);
    float path_length = volume_thickness();
    LobeWeights weights = lobe_weights(s, path_length);
    vec3 radiance = indirect_light(s, weights, baked, path_length);
    // KHR_materials_clearcoat, "Emission".
    if (has(EMISSIVE)) radiance += material.emissive * map(EMISSIVE_MAP).rgb * weights.under_clearcoat;

    float sun_share = has(SHADOWS) && !has(DIFFUSE_TRANSMISSION) ? baked.sun : 1;
    vec3 sun = sun_share > 0 ? direct_light(s, weights, frame.sun_direction) * frame.sun_illuminance * sun_share : vec3(0);
    // A leaf that is lit from behind must not lie in its own shadow.
    bool from_behind = has(DIFFUSE_TRANSMISSION) && dot(s.geometric_normal, frame.sun_direction) < 0;
    if (has(SHADOWS) && max_of(sun) * frame.exposure > 1e-4) sun *= sun_visibility(position, from_behind ? -s.geometric_normal : s.geometric_normal);
    radiance += sun;
    if (has(LIGHTS)) radiance += punctual_lights(s, weights, baked);
    return radiance;
}
