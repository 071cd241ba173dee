// Stretches the periphery over the picture, and blends the inset in by the angle from the fovea.

#include "shared/frame.glsl"

layout(push_constant) uniform CompositePush {
    // The indices of each one's colour and depth.
    uvec2 periphery, inset;
    // The periphery's pixels for each of the picture's, and the size of its texel.
    vec2 periphery_scale, texel;
};

layout(location = 0) in vec3 ray;
layout(location = 0) out vec4 out_color;

void main() {
    float sharp = smoothstep(frame.fovea_cosines.x, frame.fovea_cosines.y, dot(normalize(ray), frame.fovea_direction));
    vec2 coarse_pixel = min(gl_FragCoord.xy * periphery_scale, vec2(frame.size) - 0.5);
    uvec2 corner = gl_ViewIndex == 0 ? frame.inset_corners.xy : frame.inset_corners.zw;
    ivec3 sharp_pixel = ivec3(ivec2(gl_FragCoord.xy) - ivec2(corner), gl_ViewIndex);

    out_color = vec4(0);
    if (sharp < 1) out_color = (1 - sharp) * textureLod(stereo_textures[periphery.x], vec3(coarse_pixel * texel, gl_ViewIndex), 0);
    if (sharp > 0) out_color += sharp * texelFetch(stereo_textures[inset.x], sharp_pixel, 0);
#ifdef WITH_DEPTH
    // Depth is never filtered: between two surfaces there is nothing.
    if (sharp > 0) gl_FragDepth = texelFetch(stereo_textures[inset.y], sharp_pixel, 0).r;
    else gl_FragDepth = texelFetch(stereo_textures[periphery.y], ivec3(coarse_pixel, gl_ViewIndex), 0).r;
#endif
}
