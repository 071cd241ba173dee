// Shades a mesh, with a program's `surface` function before the lighting and its `final_color` after it.
// With ALPHA_TEST it only finds what casts a shadow.

#extension GL_EXT_texture_shadow_lod : require

#include "shared/frame.glsl"
#include "shared/variant.glsl"
#include "surface/material.glsl"
#include "surface/surface.glsl"
#include "lighting/shading.glsl"
#include "lighting/tone_map.glsl"

#define ARGUMENTS frame.arguments.at[material.arguments]
#include "custom/interface.glsl"

#ifndef ALPHA_TEST
layout(location = 0) out vec4 out_color;
#endif

void user_surface(inout user_Surface s);
vec4 user_final_color(user_Surface s, vec4 lit);

void main() {
    if (has(SIZED_POINTS) && distance(gl_PointCoord, vec2(0.5)) > 0.5) demote;
    vec4 color = base_color() * (has_attribute(COLORS) ? vec4(1) : vertex_color);
    Surface s = read_surface(color.rgb);
    user_Surface own = user_Surface(
        color, s.normal, vec3(0), s.metallic, sqrt(s.alpha), s.occlusion,
        position + user_head_position, local_position, s.view, uvs.xy, custom_varying,
        has(SHADOWS) ? sun_visibility(position, s.geometric_normal) : 1);
#ifdef HAS_SURFACE
    user_surface(own);
#endif
    color = own.color;
#ifndef ALPHA_TEST
    s.color = own.color.rgb;
    s.normal = normalize_or(own.normal, s.normal);
    s.n_dot_v = clamp(abs(dot(s.normal, s.view)), 1e-4, 1);
    s.metallic = clamp(own.metallic, 0, 1);
    s.alpha = pow(clamp(own.roughness, MIN_ROUGHNESS, 1), 2);
    s.occlusion = own.occlusion;
    color.rgb = has(UNLIT) ? color.rgb + own.emission : to_display(shade(s) + own.emission);
#endif
#ifdef HAS_FINAL_COLOR
    color = user_final_color(own, color);
#endif
    if (has(MASKED) && color.a < material.alpha_cutoff) demote;
#ifndef ALPHA_TEST
    out_color = vec4(color.rgb, has(BLENDED) ? clamp(color.a, 0, 1) : 1);
#endif
}
