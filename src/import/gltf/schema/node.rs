//! Nodes. A file may have millions, so each takes its final form as it is parsed.

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};
use serde::Deserialize;

use super::values::{Attributes, List, Name, Whole};
use crate::import::io::limits::tame;
use crate::scene::{ModelNode, Transform};

/// A node whose indices are not checked yet, and what is still to be looked up for it.
#[derive(Default, Deserialize)]
#[serde(from = "Written")]
pub struct Node {
    pub node: ModelNode,
    pub camera: Option<Whole>,
    pub light: Option<Whole>,
    pub instancing: Option<Box<Attributes>>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Written {
    name: Name,
    children: List<Whole>,
    matrix: Option<[f64; 16]>,
    translation: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
    mesh: Option<Whole>,
    skin: Option<Whole>,
    camera: Option<Whole>,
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
    light: Option<Whole>,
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

impl Written {
    fn transform(&self) -> Transform {
        // Some writers put an identity matrix beside the parts that they mean.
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

impl From<Written> for Node {
    fn from(written: Written) -> Self {
        let transform = written.transform();
        let Extensions { light, visibility, instancing } = written.extensions.unwrap_or_default();
        let node = ModelNode {
            name: written.name.0,
            children: written.children.iter().map(|child| child.get()).collect(),
            transform,
            hidden: visibility.visible == Some(false),
            mesh: written.mesh.map(Whole::get),
            skin: written.skin.map(Whole::get),
            weights: written.weights.iter().copied().map(tame).collect(),
            camera: written.camera.is_some(),
            ..ModelNode::default()
        };
        let instancing = Some(instancing.attributes).filter(|it| !it.is_empty()).map(Box::new);
        Self { node, camera: written.camera, light: light.light, instancing }
    }
}
