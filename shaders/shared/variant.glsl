// The shader variant that this pipeline is. The driver removes all the code that it does not use.

layout(constant_id = SPEC_PASS) const uint PASS = 0;
layout(constant_id = SPEC_TONE_MAP) const uint TONE_MAP = 0;
layout(constant_id = SPEC_SAMPLES) const uint SAMPLES = 1;
layout(constant_id = SPEC_ATTRIBUTES) const uint ATTRIBUTES = 0;
layout(constant_id = SPEC_FEATURES) const uint FEATURES = 0;
// One bit for each slot that has a texture, and one for each that uses the second UV set.
layout(constant_id = SPEC_MAPS) const uint MAPS = 0;
layout(constant_id = SPEC_SECOND_UVS) const uint SECOND_UVS = 0;

#define has_attribute(bit) ((ATTRIBUTES & (bit)) != 0)
#define has(bit) ((FEATURES & (bit)) != 0)
#define has_map(slot) ((MAPS & (1u << (slot))) != 0)
