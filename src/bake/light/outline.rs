//! Recognises the inverted hull that draws a cartoon's outline: a black shell, turned inside out, just
//! around the object. It is only ever seen edge-on, but a ray would find the object sealed within it.

use crate::scene::{Material, MeshData};

pub fn is_outline(mesh: &MeshData, material: &Material) -> bool {
    /// A black room that is modelled from the inside has fewer.
    const MIN_TRIANGLES: usize = 100;
    let is_black = material.base_color.truncate().max(material.emissive).max_element() < 0.03;
    is_black
        && !material.double_sided
        && mesh.indices.len() >= 3 * MIN_TRIANGLES
        && signed_volume(mesh) < 0.0
}

/// Six times what it encloses. It is negative if the faces look inwards.
fn signed_volume(mesh: &MeshData) -> f32 {
    let center = mesh.positions.iter().sum::<glam::Vec3>() / mesh.positions.len() as f32;
    let each = mesh.indices.as_chunks::<3>().0.iter().map(|corners| {
        let [a, b, c] = corners.map(|index| mesh.positions[index as usize] - center);
        a.dot(b.cross(c))
    });
    each.sum()
}
