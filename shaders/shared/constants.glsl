// Every number that the shaders and the host must agree on. Each shader starts with this file, and
// `build.rs` turns it into Rust, so keep to one constant a line, in a form that both languages read.

// In place of an index.
const uint NONE = 0xffffffff;

// Set in the material index of a shadow caster that has moved lately.
const uint MOVING = 1 << 30;
// Set there if the baked light knows nothing of the object.
const uint UNBAKED = 1 << 29;

// The baked light's layout. `src/bake/light` says what each means, and must agree.
const float LIGHT_LIFT = 0.02;
const uint LIGHT_LEVEL_SCALE = 4;
const uint LIGHT_ATLAS_COLUMNS = 256;
const float LAMP_NORMAL_OFFSET = 6.0;
const uint LIGHT_SPLIT = 0x80000000;
const uint LIGHT_SUNLESS = 0x80000000;

// Along each side of the transmission buffer. A row of them is the bits of one word.
const uint TRANSMISSION_TILES = 32;

const uint CASCADES = 4;
// Four sides and the near plane. The far plane is at infinity.
const uint FRUSTUM_PLANES = 5;
// Radians.
const float SUN_RADIUS = 0.00465;
// Depth bias brings a surface nearer by less than this fraction of its distance.
const float MAX_DEPTH_LIFT = 0.002;

// The IDs of a graphics pipeline's specialisation constants.
const uint SPEC_PASS = 0;
const uint SPEC_TONE_MAP = 1;
const uint SPEC_SAMPLES = 2;
const uint SPEC_ATTRIBUTES = 3;
const uint SPEC_FEATURES = 4;
const uint SPEC_MAPS = 5;
const uint SPEC_SECOND_UVS = 6;
const uint SPEC_COUNT = 7;

const uint PASS_FORWARD = 0;
const uint PASS_TRANSMISSION = 1;
const uint PASS_DEPTH_PREPASS = 2;
const uint PASS_SHADOW = 3;
const uint PASS_TRANSMISSION_TILES = 4;
const uint PASS_NEAREST_GLASS = 5;
const uint PASS_FAR_GLASS = 6;
const uint PASS_LOD_DEBUG = 7;

const uint TONE_MAP_NEUTRAL = 0;
const uint TONE_MAP_ACES = 1;
const uint TONE_MAP_AGX = 2;
const uint TONE_MAP_NONE = 3;

// The optional vertex attributes.
const uint NORMALS = 1 << 0;
const uint TANGENTS = 1 << 1;
const uint UV0 = 1 << 2;
const uint UV1 = 1 << 3;
const uint COLORS = 1 << 4;

const uint LOCATION_POSITION = 0;
const uint LOCATION_NORMAL = 1;
const uint LOCATION_TANGENT = 2;
const uint LOCATION_UV0 = 3;
const uint LOCATION_UV1 = 4;
const uint LOCATION_COLOR = 5;
const uint LOCATION_OBJECT = 6;
const uint LOCATION_LOD = 7;
const uint LOCATION_DEPTH_OFFSET = 8;

// Where a packed vertex has these, in 32-bit words.
const uint NORMAL_WORD = 3;
const uint TANGENT_WORD = 4;
// One vertex's share of an influence set: four 16-bit joints, then four float weights.
const uint INFLUENCE_WORDS = 6;
// Where one vertex's share of a morph target has these, in floats. The position comes first.
const uint MORPH_NORMAL = 3;
const uint MORPH_TANGENT = 6;
const uint MORPH_UV0 = 9;
const uint MORPH_UV1 = 11;
const uint MORPH_COLOR = 13;
const uint MORPH_FLOATS = 17;

// Material features.
const uint UNLIT = 1 << 0;
const uint MASKED = 1 << 1;
const uint BLENDED = 1 << 2;
const uint EMISSIVE = 1 << 3;
const uint SPECULAR = 1 << 4;
const uint CLEARCOAT = 1 << 5;
const uint SHEEN = 1 << 6;
const uint TRANSMISSION = 1 << 7;
const uint VOLUME = 1 << 8;
const uint DISPERSION = 1 << 9;
const uint IRIDESCENCE = 1 << 10;
const uint ANISOTROPY = 1 << 11;
const uint GLOSSINESS = 1 << 12;
const uint UV_TRANSFORMS = 1 << 13;
const uint IBL = 1 << 14;
const uint LIGHTS = 1 << 15;
const uint SHADOWS = 1 << 16;
const uint PACKED_OCCLUSION = 1 << 17;
const uint METALLIC = 1 << 18;
const uint DIFFUSE_TRANSMISSION = 1 << 19;
const uint PREMULTIPLIED = 1 << 20;
const uint COVERAGE_MIPS = 1 << 21;
const uint TWO_PASS_ALPHA = 1 << 22;
const uint BAKED_LIGHT = 1 << 23;
const uint SIZED_POINTS = 1 << 24;
const uint SECTION = 1 << 25;

