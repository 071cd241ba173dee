// What this pipeline is for. The driver removes all that it does not use.
// The numbers are those of `src/render/variant.rs`.

layout(constant_id = 0) const uint PASS = 0;
layout(constant_id = 1) const uint TONE_MAP = 0;
layout(constant_id = 2) const uint SAMPLES = 1;
layout(constant_id = 3) const uint ATTRIBUTES = 0;
layout(constant_id = 4) const uint FEATURES = 0;
// One bit for each slot that has a texture, and for each that follows the second coordinates.
layout(constant_id = 5) const uint MAPS = 0;
layout(constant_id = 6) const uint SECOND_UVS = 0;

const uint EYES = 0, OPAQUE_PICTURE = 1, OCCLUDERS = 2, SHADOW = 3;

const uint NORMALS = 1, TANGENTS = 2, UV0 = 4, UV1 = 8, COLORS = 16;
#define has_attribute(bit) ((ATTRIBUTES & (bit)) != 0)

const uint UNLIT = 1, MASKED = 1 << 1, BLENDED = 1 << 2, EMISSIVE = 1 << 3, SPECULAR = 1 << 4,
    CLEARCOAT = 1 << 5, SHEEN = 1 << 6, TRANSMISSION = 1 << 7, VOLUME = 1 << 8, DISPERSION = 1 << 9,
    IRIDESCENCE = 1 << 10, ANISOTROPY = 1 << 11, GLOSSINESS = 1 << 12, UV_TRANSFORMS = 1 << 13,
    ENVIRONMENT = 1 << 14, LIGHTS = 1 << 15, SHADOWS = 1 << 16, PACKED_OCCLUSION = 1 << 17,
    METALLIC = 1 << 18;
#define has(bit) ((FEATURES & (bit)) != 0)

const uint BASE_COLOR_MAP = 0, METALLIC_ROUGHNESS_MAP = 1, NORMAL_MAP = 2, OCCLUSION_MAP = 3,
    EMISSIVE_MAP = 4, SPECULAR_MAP = 5, SPECULAR_COLOR_MAP = 6, CLEARCOAT_MAP = 7,
    CLEARCOAT_ROUGHNESS_MAP = 8, CLEARCOAT_NORMAL_MAP = 9, SHEEN_COLOR_MAP = 10,
    SHEEN_ROUGHNESS_MAP = 11, TRANSMISSION_MAP = 12, THICKNESS_MAP = 13, IRIDESCENCE_MAP = 14,
    IRIDESCENCE_THICKNESS_MAP = 15, ANISOTROPY_MAP = 16, SPECULAR_GLOSSINESS_MAP = 17;
#define has_map(slot) ((MAPS & (1u << (slot))) != 0)
