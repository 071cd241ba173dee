//! Which glTF extensions this build reads.

use std::collections::BTreeSet;

use crate::import::features::OPTIONAL;
use crate::text::sanitize;

const ALWAYS: [&str; 22] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "KHR_animation_pointer",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_diffuse_transmission",
    "KHR_materials_dispersion",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_transform",
];

/// These describe a model without changing how it looks, so nothing is lost by skipping them.
const METADATA: [&str; 12] = [
    "AGI_articulations",
    "AGI_stk_metadata",
    "EXT_feature_metadata",
    "EXT_instance_features",
    "EXT_mesh_features",
    "EXT_mesh_manifold",
    "EXT_structural_metadata",
    "FB_ngon_encoding",
    "KHR_node_hoverability",
    "KHR_node_selectability",
    "KHR_xmp",
    "KHR_xmp_json_ld",
];

fn is_supported(name: &str) -> bool {
    ALWAYS.contains(&name)
        || METADATA.contains(&name)
        || OPTIONAL.iter().any(|&(known, _, on)| on && known == name)
}

/// Returns the names escaped, sorted and without duplicates.
pub fn sorted_names<'a>(names: impl IntoIterator<Item = &'a String>) -> Vec<String> {
    Vec::from_iter(names.into_iter().map(|name| sanitize(name)).collect::<BTreeSet<_>>())
}

pub fn unsupported(names: &[String]) -> Vec<String> {
    sorted_names(names.iter().filter(|name| !is_supported(name)))
}
