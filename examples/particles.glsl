struct Particle { vec3 position; float life; vec3 velocity; };
buffer Particle particles[];

float random(inout uint state) {
    state = state * 747796405u + 2891336453u;
    uint bits = (state >> (state >> 28) + 4 ^ state) * 277803737u;
    return float(bits >> 8) / float(1 << 24);
}

void compute(uint index) {
    Particle p = particles[index];
    if (p.life <= 0) {
        uint seed = index * 7919u + floatBitsToUint(time);
        float angle = 6.2832 * random(seed), spread = 0.9 * sqrt(random(seed));
        vec3 velocity = vec3(spread * cos(angle), 5.5 + random(seed), spread * sin(angle));
        p = Particle(vec3(0), 0.3 + 2 * random(seed), velocity);
    }
    float seconds = min(delta, 0.05);
    p.velocity.y -= 9.81 * seconds;
    p.position += p.velocity * seconds;
    if (p.position.y < 0) p.velocity.y = 0.3 * abs(p.velocity.y);
    p.life -= seconds;
    particles[index] = p;
}

void vertex(inout Vertex v) {
    v.position = particles[v.index].position;
    v.color = vec4(1, 0.25 * particles[v.index].life, 0, 1);
    v.point_size = 0.004;
}
