//! glTF's JSON schema. Only types are checked here, and unknown keys are skipped. The `gltf` crate
//! is not used: it rounds translations to `f32`, rejects `4.0` as an integer, and lacks most
//! extensions.

mod material;
mod node;
pub mod properties;
mod storage;
mod values;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

pub use material::ParsedMaterial;
pub use node::Node;
use properties::ParsedLight;
pub use storage::*;
pub use values::{Attributes, List, Name, Uint, lookup};

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Document {
    pub asset: Option<Asset>,
    pub extensions_used: List<String>,
    pub extensions_required: List<String>,
    pub accessors: List<Accessor>,
    pub animations: List<Animation>,
    pub buffers: List<Buffer>,
    pub buffer_views: List<View>,
    pub cameras: List<IgnoredAny>,
    pub images: List<Image>,
    pub materials: List<ParsedMaterial>,
    pub meshes: List<Mesh>,
    pub nodes: List<Node>,
    pub samplers: List<Sampler>,
    pub scene: Option<Uint>,
    pub scenes: List<Scene>,
    pub skins: List<Skin>,
    pub textures: List<Texture>,
    extensions: Option<DocumentExtensions>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct DocumentExtensions {
    #[serde(rename = "KHR_lights_punctual")]
    lights: Lights,
    #[serde(rename = "KHR_materials_variants")]
    variants: Variants,
    #[serde(rename = "VRM")]
    vrm_0: Option<IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Lights {
    lights: List<ParsedLight>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Variants {
    variants: List<Variant>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Variant {
    pub name: Name,
}

impl Document {
    /// Later versions of VRM are named `VRMC_vrm`.
    pub fn is_vrm_0(&self) -> bool {
        self.extensions.as_ref().is_some_and(|extensions| extensions.vrm_0.is_some())
    }

    pub fn lights(&self) -> &[ParsedLight] {
        self.extensions.as_ref().map_or(&[], |extensions| &extensions.lights.lights)
    }

    pub fn variants(&self) -> &[Variant] {
        self.extensions.as_ref().map_or(&[], |extensions| &extensions.variants.variants)
    }
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Asset {
    pub version: Option<Value>,
    pub min_version: Option<Value>,
    pub generator: Name,
    pub copyright: Name,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Mesh {
    pub primitives: List<Primitive>,
    pub weights: List<f32>,
}

impl Mesh {
    pub fn target_count(&self) -> usize {
        self.primitives.iter().map(|primitive| primitive.targets.len()).max().unwrap_or(0)
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Primitive {
    pub attributes: Attributes,
    pub indices: Option<Uint>,
    pub material: Option<Uint>,
    pub mode: Option<Uint>,
    pub targets: List<Attributes>,
    extensions: Option<Box<PrimitiveExtensions>>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct PrimitiveExtensions {
    #[serde(rename = "KHR_draco_mesh_compression")]
    draco: Option<Draco>,
    #[serde(rename = "KHR_materials_variants")]
    variants: Mappings,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Draco {
    pub buffer_view: Uint,
    /// The values are Draco attribute ids, not accessor indices.
    pub attributes: Attributes,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Mappings {
    mappings: List<Mapping>,
}

#[derive(Deserialize)]
pub struct Mapping {
    pub material: Uint,
    pub variants: List<Uint>,
}

impl Primitive {
    /// Its Draco extension, if this build supports Draco.
    pub fn draco(&self) -> Option<&Draco> {
        self.extensions.as_ref()?.draco.as_ref().filter(|_| cfg!(feature = "draco"))
    }

    pub fn mappings(&self) -> &[Mapping] {
        self.extensions.as_ref().map_or(&[], |extensions| &extensions.variants.mappings)
    }
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Image {
    pub name: Name,
    pub uri: Option<String>,
    pub buffer_view: Option<Uint>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Sampler {
    pub mag_filter: Option<Uint>,
    pub min_filter: Option<Uint>,
    pub wrap_s: Option<Uint>,
    pub wrap_t: Option<Uint>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Texture {
    pub sampler: Option<Uint>,
    source: Option<Uint>,
    extensions: Option<TextureExtensions>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default)]
struct TextureExtensions {
    #[serde(rename = "KHR_texture_basisu")]
    basisu: TextureSource,
    #[serde(rename = "EXT_texture_webp")]
    webp: TextureSource,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default)]
struct TextureSource {
    source: Option<Uint>,
}

impl Texture {
    /// The images that this build could use for it, best first.
    pub fn sources(&self) -> impl Iterator<Item = usize> {
        let TextureExtensions { basisu, webp } = self.extensions.unwrap_or_default();
        let basisu = basisu.source.filter(|_| cfg!(feature = "basisu"));
        let webp = webp.source.filter(|_| cfg!(feature = "webp"));
        [basisu, webp, self.source].into_iter().flatten().map(Uint::get)
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Scene {
    pub name: Name,
    pub nodes: List<Uint>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Skin {
    pub joints: List<Uint>,
    pub inverse_bind_matrices: Option<Uint>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Animation {
    pub name: Name,
    pub channels: List<Channel>,
    pub samplers: List<AnimationSampler>,
}

#[derive(Deserialize)]
pub struct Channel {
    pub sampler: Uint,
    pub target: ChannelTarget,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ChannelTarget {
    pub node: Option<Uint>,
    pub path: String,
    extensions: Option<TargetExtensions>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct TargetExtensions {
    #[serde(rename = "KHR_animation_pointer")]
    pointer: Option<Pointer>,
}

#[derive(Deserialize)]
struct Pointer {
    pointer: String,
}

impl ChannelTarget {
    pub fn pointer(&self) -> Option<&str> {
        Some(&self.extensions.as_ref()?.pointer.as_ref()?.pointer)
    }
}

#[derive(Deserialize)]
pub struct AnimationSampler {
    pub input: Uint,
    pub output: Uint,
    pub interpolation: Option<String>,
}
