// KHR_materials_transmission, as screen-space refraction of this eye's transmission buffer.

// Roughness blurs refraction less as the IOR nears 1 (`applyIorToRoughness` in Khronos's glTF
// Sample Renderer).
float refracted_alpha(float alpha) {
    return alpha * clamp(2 * material.ior - 2, 0, 1);
}

vec2 transmission_size() {
    return textureSize(stereo_textures[frame.transmission_buffer], 0).xy;
}

// Where the refracted ray leaves the volume (KHR_materials_volume, "Refraction").
vec2 refracted_uv(Surface s, float ior, float path_length) {
    vec3 exit = position + refract(-s.view, s.normal, 1 / ior) * path_length;
    vec4 clip = frame.eyes[gl_ViewIndex].clip_from_relative * vec4(exit, 1);
    vec2 uv = (clip.xy / max(clip.w, 1e-6) * 0.5 + 0.5) * frame.transmission_scale;
    return clamp(uv, vec2(0), frame.transmission_scale - 0.5 / transmission_size());
}

// The blur is our own heuristic. It is an angle, so it looks the same at any resolution.
float refracted_level(Surface s) {
    return log2(max(0.25 * refracted_alpha(s.alpha) * transmission_size().x * frame.transmission_scale.x * frame.zoom, 1));
}

vec3 sample_transmission(Surface s, float ior, float path_length) {
    vec3 at = vec3(refracted_uv(s, ior, path_length), gl_ViewIndex);
    return textureLod(stereo_textures[frame.transmission_buffer], at, refracted_level(s)).rgb;
}

// How far the IORs of red and blue are from the material's (KHR_materials_dispersion, "Implementation").
float dispersion_spread() {
    return has(DISPERSION) ? (material.ior - 1) * 0.025 * material.dispersion : 0;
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
        float spread = dispersion_spread();
        light.r = sample_transmission(s, material.ior - spread, path_length).r;
        light.b = sample_transmission(s, material.ior + spread, path_length).b;
    }
    // The buffer is exposed already, which keeps it within a half float's range.
    return light / frame.exposure;
}
