// Thin-film interference for KHR_materials_iridescence (Belcour and Barla 2017, "A Practical
// Extension to Microfacet Theory for the Modeling of Varying Iridescence").

// The CIE observer's response, as linear RGB, to a spectrum that ripples with this path difference
// in nanometres. Each curve is fitted by Gaussians, and these are their Fourier transforms
// (KHR_materials_iridescence, "Analytic Spectral Integration").
vec3 spectral_sensitivity(float path, vec3 shift) {
    const vec4 HEIGHT = vec4(5.4856e-13, 4.4201e-13, 5.2481e-13, 9.7470e-14);
    const vec4 CENTER = vec4(1.6810e6, 1.7953e6, 2.2084e6, 2.2399e6);
    const vec4 VARIANCE = vec4(4.3278e9, 9.3046e9, 6.6121e9, 4.5282e9);
    const mat3 RGB_FROM_XYZ = mat3(
        3.2404542, -0.9692660, 0.0556434, -1.5371385, 1.8760108, -0.2040259, -0.4985314, 0.0415560, 1.0572252);
    float phase = 2e-9 * PI * path;
    vec4 lobes = HEIGHT * sqrt(2 * PI * VARIANCE) * cos(CENTER * phase + shift.xyzx) * exp(-phase * phase * VARIANCE);
    return RGB_FROM_XYZ * (lobes.xyz + vec3(lobes.w, 0, 0)) / 1.0685e-7;
}

// Schlick's Fresnel term at one boundary (KHR_materials_iridescence, "Material Interfaces").
vec3 interface_reflectance(vec3 from_ior, vec3 to_ior, float cosine) {
    vec3 amplitude = (to_ior - from_ior) / (to_ior + from_ior);
    return mix(amplitude * amplitude, vec3(1), schlick_weight(cosine));
}

// The Fresnel term of a film, `thickness` nanometres deep, between air and a base
// (KHR_materials_iridescence, "Iridescence Fresnel").
vec3 iridescent_fresnel(float film_ior, float thickness, vec3 base_f0, float cos_outside) {
    film_ior = mix(1, film_ior, smoothstep(0, 0.03, thickness));
    float cos_inside = sqrt(max(1 - (1 - cos_outside * cos_outside) / (film_ior * film_ior), 0));
    vec3 amplitude = sqrt(clamp(base_f0, 0, 0.9999)), base_ior = (1 + amplitude) / (1 - amplitude);
    vec3 top = interface_reflectance(vec3(1), vec3(film_ior), cos_outside);
    vec3 bottom = interface_reflectance(vec3(film_ior), base_ior, cos_inside);

    float path = 2 * film_ior * thickness * cos_inside;
    vec3 shift = PI + PI * vec3(lessThan(base_ior, vec3(film_ior)));
    vec3 round_trip = clamp(top * bottom, 1e-5, 0.9999);
    vec3 from_below = (1 - top) * (1 - top) * bottom / (1 - round_trip);
    vec3 first = (from_below - (1 - top)) * sqrt(round_trip), second = first * sqrt(round_trip);
    vec3 ripples = first * spectral_sensitivity(path, shift) + second * spectral_sensitivity(2 * path, 2 * shift);
    return clamp(top + from_below + 2 * ripples, 0, 1);
}
