//! Faults that exporters have been seen to write. `src/import/tests/unused.rs` has more of the kind.

use crate::gltf_builder::{Gltf, json};
use crate::support::*;

const FLAGS: &str = "--placement world --background 000000";

#[cfg(feature = "draco")]
#[test]
fn draco_may_lack_texture_coordinates_that_no_material_uses() {
    let mut gltf = Gltf::new();
    let corners = [[-0.5, 1., -2.], [0.5, 1., -2.], [0., 2., -2.]];
    let mut primitive = gltf.draco(&corners, &[[255; 4]; 3], &[0, 1, 2]);
    let uvs = gltf.push("accessors", json!({"componentType": 5126, "count": 3, "type": "VEC2"}));
    primitive["attributes"]["TEXCOORD_0"] = uvs.into();
    primitive["extensions"]["KHR_draco_mesh_compression"]["attributes"]["TEXCOORD_0"] = 161.into();
    primitive["material"] = gltf.push("materials", unlit([0., 1., 0.])).into();
    gltf.show(primitive);
    let shot = shoot(&gltf, FLAGS);
    assert!(shot.count(GREEN, ALL_ROWS) > 180);
    assert!(shot.log.contains("no attribute 161"), "{}", shot.log);
}

#[test]
fn a_version_that_is_no_number_is_read_as_2() {
    let mut gltf = Gltf::new();
    let square = quad([[-0.5, 1., -2.], [0.5, 1., -2.], [0.5, 2., -2.], [-0.5, 2., -2.]]);
    put(&mut gltf, &square, unlit([0., 1., 0.]));
    gltf.json["asset"] = json!({"version": "-i"});
    let shot = shoot(&gltf, FLAGS);
    assert!(shot.count(GREEN, ALL_ROWS) > 375);
    assert!(shot.log.contains("`-i`"), "{}", shot.log);
}