// A material's texture slots.
const uint BASE_COLOR_MAP = 0;
const uint METALLIC_ROUGHNESS_MAP = 1;
const uint NORMAL_MAP = 2;
const uint OCCLUSION_MAP = 3;
const uint EMISSIVE_MAP = 4;
const uint SPECULAR_MAP = 5;
const uint SPECULAR_COLOR_MAP = 6;
const uint CLEARCOAT_MAP = 7;
const uint CLEARCOAT_ROUGHNESS_MAP = 8;
const uint CLEARCOAT_NORMAL_MAP = 9;
const uint SHEEN_COLOR_MAP = 10;
const uint SHEEN_ROUGHNESS_MAP = 11;
const uint TRANSMISSION_MAP = 12;
const uint THICKNESS_MAP = 13;
const uint IRIDESCENCE_MAP = 14;
const uint IRIDESCENCE_THICKNESS_MAP = 15;
const uint ANISOTROPY_MAP = 16;
const uint SPECULAR_GLOSSINESS_MAP = 17;
const uint DIFFUSE_TRANSMISSION_MAP = 18;
const uint DIFFUSE_TRANSMISSION_COLOR_MAP = 19;
const uint MAP_COUNT = 20;

// GPU culling; `src/render/resources/indirect_layout.rs` explains chunks, bands and bins.
const uint MAX_LODS = 8;
const uint DISTANCE_BANDS = 4;
const uint BINS = MAX_LODS * DISTANCE_BANDS;
const uint CHUNK_ENTRIES = 1024;
// The tolerances that `lod_error.comp` tries.
const uint LOD_STRICTNESS_STEPS = 6;
// The depth-only passes that a chunk is drawn in.
const uint CASTS_SHADOW = 1 << 0;
const uint OCCLUDES = 1 << 1;
// Beside those, for an object that is drawn in clusters.
const uint POINT_CLOUD = 1 << 2;
const uint FULL_DETAIL = 1 << 3;
// The tests that a culling dispatch makes.
const uint FRUSTUM_CULLING = 1 << 0;
const uint OCCLUSION_CULLING = 1 << 1;
const uint TILE_CULLING = 1 << 2;
const uint SKIP_MOVING = 1 << 3;
const uint SKIP_STILL = 1 << 4;
const uint CLUSTER_CULLING = 1 << 5;
// Occluder coverage is summed as an integer, in this many units to the steradian.
const float COVERAGE_SCALE = 256.0;

// Each instance costs a thread for each cluster group, so any more take LODs of the whole mesh.
const uint MAX_CLUSTERED_INSTANCES = 64;
// The draws of clusters are counted in a tree with 2^5 branches at each node.
const uint COUNT_LEVELS = 4;
const uint COUNT_LEVEL_SHIFT = 5;
// The tolerances that `count_points.comp` tries.
const uint POINT_BUDGET_STEPS = 15;
// The coverage of clusters is summed in this many units to the whole view.
const float CLUSTER_COVERAGE_SCALE = 65536.0;

// The depth pyramid's first level has cells of 2^3 pixels a side, and each next one 2^2 times that.
const uint PYRAMID_LEVELS = 4;
const uint PYRAMID_BASE_SHIFT = 3;
const uint PYRAMID_LEVEL_SHIFT = 2;

// The fovea's cone is drawn and bounded as a polygon of so many sides.
const uint FOVEA_SIDES = 32;

// A curved panel is drawn as so many flat strips.
const uint PANEL_STRIPS = 64;

// How many parameters of each kind a program's own shader can have. Images and meshes count as buffers.
const uint MAX_VALUES = 32;
const uint MAX_MATRICES = 4;
const uint MAX_TEXTURES = 8;
const uint MAX_BUFFERS = 8;
// Every buffer has room for one element of this size, so that a clamped index is always within it.
const uint MAX_ELEMENT_BYTES = 1024;
// In an image's binding, above its width.
const uint SRGB_IMAGE = 1 << 16;
