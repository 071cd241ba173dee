// The directional albedo of each lobe of `brdf.glsl`: the DFG term of the split-sum approximation
// (Karis 2013, "Real Shading in Unreal Engine 4"). These are our own fits, in place of a lookup
// table; `tests/shading/albedo.rs` checks them against the integrals.

// The albedo is f0 * x + f90 * y. Up to 88° from the normal it is within 2% for a metal, and 4% for
// a dielectric.
vec2 ggx_albedo(float alpha, float n_dot_v) {
    float a = alpha, v = n_dot_v, edge = (1 - v) * (1 - v);
    float lost = a * v * (0.2725 + a * (3.27 * a + 3.616 * v) - 0.7377 * v * v)
        / (a * a * (1 + 6.731 * v) + 1.459 * v * v);
    float at_f90 = edge * edge * (v * (1 - v) + a * (1.037 - 0.3777 * a + v * (v * (7.535 - 3.141 * a) - 2.432)))
        / (v + a * (1.279 + 14.69 * a));
    return vec2(1 - max(lost, 0) - at_f90, at_f90);
}

// The albedo of `sheen_lobe`, which is KHR_materials_sheen's E, to within three 8-bit sRGB steps.
float sheen_albedo(float roughness, float n_dot_v) {
    float r = roughness, v = n_dot_v, sine = sqrt(1 - v * v);
    float power = log2(0.5 + 0.5 * sine) * (0.5433 / r - 0.5264) / r - 0.7097 * v / r
        + r * (0.2294 * sine - 0.9525 * sqrt(v)) + log2(r) * (0.1097 * log2(v + r * r) + 1.028 * v * v)
        - 0.185 * log2(v + 0.5 * r * r) - 1.001;
    return exp2(min(power, 0));
}
