//! glTF's JSON as it is written. Nothing here is checked beyond its type, and what is not named
//! here is skipped without being stored. The `gltf` crate is not used because it rounds
//! translations to `f32`, rejects integers written as `4.0`, and lacks most extensions.

mod material;
mod node;
pub mod properties;
mod storage;
mod values;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

pub use material::MaterialPlan;
pub use node::Node;
use properties::LightPlan;
pub use storage::{
    Accessor, Buffer, Packed, PackedFilter, PackedMode, Shape, Sparse, SparsePart, View,
};
pub use values::{Attributes, List, Name, Whole, pick};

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
    pub materials: List<MaterialPlan>,
    pub meshes: List<Mesh>,
    pub nodes: List<Node>,
    pub samplers: List<Sampler>,
    pub scene: Option<Whole>,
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
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Lights {
    lights: List<LightPlan>,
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
    pub fn lights(&self) -> &[LightPlan] {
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
    pub indices: Option<Whole>,
    pub material: Option<Whole>,
    pub mode: Option<Whole>,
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
    pub buffer_view: Whole,
    /// Draco's own ids, not accessors.
    pub attributes: Attributes,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Mappings {
    mappings: List<Mapping>,
}

#[derive(Deserialize)]
pub struct Mapping {
    pub material: Whole,
    pub variants: List<Whole>,
}

impl Primitive {
    /// Its compressed form, if this build can read that.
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
    pub buffer_view: Option<Whole>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Sampler {
    pub mag_filter: Option<Whole>,
    pub min_filter: Option<Whole>,
    pub wrap_s: Option<Whole>,
    pub wrap_t: Option<Whole>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Texture {
    pub sampler: Option<Whole>,
    source: Option<Whole>,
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
    source: Option<Whole>,
}

impl Texture {
    /// The images that this build could use for it, best first.
    pub fn sources(&self) -> impl Iterator<Item = usize> {
        let TextureExtensions { basisu, webp } = self.extensions.unwrap_or_default();
        let basisu = basisu.source.filter(|_| cfg!(feature = "basisu"));
        let webp = webp.source.filter(|_| cfg!(feature = "webp"));
        [basisu, webp, self.source].into_iter().flatten().map(Whole::get)
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Scene {
    pub name: Name,
    pub nodes: List<Whole>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Skin {
    pub joints: List<Whole>,
    pub inverse_bind_matrices: Option<Whole>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Animation {
    pub name: Name,
    pub channels: List<Channel>,
    pub samplers: List<Keyframes>,
}

#[derive(Deserialize)]
pub struct Channel {
    pub sampler: Whole,
    pub target: ChannelTarget,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ChannelTarget {
    pub node: Option<Whole>,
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

/// What glTF calls an animation's sampler.
#[derive(Deserialize)]
pub struct Keyframes {
    pub input: Whole,
    pub output: Whole,
    pub interpolation: Option<String>,
}
