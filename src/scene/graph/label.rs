//! Text labels, each drawn as a textured quad.

use std::f32::consts::FRAC_PI_2;
use std::sync::Arc;

use glam::{Mat4, Vec2, Vec3};

use crate::scene::{
    AlphaMode, LabelStyle, Material, Mesh, MeshData, Node, NodeId, Scene, SceneError, Slot,
    Texture, Transform, Wrap,
};

impl Scene {
    /// Adds white monospaced text on a dark rectangle, centred on the node and facing its +Z. A
    /// line is 0.1 m high, before the transform's scale. The label casts no shadow, and rays pass
    /// through it.
    ///
    /// The font, Hack, has Latin, Greek and Cyrillic letters.
    ///
    /// # Errors
    /// Fails if the text has more than 80 lines, or a line has more than 160 characters.
    #[doc(alias = "text")]
    pub fn add_label(&mut self, transform: Transform, text: &str) -> Result<NodeId, SceneError> {
        self.add_styled_label(transform, text, LabelStyle::default())
    }

    /// Like [`add_label`](Self::add_label), with colours, wrapping, alignment or a font of your own.
    pub fn add_styled_label(
        &mut self,
        transform: Transform,
        text: &str,
        style: LabelStyle,
    ) -> Result<NodeId, SceneError> {
        let (mesh, texture) = textured_quad(text, &style)?;
        let mut material = Material::unlit(Vec3::ONE);
        material.set_texture(Slot::BaseColor, Some(texture));
        if style.background.w < 1.0 {
            material.alpha_mode = AlphaMode::Blend;
        }
        let node =
            Node { name: text.into(), casts_shadow: false, solid: false, ..Node::new(transform) };
        let label = self.add_with_material(node, mesh, material);
        self.nodes[label.key].label = Some(Arc::new(style));
        Ok(label)
    }

    /// Changes a label's text, which is also its node's name. Setting the same text again costs
    /// nothing.
    ///
    /// # Errors
    /// Fails as [`add_label`](Self::add_label) does, or if the node is not a label.
    pub fn set_label(&mut self, label: NodeId, text: &str) -> Result<(), SceneError> {
        let node = self.node(label)?;
        let (part, style) = node
            .parts
            .first()
            .zip(self.nodes[label.key].label.as_ref())
            .ok_or(SceneError::NotALabel)?;
        let material = part.material;
        if node.name != text {
            let (mesh, texture) = textured_quad(text, style)?;
            self.material_mut(material)?.set_texture(Slot::BaseColor, Some(texture));
            let node = self.node_mut(label)?;
            (node.name, node.parts[0].mesh) = (text.into(), mesh);
        }
        Ok(())
    }
}

fn textured_quad(text: &str, style: &LabelStyle) -> Result<(Mesh, Texture), SceneError> {
    let mut texture = Texture::new(style.rasterize(text)?);
    texture.sampler.wrap = [Wrap::Clamp; 2];
    let size = Vec2::from(
        texture.image.size().map(|pixels| pixels as f32 / LabelStyle::LINE.0 * LabelStyle::LINE.1),
    );
    let upright = MeshData::plane(size).transformed(Mat4::from_rotation_x(FRAC_PI_2));
    Ok((Mesh::new_unchecked(upright), texture))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn set_label_refuses_a_node_that_is_not_a_label() {
        let (mut scene, cube) = (Scene::new(), Mesh::new_unchecked(MeshData::cuboid(Vec3::ONE)));
        let node = scene.add_mesh(Transform::IDENTITY, cube.clone(), Material::default());
        assert_eq!(scene.set_label(node, "text"), Err(SceneError::NotALabel));
        assert_eq!(scene.node(node).unwrap().parts[0].mesh, cube);
    }
}
