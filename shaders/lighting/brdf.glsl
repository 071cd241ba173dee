// The microfacet BRDF lobes, each as distribution times visibility.

float pow5(float x) {
    return x * x * x * x * x;
}

// The weight of f90 against f0 in the Fresnel term of Schlick 1994 (glTF 2.0, appendix B.3.4).
float schlick_weight(float cosine) {
    return pow5(clamp(1 - cosine, 0, 1));
}

// The GGX distribution (Walter et al. 2007) with the height-correlated Smith visibility term (Heitz
// 2014), for the specular BRDF of glTF 2.0, appendix B.3.2.
float ggx(float alpha, float n_dot_h, float n_dot_l, float n_dot_v) {
    float a2 = alpha * alpha;
    float d = max(1 - n_dot_h * n_dot_h, 0) + n_dot_h * n_dot_h * a2;
    float masking = n_dot_l * sqrt(mix(n_dot_v * n_dot_v, 1, a2)) + n_dot_v * sqrt(mix(n_dot_l * n_dot_l, 1, a2));
    return a2 / (2 * PI * d * d * masking);
}

// KHR_materials_anisotropy, "Individual lights", after Burley 2012. The vectors are in the frame of
// the anisotropy's direction, its bitangent and the normal.
float anisotropic_ggx(float across, float anisotropy, vec3 h, vec3 l, vec3 v) {
    vec3 alpha = vec3(mix(across, 1, anisotropy * anisotropy), across, 1);
    float d = dot(h / alpha, h / alpha);
    float masking = l.z * length(alpha * v) + abs(v.z) * length(alpha * l);
    return 1 / (2 * PI * alpha.x * alpha.y * d * d * masking);
}

// KHR_materials_sheen: the Charlie distribution (Conty Estevez and Kulla 2017), with the simpler
// visibility term, which it credits to Ashikhmin and Premoze 2007 and Filament to Neubelt and
// Pettineo 2013.
float sheen_lobe(float roughness, float n_dot_h, float n_dot_l, float n_dot_v) {
    float sharpness = 1 / (roughness * roughness);
    float distribution = (2 + sharpness) * pow(max(1 - n_dot_h * n_dot_h, 1e-7), sharpness / 2) / (2 * PI);
    return distribution / (4 * (n_dot_l + n_dot_v - n_dot_l * n_dot_v));
}
