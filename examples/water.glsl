uniform float height;

// Rings that spread from the middle, over a slow swell.
float level(vec2 at) {
    float from_middle = length(at);
    float rings = sin(12 * from_middle - 4 * time) / (1 + 0.3 * from_middle * from_middle);
    return height * (rings + sin(2.3 * at.x + time) + sin(3.1 * at.y - 0.9 * at.x + 1.3 * time));
}

void vertex(inout Vertex v) {
    v.position.y += level(v.position.xz);
}

void surface(inout Surface s) {
    vec2 at = s.local_position.xz, step = vec2(0.01, 0);
    s.normal = vec3(level(at) - level(at + step.xy), step.x, level(at) - level(at + step.yx));
    s.color.rgb *= 1 + 0.15 * level(at) / height;
}
