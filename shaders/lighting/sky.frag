#include "shared/frame.glsl"
#include "shared/variant.glsl"
#include "lighting/tone_map.glsl"

layout(location = 0) in vec3 ray;
layout(location = 0) out vec4 out_color;

// Dithers by up to half an 8-bit sRGB step either way, since a headset makes banding obvious. The
// noise is the R2 sequence (Roberts 2018, "The Unreasonable Effectiveness of Quasirandom
// Sequences").
vec3 dithered(vec3 color) {
    float noise = fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403))) - 0.5;
    vec3 step_size = max(2.275 * pow(color, vec3(0.5833)), 1 / 12.92) / 255;
    return color + noise * step_size;
}

void main() {
    vec3 direction = normalize(ray);
    vec3 radiance = textureLod(cubes[frame.skybox], direction, 0).rgb;
    // In the transmission buffer it would double the highlight that the sun itself makes in glass.
    if (PASS == PASS_FORWARD) {
        float angle = distance(direction, frame.sun_direction), pixel = length(fwidth(direction));
        radiance += frame.sun_illuminance * frame.sun_disc * clamp((SUN_RADIUS - angle) / pixel + 0.5, 0, 1);
    }
    out_color = vec4(PASS == PASS_FORWARD ? dithered(to_display(radiance)) : to_display(radiance), 1);
}
