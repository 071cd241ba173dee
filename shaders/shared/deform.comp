// Morphs and skins a mesh into a copy of its vertices: once, for every view and shadow cascade.
// The formulas are those of glTF 2.0, sections 3.7.2.2 (morph targets) and 3.7.3 (skins).

#include "shared/dispatch.glsl"
#include "shared/octahedral.glsl"

layout(buffer_reference, std430, buffer_reference_align = 4) readonly buffer Floats { float at[]; };
struct MorphWeight { uint target; float weight; };
layout(buffer_reference, std430) readonly buffer MorphWeights { MorphWeight at[]; };
// The rows of each joint's affine matrix.
layout(buffer_reference, std430) readonly buffer Palette { mat3x4 at[]; };

layout(push_constant) uniform DeformPush {
    Words source, deformed;
    // For each set, for each vertex.
    Words influences;
    // For each target, for each vertex: the first `displacement_floats` of its `MORPH_FLOATS`.
    Floats displacements;
    MorphWeights weights;
    Palette palette;
    uint vertex_count, vertex_words, attributes, influence_sets, displacement_floats, weight_count;
};

// The weighted sum, over the targets, of `count` floats that start at `offset`.
vec4 displacement(uint vertex, uint offset, uint count) {
    vec4 sum = vec4(0);
    if (offset >= displacement_floats) return sum;
    for (uint i = 0; i < weight_count; i++) {
        MorphWeight morph = weights.at[i];
        uint first = (morph.target * vertex_count + vertex) * displacement_floats + offset;
        for (uint lane = 0; lane < count; lane++) sum[lane] += morph.weight * displacements.at[first + lane];
    }
    return sum;
}

// Returns the word after the coordinates.
uint morph_uv(uint vertex, uint word, uint offset) {
    vec2 uv = uintBitsToFloat(uvec2(source.at[word], source.at[word + 1])) + displacement(vertex, offset, 2).xy;
    for (uint i = 0; i < 2; i++) deformed.at[word + i] = floatBitsToUint(uv[i]);
    return word + 2;
}

void morph_color(uint vertex, uint word) {
    vec4 color = vec4(unpackUnorm2x16(source.at[word]), unpackUnorm2x16(source.at[word + 1])) + displacement(vertex, MORPH_COLOR, 4);
    deformed.at[word] = packUnorm2x16(color.rg);
    deformed.at[word + 1] = packUnorm2x16(color.ba);
}

mat4x3 skin_matrix(uint vertex) {
    mat3x4 sum = mat3x4(0);
    for (uint i = 0; i < influence_sets * 4; i++) {
        uint first = (i / 4 * vertex_count + vertex) * INFLUENCE_WORDS, lane = i % 4;
        uint joint = bitfieldExtract(influences.at[first + lane / 2], int(lane % 2 * 16), 16);
        sum += palette.at[joint] * uintBitsToFloat(influences.at[first + 2 + lane]);
    }
    return transpose(sum);
}

void main() {
    uint vertex = thread_index(), first = vertex * vertex_words;
    if (vertex >= vertex_count) return;
    vec3 position = uintBitsToFloat(uvec3(source.at[first], source.at[first + 1], source.at[first + 2]));
    vec3 normal = octahedral_decode(unpackSnorm2x16(source.at[first + NORMAL_WORD]));
    bool has_tangents = (attributes & TANGENTS) != 0;
    vec4 tangent = has_tangents ? unpackSnorm4x8(source.at[first + TANGENT_WORD]) : vec4(1);

    position += displacement(vertex, 0, 3).xyz;
    normal += displacement(vertex, MORPH_NORMAL, 3).xyz;
    tangent += displacement(vertex, MORPH_TANGENT, 3);
    if (influence_sets > 0) {
        mat4x3 m = skin_matrix(vertex);
        position = m * vec4(position, 1);
        normal = mat3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1])) * normal;
        tangent.xyz = mat3(m) * tangent.xyz;
        if (determinant(mat3(m)) < 0) {
            normal = -normal;
            tangent.w = -tangent.w;
        }
    }

    for (uint i = 0; i < 3; i++) deformed.at[first + i] = floatBitsToUint(position[i]);
    deformed.at[first + NORMAL_WORD] = packSnorm2x16(octahedral_encode(normal));
    uint word = first + TANGENT_WORD;
    if (has_tangents) deformed.at[word++] = packSnorm4x8(vec4(normalize(tangent.xyz), tangent.w));
    if ((attributes & UV0) != 0) word = morph_uv(vertex, word, MORPH_UV0);
    if ((attributes & UV1) != 0) word = morph_uv(vertex, word, MORPH_UV1);
    if ((attributes & COLORS) != 0) morph_color(vertex, word);
}
