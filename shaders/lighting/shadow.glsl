// Cascaded shadow maps. A cascade is chosen by distance from the head, so both eyes agree, and
// turning the head changes nothing.

float sample_cascade(uint cascade, vec3 point, vec3 normal) {
    // A normal offset wider than the filter (Holbert 2011, "Saying Goodbye to Shadow Acne").
    float slant = length(cross(normal, frame.sun_direction));
    point += (normal * 1.5 * slant + frame.sun_direction) * frame.cascade_texel_size[cascade];
    vec3 at = (frame.shadow_from_relative[cascade] * vec4(point, 1)).xyz;
    vec2 half_texel = 0.5 / vec2(textureSize(shadow_textures[frame.shadow_maps], 0).xy);
    // Percentage-closer filtering (Reeves et al. 1987): four bilinear taps span three texels.
    float light = 0;
    for (int corner = 0; corner < 4; corner++) {
        vec2 uv = at.xy * 0.5 + 0.5 + half_texel * (vec2(corner & 1, corner >> 1) * 2 - 1);
        light += textureLod(shadow_textures[frame.shadow_maps], vec4(uv, cascade, at.z), 0);
    }
    return light / 4;
}

float sun_visibility(vec3 point, vec3 normal) {
    float distance = length(point);
    uint cascade = uint(dot(step(frame.cascade_radius, vec4(distance)), vec4(1)));
    if (cascade == CASCADES) return 1;
    float light = sample_cascade(cascade, point, normal);
    // Blends into the next cascade, or a ring would follow the viewer about.
    float blend = smoothstep(0.8, 1, distance / frame.cascade_radius[cascade]);
    if (blend == 0) return light;
    return mix(light, cascade + 1 == CASCADES ? 1 : sample_cascade(cascade + 1, point, normal), blend);
}
