//! Nodes. A file may have millions, so each is converted to a `ModelNode` as it is parsed.

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};
use serde::Deserialize;

use super::values::{Attributes, List, Name, Uint};
use crate::import::io::limits::clamp_finite;
use crate::scene::{ModelNode, Transform};

/// A node with unchecked indices, and the references that are still to be resolved.
#[derive(Default, Deserialize)]
#[serde(from = "RawNode")]
pub struct Node {
    pub node: ModelNode,
    pub camera: Option<Uint>,
    pub light: Option<Uint>,
    pub instancing: Option<Box<Attributes>>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct RawNode {
    name: Name,
    children: List<Uint>,
    matrix: Option<[f64; 16]>,
    translation: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
    mesh: Option<Uint>,
    skin: Option<Uint>,
    camera: Option<Uint>,
    weights: List<f32>,
    extensions: Option<Extensions>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Extensions {
    #[serde(rename = "KHR_lights_punctual")]
    light: Light,
    #[serde(rename = "KHR_node_visibility")]
    visibility: Visibility,
    #[serde(rename = "EXT_mesh_gpu_instancing")]
    instancing: Instancing,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Light {
    light: Option<Uint>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Visibility {
    visible: Option<bool>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Instancing {
    attributes: Attributes,
}

impl RawNode {
    fn transform(&self) -> Transform {
        // Some exporters write an identity matrix beside the real translation, rotation and scale.
        let matrix = self.matrix.as_ref().map(DMat4::from_cols_array);
        if let Some(matrix) = matrix.filter(|matrix| *matrix != DMat4::IDENTITY) {
            return Transform::from_matrix(DAffine3::from_mat4(matrix));
        }
        let rotation = self.rotation.and_then(|xyzw| DVec4::from(xyzw).try_normalize());
        Transform::at(self.translation.map_or(DVec3::ZERO, DVec3::from))
            .with_rotation(rotation.map_or(DQuat::IDENTITY, DQuat::from_vec4))
            .with_scale(self.scale.map_or(DVec3::ONE, DVec3::from))
    }
}

impl From<RawNode> for Node {
    fn from(raw: RawNode) -> Self {
        let transform = raw.transform();
        let Extensions { light, visibility, instancing } = raw.extensions.unwrap_or_default();
        let node = ModelNode {
            name: raw.name.0,
            children: raw.children.iter().map(|child| child.get()).collect(),
            transform,
            hidden: visibility.visible == Some(false),
            mesh: raw.mesh.map(Uint::get),
            skin: raw.skin.map(Uint::get),
            weights: raw.weights.iter().copied().map(clamp_finite).collect(),
            camera: raw.camera.is_some(),
            ..ModelNode::default()
        };
        let instancing = Some(instancing.attributes).filter(|it| !it.is_empty()).map(Box::new);
        Self { node, camera: raw.camera, light: light.light, instancing }
    }
}
