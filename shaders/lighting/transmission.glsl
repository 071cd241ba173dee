// KHR_materials_transmission, as screen-space refraction of this eye's transmission buffer.

// Roughness blurs refraction less as the IOR nears 1 (`applyIorToRoughness` in Khronos's glTF
// Sample Renderer).
float refracted_alpha(float alpha) {
    return alpha * clamp(2 * material.ior - 2, 0, 1);
}

// Samples where the refracted ray leaves the volume (KHR_materials_volume, "Refraction").
vec3 sample_transmission(Surface s, float ior, float path_length) {
    vec3 exit = position + refract(-s.view, s.normal, 1 / ior) * path_length;
    vec4 clip = frame.eyes[gl_ViewIndex].clip_from_relative * vec4(exit, 1);
    vec2 uv = clip.xy / max(clip.w, 1e-6) * 0.5 + 0.5;
    // The blur is our own heuristic. It is an angle, so it looks the same at any resolution.
    float width = textureSize(stereo_textures[frame.transmission_buffer], 0).x;
    float level = log2(max(0.25 * refracted_alpha(s.alpha) * width, 1));
    return textureLod(stereo_textures[frame.transmission_buffer], vec3(uv, gl_ViewIndex), level).rgb;
}

// Metres of the volume that light crosses (KHR_materials_volume, "Thickness Texture").
float volume_thickness() {
    return has(VOLUME) ? material.thickness * map(THICKNESS_MAP).g * from_eye_and_scale.w : 0;
}

// Beer's law (KHR_materials_volume, "Attenuation").
vec3 volume_attenuation(float path_length) {
    return has(VOLUME) ? exp(-material.absorption * path_length) : vec3(1);
}

vec3 refracted_light(Surface s, float path_length) {
    vec3 light = sample_transmission(s, material.ior, path_length);
    if (has(DISPERSION)) {
        // KHR_materials_dispersion, "Implementation".
        float spread = (material.ior - 1) * 0.025 * material.dispersion;
        light.r = sample_transmission(s, material.ior - spread, path_length).r;
        light.b = sample_transmission(s, material.ior + spread, path_length).b;
    }
    // The buffer is exposed already, which keeps it within a half float's range.
    return light / frame.exposure;
}
