#include "shared/frame.glsl"

layout(push_constant) uniform PanelPush {
    mat4 relative_from_panel;
    // Metres. The radius is zero if it is flat.
    vec2 size;
    float radius;
    // Or NONE, to leave a hole through which the runtime's layer is seen.
    uint picture;
};
