// The alpha test of glTF 2.0, section 3.9.4, for each of a pixel's samples.

struct Cutout {
    // The base colour of what passes.
    vec3 color;
    uint sample_mask;
};

// Picks samples in proportion to `coverage`, dithering what is left over. The pattern is fixed to
// the texture, so that both eyes see it on the surface (Wyman and McGuire 2017, "Hashed Alpha
// Testing"). It also picks which samples, so that one layer of leaves fills the gaps in another.
uint dithered_mask(float coverage, vec2 uv, vec2 uv_per_pixel) {
    uvec2 cell = uvec2(ivec2(floor(uv * exp2(-ceil(log2(max(uv_per_pixel, 1e-9)))))));
    // The R2 sequence (Roberts 2018), in 32-bit fixed point.
    uint noise = cell.x * 3242174889u + cell.y * 2447445413u;
    uint count = uint(coverage * SAMPLES + float(noise >> 24) / 256), first = (noise >> 12) % SAMPLES;
    uint run = ((1u << count) - 1) << first;
    return (run | run >> SAMPLES) & ((1u << SAMPLES) - 1);
}

Cutout cutout() {
    vec4 factor = base_color_factor(), filtered = map(BASE_COLOR_MAP);
    vec2 factor_slope = vec2(dFdx(factor.a), dFdy(factor.a));
    vec2 uv = map_uv(BASE_COLOR_MAP, uvs);
    mat2 uv_slope = mat2(dFdx(uv), dFdy(uv));
    uint index = material.maps[BASE_COLOR_MAP].index;
    vec2 size = has(PREMULTIPLIED) ? vec2(textureSize(textures[index], 0)) : vec2(1);
    float texels_per_pixel = max(length(uv_slope[0] * size), length(uv_slope[1] * size));

    // From afar, a test of averaged alpha would lose a fence's wires. These levels hold coverage.
    if (has(COVERAGE_MIPS)) {
        vec4 averaged = texture(textures[material.maps[BASE_COLOR_MAP].coverage_index], map_uv(BASE_COLOR_MAP, centroid_uvs));
        if (texels_per_pixel > 2) {
            float coverage = factor.a >= material.alpha_cutoff ? averaged.a : 0;
            // The sharper sample gives the colour, unless it is clear.
            vec3 color = unpremultiplied(filtered + averaged / 64);
            return Cutout(factor.rgb * color, dithered_mask(coverage, uv, abs(uv_slope[0]) + abs(uv_slope[1])));
        }
    }

    float level = has(COVERAGE_MIPS) ? 0 : log2(max(texels_per_pixel / 2, 1));
    vec4 passed = vec4(0);
    uint sample_mask = 0;
    for (uint i = 0; i < SAMPLES; i++) {
        vec2 offset = sample_offset(i);
        // Outside the triangle, the texture may hold anything.
        if (!is_covered(i)) continue;
        vec4 texel = has(PREMULTIPLIED) ? textureLod(textures[index], map_uv(BASE_COLOR_MAP, uvs_at(offset)), level) : vec4(filtered.rgb, 1);
        if (texel.a * (factor.a + dot(factor_slope, offset)) >= material.alpha_cutoff) {
            passed += texel;
            sample_mask |= 1u << i;
        }
    }
    return Cutout(factor.rgb * unpremultiplied(passed), sample_mask);
}
