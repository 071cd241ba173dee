//! Which glTF extensions this build reads.

use std::collections::BTreeSet;

use crate::text::sanitize;

const ALWAYS: [&str; 21] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "KHR_animation_pointer",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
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

/// An extension, the cargo feature that brings it, and whether that is on.
const OPTIONAL: [(&str, &str, bool); 3] = [
    ("EXT_texture_webp", "webp", cfg!(feature = "webp")),
    ("KHR_draco_mesh_compression", "draco", cfg!(feature = "draco")),
    ("KHR_texture_basisu", "basisu", cfg!(feature = "basisu")),
];

fn is_supported(name: &str) -> bool {
    ALWAYS.contains(&name) || OPTIONAL.iter().any(|&(known, _, on)| on && known == name)
}

/// The names as plain text, sorted, each once.
pub(super) fn listed<'a>(names: impl IntoIterator<Item = &'a String>) -> Vec<String> {
    Vec::from_iter(names.into_iter().map(|name| sanitize(name)).collect::<BTreeSet<_>>())
}

pub(super) fn unsupported(names: &[String]) -> Vec<String> {
    listed(names.iter().filter(|name| !is_supported(name)))
}

/// What to say of required extensions that are unsupported.
pub(super) fn refusal(names: &[String]) -> String {
    const MOST_NAMED: usize = 10;
    let list = names[..names.len().min(MOST_NAMED)].join(", ");
    let more = if names.len() > MOST_NAMED { " and more" } else { "" };
    let step = match OPTIONAL.iter().find(|(known, ..)| names == [*known]) {
        Some((_, feature, _)) => format!("build with the cargo feature `{feature}`"),
        None => "export the model again without that".into(),
    };
    format!("it requires {list}{more}, which Vergence does not support; {step}")
}
