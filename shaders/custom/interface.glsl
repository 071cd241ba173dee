// What a program's own shader sees in every stage. `src/shader/source.rs` puts `user_` before each of
// its names, so that none can clash with ours. The stage defines ARGUMENTS first.

struct user_Vertex {
    vec3 position, normal;
    vec2 uv;
    vec4 color, custom;
    float point_size;
    uint index;
};

struct user_Surface {
    vec4 color;
    vec3 normal, emission;
    float metallic, roughness, occlusion;
    vec3 position, local_position, view;
    vec2 uv;
    vec4 custom;
    float sunlight;
};

struct user_image2D { BufferBinding bound; };
struct user_Mesh { BufferBinding bound; };

float user_time = frame.time;
vec3 user_head_position = frame.origin_high + frame.origin_low;
vec3 user_sun_direction = frame.sun_direction;

#ifdef VARYING
layout(location = 6) VARYING vec3 local_position;
layout(location = 7) VARYING vec4 custom_varying;

uint user_eye = gl_ViewIndex;
vec3 user_eye_position = user_head_position + frame.eyes[gl_ViewIndex].position;
#endif

#ifdef VARYING
// The comma makes it a value, which cannot be assigned to. glslang overlooks `readonly` on a reference.
#define BOUND_ELEMENT(buffer, index, count) (0, buffer.at[clamped_element(index, count)])
#else
#define BOUND_ELEMENT(buffer, index, count) buffer.at[clamped_element(index, count)]
#endif

uint clamped_element(uint index, uint count) {
    return min(index, max(count, 1) - 1);
}
