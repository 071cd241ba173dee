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
    // For each target, for each vertex: `displacement_count` vectors, of position, normal, tangent.
    Floats displacements;
    MorphWeights weights;
    Palette palette;
    uint vertex_count, vertex_words, has_tangents, influence_sets, displacement_count, weight_count;
};

vec3 displacement(uint target, uint vertex, uint which) {
    if (which >= displacement_count) return vec3(0);
    uint i = ((target * vertex_count + vertex) * displacement_count + which) * 3;
    return vec3(displacements.at[i], displacements.at[i + 1], displacements.at[i + 2]);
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
    vec4 tangent = has_tangents != 0 ? unpackSnorm4x8(source.at[first + TANGENT_WORD]) : vec4(1);

    for (uint i = 0; i < weight_count; i++) {
        MorphWeight morph = weights.at[i];
        position += morph.weight * displacement(morph.target, vertex, 0);
        normal += morph.weight * displacement(morph.target, vertex, 1);
        tangent.xyz += morph.weight * displacement(morph.target, vertex, 2);
    }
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
    for (uint i = NORMAL_WORD + 1; i < vertex_words; i++) deformed.at[first + i] = source.at[first + i];
    if (has_tangents != 0) deformed.at[first + TANGENT_WORD] = packSnorm4x8(vec4(normalize(tangent.xyz), tangent.w));
}
