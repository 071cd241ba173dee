//! The node tree, with its lights and cameras. Each node keeps the index that ufbx gave it.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{DAffine3, DQuat};
use ufbx::LightType;

use super::convert::{self, is_from_blender};
use crate::import::builder::Builder;
use crate::import::error::{Result, ensure};
use crate::import::io::limits::{self, MAX_LIST_LENGTH, MAX_MAGNITUDE, clamp_finite};
use crate::scene::{Light, LightKind, ModelNode, Transform};
use crate::text::sanitize;

pub fn add(scene: &ufbx::Scene, builder: &mut Builder) -> Result<()> {
    limits::check(scene.nodes.len() as u64, MAX_LIST_LENGTH as u64, "nodes")?;
    // ufbx sorts the nodes by depth, so the root is first and a parent comes before its children.
    let mut model_from_nodes = Vec::<DAffine3>::with_capacity(scene.nodes.len());
    for (index, node) in scene.nodes.iter().enumerate() {
        let name = sanitize(&node.element.name);
        let transform = convert::transform(&node.local_transform);
        let parent = node.parent.as_ref().map_or(0, |parent| parent.element.typed_id as usize);
        ensure!(index == 0 || parent < index, "node \"{name}\" is in a cycle of nodes");
        let model_from_node =
            model_from_nodes.get(parent).copied().unwrap_or_default() * transform.matrix();
        let model_from_mesh =
            model_from_node * convert::transform(&node.geometry_transform).matrix();
        let numbers = [model_from_node, model_from_mesh].map(|matrix| matrix.to_cols_array());
        ensure!(
            numbers.as_flattened().iter().all(|number| number.abs() <= MAX_MAGNITUDE.into()),
            "node \"{name}\" is moved or scaled by more than {MAX_MAGNITUDE:e}"
        );
        model_from_nodes.push(model_from_node);

        let hidden = !node.visible || is_coarser_lod(node);
        let node = ModelNode { name, transform, hidden, ..ModelNode::default() };
        match index {
            0 => builder.model.nodes.push(node),
            _ => _ = builder.add_child(parent, node),
        }
    }
    // An FBX light shines along -Y and a camera looks along +X, so each needs a turned child.
    let turned = |node: &ufbx::Node, rotation| ModelNode {
        name: sanitize(&node.element.name),
        transform: Transform::IDENTITY.with_rotation(rotation),
        ..ModelNode::default()
    };
    let quarter_turn = -std::f64::consts::FRAC_PI_2;
    for (index, node) in scene.nodes.iter().enumerate() {
        if let Some(source) = node.light.as_ref().filter(|light| light.cast_light) {
            let light = Some(light(source, is_from_blender(scene)));
            let child = turned(node, DQuat::from_rotation_x(quarter_turn));
            builder.add_child(index, ModelNode { light, ..child });
        }
        // Old files also list the viewports of the program that wrote them.
        if node.camera.is_some() && !node.element.name.starts_with("Producer ") {
            let child = turned(node, DQuat::from_rotation_y(quarter_turn));
            builder.add_child(index, ModelNode { camera: true, ..child });
        }
    }
    Ok(())
}

/// The children of an LOD group are alternatives, with the finest first.
fn is_coarser_lod(node: &ufbx::Node) -> bool {
    let group = node.parent.as_ref().filter(|it| it.attrib_type == ufbx::ElementType::LodGroup);
    let finest = group.and_then(|group| group.children.first());
    finest.is_some_and(|finest| finest.element.typed_id != node.element.typed_id)
}

fn light(source: &ufbx::Light, from_blender: bool) -> Light {
    let half_angle = |degrees: f64| clamp_finite(degrees.to_radians() as f32 / 2.0);
    let kind = match source.type_ {
        LightType::Directional => LightKind::Directional,
        LightType::Spot => {
            let outer = half_angle(source.outer_angle).clamp(0.01, FRAC_PI_2);
            LightKind::spot(half_angle(source.inner_angle).clamp(0.0, 0.99 * outer), outer)
        }
        LightType::Point | LightType::Area | LightType::Volume => LightKind::Point,
    };
    // Blender writes a sun's irradiance and a lamp's watts. Elsewhere, 1 shows white as white.
    let unit = match kind {
        LightKind::Directional if from_blender => 1.0,
        _ if from_blender => 1.0 / (4.0 * PI),
        _ => PI,
    };
    let mut light = Light::new(kind, clamp_finite(source.intensity as f32 * unit).max(0.0));
    light.color = convert::vector(&source.color).as_vec3().map(|it| clamp_finite(it).max(0.0));
    light
}
