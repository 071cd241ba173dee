// `surface.vert`, with a program's `vertex` function before it.

#define CUSTOM
#include "surface/sectioned.vert"

Object own_object = frame.objects.at[object_index];
#define ARGUMENTS frame.arguments.at[frame.materials.at[own_object.material & ~(MOVING | UNBAKED)].arguments]
#include "custom/interface.glsl"

mat4 user_world_from_mesh = mat4(mat4x3(
    own_object.x.xyz, own_object.y.xyz, own_object.z.xyz, relative_origin(own_object) + user_head_position));

void user_vertex(inout user_Vertex v);

void main() {
    user_Vertex v = user_Vertex(
        position,
        octahedral_decode(normal),
        has_attribute(UV0) ? uv0 : vec2(0),
        has_attribute(COLORS) ? color : vec4(1),
        vec4(0),
        0,
        gl_VertexIndex - frame.meshes.at[frame.batch_slots.at[object_index].batch].vertex_offset);
#ifdef HAS_VERTEX
    user_vertex(v);
#endif
    // The alpha test runs `surface` too, in a pass that otherwise has no normal.
    vertex_normal = linear_part(own_object) * v.normal;
    vertex_tangent = vec4(1, 0, 0, 1);
    emit_vertex(v.position, v.normal, v.uv, v.color);
    vertex_color = v.color;
    local_position = v.position;
    custom_varying = v.custom;
    if (v.point_size > 0) gl_PointSize = point_size(v.point_size / gl_Position.w, 1);
}
