// A unit vector in two numbers: a point of an octahedron whose lower half is folded outward.

vec2 signs(vec2 v) {
    return mix(vec2(1), vec2(-1), lessThan(v, vec2(0)));
}

vec3 unfold_octahedral(vec2 folded) {
    float z = 1 - abs(folded.x) - abs(folded.y);
    return normalize(vec3(folded - signs(folded) * max(-z, 0), z));
}

vec2 fold_octahedral(vec3 v) {
    v /= max(abs(v.x) + abs(v.y) + abs(v.z), 1e-30);
    return v.xy + signs(v.xy) * max(-v.z, 0);
}
