// Writes one depth over the hidden-area mesh. At the near plane, that keeps it from being shaded.

#include "shared/frame.glsl"

// Tangents in the eye's own frame, and the eye that the corner belongs to.
layout(buffer_reference, std430) readonly buffer Corners { vec4 at[]; };

layout(push_constant) uniform MaskPush {
    Corners corners;
    float depth;
};

void main() {
    vec4 corner = corners.at[gl_VertexIndex];
    vec4 projection = frame.eyes[gl_ViewIndex].ndc_from_tangents;
    // The other eye's triangles collapse to a point.
    gl_Position = vec4(uint(corner.z) == gl_ViewIndex ? corner.xy * projection.xy + projection.zw : vec2(2), depth, 1);
}
