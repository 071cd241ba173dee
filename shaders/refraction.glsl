// What is seen through a transmissive surface, from this eye's picture of the opaque scene.

// Denser media scatter more, and air not at all.
float refracted_alpha(float alpha) {
    return alpha * clamp(2 * material.ior - 2, 0, 1);
}

vec3 seen_through(Surface s, float ior, float depth) {
    vec3 exit = position + refract(-s.view, s.normal, 1 / ior) * depth;
    vec4 clip = frame.eyes[gl_ViewIndex].clip_from_relative * vec4(exit, 1);
    vec2 uv = clip.xy / max(clip.w, 1e-6) * 0.5 + 0.5;
    // The blur is an angle, so it looks the same at any resolution.
    float width = textureSize(stereo_textures[frame.opaque_picture], 0).x;
    float level = log2(max(0.25 * refracted_alpha(s.alpha) * width, 1));
    return textureLod(stereo_textures[frame.opaque_picture], vec3(uv, gl_ViewIndex), level).rgb;
}

// Metres of the volume that light crosses.
float volume_depth() {
    return has(VOLUME) ? material.thickness * map(THICKNESS_MAP).g * sight_and_scale.w : 0;
}

vec3 volume_tint(float depth) {
    return has(VOLUME) ? exp(-material.absorption * depth) : vec3(1);
}

vec3 refracted_light(Surface s, float depth) {
    vec3 light = seen_through(s, material.ior, depth);
    if (has(DISPERSION)) {
        float spread = (material.ior - 1) * 0.025 * material.dispersion;
        light.r = seen_through(s, material.ior - spread, depth).r;
        light.b = seen_through(s, material.ior + spread, depth).b;
    }
    // The picture is exposed already, which keeps it within a half float's range.
    return light / frame.exposure;
}
