// Where a pixel's samples are, and the texture coordinates there.

// Vulkan's standard sample locations for 1, 2, 4 and 8 samples, in sixteenths from the pixel's centre.
const vec2 SAMPLE_OFFSETS[15] = {
    {0, 0},
    {4, 4}, {-4, -4},
    {-2, -6}, {6, -2}, {-6, 2}, {2, 6},
    {1, -3}, {-1, 3}, {5, 1}, {-3, -5}, {-5, 5}, {-7, -1}, {3, 7}, {7, -7},
};

// In pixels.
vec2 sample_offset(uint index) {
    return SAMPLE_OFFSETS[SAMPLES - 1 + index] / 16;
}

bool is_covered(uint index) {
    return SAMPLES == 1 || (gl_SampleMaskIn[0] & 1 << index) != 0;
}

// Both of these are linear on the screen.
vec2 inverse_w_slope = SAMPLES > 1 ? vec2(dFdx(gl_FragCoord.w), dFdy(gl_FragCoord.w)) : vec2(0);
mat2x4 uvs_over_w_slope = SAMPLES > 1 ? mat2x4(dFdx(uvs * gl_FragCoord.w), dFdy(uvs * gl_FragCoord.w)) : mat2x4(0);

// Both sets of texture coordinates, at an offset from the pixel's centre.
vec4 uvs_at(vec2 offset) {
    if (SAMPLES == 1) return uvs;
    return (uvs * gl_FragCoord.w + uvs_over_w_slope * offset) / (gl_FragCoord.w + dot(inverse_w_slope, offset));
}

// Of the centroid of the samples that the triangle covers. The `centroid` qualifier would give that,
// but on lavapipe it strays outside a slanted triangle.
vec2 centroid_offset() {
    int count = bitCount(gl_SampleMaskIn[0]);
    if (SAMPLES == 1 || count == 0 || count == SAMPLES) return vec2(0);
    vec2 sum = vec2(0);
    for (uint i = 0; i < SAMPLES; i++) sum += is_covered(i) ? sample_offset(i) : vec2(0);
    return sum / count;
}

vec4 uvs_at_centroid() {
    vec2 offset = centroid_offset();
    return offset == vec2(0) ? uvs : uvs_at(offset);
}
