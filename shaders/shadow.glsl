// How much of the sun reaches a point. The cascades are spheres about the head, so both eyes agree,
// and turning the head changes nothing.

float cascade_light(uint cascade, vec3 point, vec3 normal) {
    // Off the surface by more than the filter's width, so that it does not shadow itself.
    float slant = length(cross(normal, frame.sun_direction));
    point += (normal * 1.5 * slant + frame.sun_direction) * frame.cascade_texel[cascade];
    vec3 at = (frame.shadow_from_relative[cascade] * vec4(point, 1)).xyz;
    vec2 half_texel = 0.5 / vec2(textureSize(shadow_textures[frame.shadow_maps], 0).xy);
    // Four filtered comparisons make a tent three texels wide.
    float light = 0;
    for (int corner = 0; corner < 4; corner++) {
        vec2 uv = at.xy * 0.5 + 0.5 + half_texel * (vec2(corner & 1, corner >> 1) * 2 - 1);
        light += textureLod(shadow_textures[frame.shadow_maps], vec4(uv, cascade, at.z), 0);
    }
    return light / 4;
}

float sunlight(vec3 point, vec3 normal) {
    float distance = length(point);
    uint cascade = uint(dot(step(frame.cascade_reach, vec4(distance)), vec4(1)));
    if (cascade == CASCADES) return 1;
    float light = cascade_light(cascade, point, normal);
    // Into the next one gradually, or a ring would follow the viewer about.
    float onward = smoothstep(0.8, 1, distance / frame.cascade_reach[cascade]);
    if (onward == 0) return light;
    return mix(light, cascade + 1 == CASCADES ? 1 : cascade_light(cascade + 1, point, normal), onward);
}
