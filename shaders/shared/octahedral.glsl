// Octahedral encoding of unit vectors (Cigolle et al. 2014, "A Survey of Efficient Representations
// for Independent Unit Vectors").

vec2 signs(vec2 v) {
    return mix(vec2(1), vec2(-1), lessThan(v, vec2(0)));
}

vec3 octahedral_decode(vec2 folded) {
    float z = 1 - abs(folded.x) - abs(folded.y);
    return normalize(vec3(folded - signs(folded) * max(-z, 0), z));
}

vec2 octahedral_encode(vec3 v) {
    v /= max(abs(v.x) + abs(v.y) + abs(v.z), 1e-30);
    return v.xy + signs(v.xy) * max(-v.z, 0);
}
