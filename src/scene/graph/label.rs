//! Text labels, each drawn as a textured quad.

use std::f32::consts::FRAC_PI_2;

use ab_glyph::{Font, FontRef, ScaleFont, point};
use glam::{Mat4, Vec2, Vec3};

use crate::scene::{
    Image, Material, Mesh, MeshData, Node, NodeId, Scene, SceneError, Slot, Texture, Transform,
    Wrap,
};

/// A line's height, in pixels and in metres.
const LINE: (f32, f32) = (48.0, 0.1);
const MARGIN: f32 = 12.0;
/// As many as fit the smallest texture size limit that Vulkan allows.
const MAX_COLUMNS_AND_ROWS: [usize; 2] = [160, 80];
/// The background's grey level, in sRGB.
const BACKGROUND: f32 = 24.0;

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
        let (mesh, texture) = textured_quad(text)?;
        let mut material = Material::unlit(Vec3::ONE);
        material.set_texture(Slot::BaseColor, Some(texture));
        let node =
            Node { name: text.into(), casts_shadow: false, solid: false, ..Node::new(transform) };
        let label = self.add_with_material(node, mesh, material);
        self.nodes[label.key].is_label = true;
        Ok(label)
    }

    /// Changes a label's text, which is also its node's name. Setting the same text again costs
    /// nothing.
    ///
    /// # Errors
    /// Fails as [`add_label`](Self::add_label) does, or if the node is not a label.
    pub fn set_label(&mut self, label: NodeId, text: &str) -> Result<(), SceneError> {
        let node = self.node(label)?;
        let part = node.parts.first().filter(|_| self.nodes[label.key].is_label);
        let material = part.ok_or(SceneError::NotALabel)?.material;
        if node.name != text {
            let (mesh, texture) = textured_quad(text)?;
            self.material_mut(material)?.set_texture(Slot::BaseColor, Some(texture));
            let node = self.node_mut(label)?;
            (node.name, node.parts[0].mesh) = (text.into(), mesh);
        }
        Ok(())
    }
}

fn textured_quad(text: &str) -> Result<(Mesh, Texture), SceneError> {
    let mut texture = Texture::new(rasterize(text)?);
    texture.sampler.wrap = [Wrap::Clamp; 2];
    let size = Vec2::from(texture.image.size().map(|pixels| pixels as f32 / LINE.0 * LINE.1));
    let upright = MeshData::plane(size).transformed(Mat4::from_rotation_x(FRAC_PI_2));
    Ok((Mesh::new_unchecked(upright), texture))
}

fn rasterize(text: &str) -> Result<Image, SceneError> {
    let columns = text.lines().map(|line| line.chars().count()).max().unwrap_or(0);
    let rows = text.lines().count().max(1);
    if columns > MAX_COLUMNS_AND_ROWS[0] || rows > MAX_COLUMNS_AND_ROWS[1] {
        return Err(SceneError::BadLabel(format!(
            "it holds {} lines of {} characters, not {rows} of {columns}; split the text",
            MAX_COLUMNS_AND_ROWS[1], MAX_COLUMNS_AND_ROWS[0]
        )));
    }
    let font = FontRef::try_from_slice(epaint_default_fonts::HACK_REGULAR);
    let font = font.expect("the built-in font is valid").into_scaled(LINE.0);
    let advance = font.h_advance(font.glyph_id('0'));
    let [width, height] =
        [columns as f32 * advance, rows as f32 * LINE.0].map(|side| (side + 2.0 * MARGIN) as u32);

    let mut shades = vec![BACKGROUND as u8; (width * height) as usize];
    for (row, line) in text.lines().enumerate() {
        for (column, letter) in line.chars().enumerate().filter(|(_, it)| !it.is_whitespace()) {
            let mut glyph = font.scaled_glyph(letter);
            glyph.position = point(
                MARGIN + column as f32 * advance,
                MARGIN + row as f32 * LINE.0 + font.ascent(),
            );
            let Some(outline) = font.outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, coverage| {
                let (x, y) = ((corner.x + x as f32) as u32, (corner.y + y as f32) as u32);
                if x < width && y < height {
                    let shade = &mut shades[(y * width + x) as usize];
                    *shade = (*shade).max((BACKGROUND + coverage * (255.0 - BACKGROUND)) as u8);
                }
            });
        }
    }
    let pixels = shades.into_iter().flat_map(|shade| [shade, shade, shade, u8::MAX]);
    Image::from_rgba8("label", [width, height], pixels.collect())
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
