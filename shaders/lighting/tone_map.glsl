// From the scene's radiance to the display's linear 0 to 1. The swapchain encodes that as sRGB.

// The Khronos PBR Neutral specification: it keeps base colours, and compresses only highlights.
vec3 neutral(vec3 color) {
    const float FRESNEL = 0.04, KNEE = 0.8 - FRESNEL, DESATURATION = 0.15;
    float least = min(min(color.r, color.g), min(color.b, 2 * FRESNEL));
    float offset = least - least * least * (0.25 / FRESNEL), peak = max_of(color) - offset;
    color -= offset;
    if (peak <= KNEE) return color;
    float new_peak = 1 - (1 - KNEE) * (1 - KNEE) / (peak + 1 - 2 * KNEE);
    return mix(vec3(new_peak), color * (new_peak / peak), 1 / (DESATURATION * (peak - new_peak) + 1));
}

// Stephen Hill's fit of the ACES reference and output transforms.
vec3 aces(vec3 color) {
    const mat3 INTO = mat3(0.59719, 0.07600, 0.02840, 0.35458, 0.90834, 0.13383, 0.04823, 0.01566, 0.83777);
    const mat3 OUT_OF = mat3(1.60475, -0.10208, -0.00327, -0.53108, 1.10813, -0.07276, -0.07367, -0.00605, 1.07602);
    // The fit is dark, so it gets the same exposure boost as in three.js.
    vec3 v = INTO * color / 0.6;
    return OUT_OF * ((v * (v + 0.0245786) - 0.000090537) / (v * (0.983729 * v + 0.4329510) + 0.238081));
}

// Troy Sobotka's AgX, with the polynomial curve of Wrensch 2023, "Minimal AgX Implementation".
vec3 agx(vec3 color) {
    const mat3 INSET = mat3(0.842479, 0.042328, 0.042376, 0.078434, 0.878469, 0.078434, 0.079224, 0.079166, 0.879143);
    const mat3 OUTSET = mat3(1.196879, -0.052897, -0.052972, -0.098021, 1.151903, -0.098043, -0.099030, -0.098961, 1.151074);
    const float DARKEST = -12.47393, BRIGHTEST = 4.026069;
    vec3 x = clamp((log2(max(INSET * color, 1e-10)) - DARKEST) / (BRIGHTEST - DARKEST), 0, 1);
    vec3 curve = (((((15.5 * x - 40.14) * x + 31.96) * x - 6.868) * x + 0.4298) * x + 0.1191) * x - 0.00232;
    return pow(max(OUTSET * curve, 0), vec3(2.2));
}

// Within a half float's range, so that no curve and no mip level overflows.
const float MAX_RADIANCE = 60000;

vec3 to_display(vec3 radiance) {
    vec3 color = clamp(radiance * frame.exposure, 0, MAX_RADIANCE);
    if (PASS == PASS_TRANSMISSION) return color;
    if (TONE_MAP == TONE_MAP_NEUTRAL) color = neutral(color);
    if (TONE_MAP == TONE_MAP_ACES) color = aces(color);
    if (TONE_MAP == TONE_MAP_AGX) color = agx(color);
    return clamp(color, 0, 1);
}
