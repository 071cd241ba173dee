// What the vertex shader hands to a fragment. Each stage defines VARYING as `out` or `in`.

// From the eye to the point, with the object's mean scale in w.
layout(location = 0) VARYING vec4 from_eye_and_scale;
layout(location = 1) VARYING vec3 vertex_normal;
layout(location = 2) flat VARYING uint material_index;

// Specialisation cannot take a variable out of the interface, so untextured surfaces have their own build.
#ifdef UNTEXTURED
vec4 vertex_tangent, uvs, vertex_color;
#else
layout(location = 3) VARYING vec4 vertex_tangent;
// The first set, then the second.
layout(location = 4) VARYING vec4 uvs;
layout(location = 5) VARYING vec4 vertex_color;
#endif
