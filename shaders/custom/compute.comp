// Runs a program's `compute` function. Its images and meshes are buffers, and no access can leave them.

#include "shared/frame.glsl"
#include "shared/dispatch.glsl"
#include "shared/octahedral.glsl"
#include "shared/srgb.glsl"

layout(push_constant) uniform ComputePush { ArgumentRows arguments; uint count; float delta; };

#define ARGUMENTS arguments.at[0]
#include "custom/interface.glsl"

uint user_count = count;
float user_delta = delta;

ivec2 user_imageSize(user_image2D image) {
    uint width = max(image.bound.shape & ~SRGB_IMAGE, 1);
    return ivec2(width, image.bound.bytes / 4 / width);
}

// Beyond an edge it gives the nearest pixel.
vec4 user_imageLoad(user_image2D image, ivec2 at) {
    ivec2 size = user_imageSize(image);
    at = max(min(at, size - 1), 0);
    vec4 pixel = unpackUnorm4x8(image.bound.words.at[at.y * size.x + at.x]);
    return (image.bound.shape & SRGB_IMAGE) != 0 ? vec4(linear_from_srgb(pixel.rgb), pixel.a) : pixel;
}

void user_imageStore(user_image2D image, ivec2 at, vec4 color) {
    ivec2 size = user_imageSize(image);
    if ((image.bound.shape & SRGB_IMAGE) != 0) color.rgb = srgb_from_linear(clamp(color.rgb, 0, 1));
    if (all(lessThan(uvec2(at), uvec2(size)))) image.bound.words.at[at.y * size.x + at.x] = packUnorm4x8(color);
}

// The word at which an attribute starts in a vertex, as `vertex.rs` packs them. The bits are in that order.
uint word_of(user_Mesh mesh, uint attribute_bit) {
    uint before = mesh.bound.shape & (attribute_bit - 1);
    return TANGENT_WORD + bitCount(before & TANGENTS) + 2 * bitCount(before & (UV0 | UV1 | COLORS));
}

uint user_vertex_count(user_Mesh mesh) {
    return mesh.bound.bytes / 4 / word_of(mesh, COLORS << 1);
}

user_Vertex user_load_vertex(user_Mesh mesh, uint index) {
    BoundWords words = mesh.bound.words;
    uint first = clamped_element(index, user_vertex_count(mesh)) * word_of(mesh, COLORS << 1);
    uint uv = first + word_of(mesh, UV0), color = first + word_of(mesh, COLORS);
    return user_Vertex(
        uintBitsToFloat(uvec3(words.at[first], words.at[first + 1], words.at[first + 2])),
        octahedral_decode(unpackSnorm2x16(words.at[first + NORMAL_WORD])),
        (mesh.bound.shape & UV0) != 0 ? uintBitsToFloat(uvec2(words.at[uv], words.at[uv + 1])) : vec2(0),
        (mesh.bound.shape & COLORS) != 0 ? vec4(unpackUnorm2x16(words.at[color]), unpackUnorm2x16(words.at[color + 1])) : vec4(1),
        vec4(0),
        0,
        index);
}

void user_store_vertex(user_Mesh mesh, uint index, user_Vertex v) {
    if (index >= user_vertex_count(mesh)) return;
    BoundWords words = mesh.bound.words;
    uint first = index * word_of(mesh, COLORS << 1);
    for (uint i = 0; i < 3; i++) words.at[first + i] = floatBitsToUint(v.position[i]);
    words.at[first + NORMAL_WORD] = packSnorm2x16(octahedral_encode(v.normal));
    for (uint i = 0; i < 2; i++) {
        if ((mesh.bound.shape & UV0) != 0) words.at[first + word_of(mesh, UV0) + i] = floatBitsToUint(v.uv[i]);
        if ((mesh.bound.shape & COLORS) != 0) words.at[first + word_of(mesh, COLORS) + i] = packUnorm2x16(i == 0 ? v.color.rg : v.color.ba);
    }
}

void user_compute(uint index);

void main() {
#ifdef HAS_COMPUTE
    if (thread_index() < count) user_compute(thread_index());
#endif
}
