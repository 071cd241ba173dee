//! Materials and their textures, from Lambert, Phong and the physically based shaders of ufbx.

use glam::{DVec2, Vec3};
use ufbx::{MaterialMap, ShaderType, WrapMode};

use crate::import::builder::material::{
    Map, MapKind, MaterialDesc, linear_from_srgb, roughness_from_exponent,
};
use crate::import::builder::textures::Textures;
use crate::import::error::Result;
use crate::scene::Wrap;

/// `is_linear` says that the colours are not sRGB.
pub fn describe<'a>(
    source: &'a ufbx::Material,
    is_linear: bool,
    textures: &mut Textures<'a>,
) -> Result<MaterialDesc> {
    let (pbr, fbx) = (&source.pbr, &source.fbx);
    let is_phong = matches!(
        source.shader_type,
        ShaderType::Unknown | ShaderType::FbxLambert | ShaderType::FbxPhong
    );
    let color = |color: &MaterialMap, factor: &MaterialMap| {
        let color =
            if is_phong && !is_linear { linear_from_srgb(rgb(color)?) } else { rgb(color)? };
        Some(color * scalar(factor).unwrap_or(1.0))
    };
    let mut desc = MaterialDesc::default();
    let diffuse = || color(&fbx.diffuse_color, &fbx.diffuse_factor);
    desc.color = color(&pbr.base_color, &pbr.base_factor).or_else(diffuse).unwrap_or(desc.color);
    desc.emissive = color(&pbr.emission_color, &pbr.emission_factor).unwrap_or_default();
    if is_phong {
        let is_matt = source.shader_type == ShaderType::FbxLambert
            || color(&fbx.specular_color, &fbx.specular_factor) == Some(Vec3::ZERO);
        let roughness = scalar(&fbx.specular_exponent).map(roughness_from_exponent);
        desc.roughness = if is_matt { 1.0 } else { roughness.unwrap_or(desc.roughness) };
        desc.opacity = phong_opacity(source);
    } else {
        desc.roughness = scalar(&pbr.roughness).unwrap_or(desc.roughness);
        desc.metallic = scalar(&pbr.metalness).unwrap_or(0.0);
        desc.opacity = scalar(&pbr.opacity).unwrap_or(1.0);
        desc.transmission = scalar(&pbr.transmission_factor).unwrap_or(0.0);
    }

    let maps: [(_, &[_]); _] = [
        (MapKind::Color, &[&pbr.base_color, &fbx.diffuse_color]),
        (MapKind::Opacity, &[&pbr.opacity, &fbx.transparency_color, &fbx.transparency_factor]),
        (MapKind::Emissive, &[&pbr.emission_color]),
        (MapKind::Roughness, if is_phong { &[] } else { &[&pbr.roughness] }),
        (MapKind::Metallic, &[&pbr.metalness]),
        (MapKind::Occlusion, &[&pbr.ambient_occlusion]),
        // Some shaders have one input for both normal maps and height maps.
        (MapKind::Bump, &[&pbr.normal_map, &fbx.normal_map, &fbx.bump]),
    ];
    for (kind, sources) in maps {
        if let Some(texture) = sources.iter().copied().find_map(file_texture) {
            desc.maps.push((kind, map(texture, textures)?));
        }
    }
    Ok(desc)
}

/// The name of the UV set that the colour texture uses. All the textures get that set.
pub fn uv_set(material: &ufbx::Material) -> Option<&str> {
    let texture = file_texture(&material.pbr.base_color);
    Some(&texture.or(file_texture(&material.fbx.diffuse_color))?.uv_set)
}

fn scalar(map: &MaterialMap) -> Option<f32> {
    map.has_value.then_some(map.value_vec4.x as f32)
}

fn rgb(map: &MaterialMap) -> Option<Vec3> {
    let ufbx::Vec4 { x, y, z, .. } = map.value_vec4;
    map.has_value.then(|| Vec3::new(x as f32, y as f32, z as f32))
}

/// Exporters disagree on the two transparency properties, but most also write the result.
fn phong_opacity(material: &ufbx::Material) -> f32 {
    let stated = material.element.props.props.iter().find(|prop| &*prop.name == "Opacity");
    let color = rgb(&material.fbx.transparency_color).unwrap_or(Vec3::ONE).element_sum() / 3.0;
    let factor = scalar(&material.fbx.transparency_factor).unwrap_or(0.0);
    stated.map_or(1.0 - factor * color, |prop| prop.value_vec4.x as f32)
}

/// A layered or procedural texture gives its first image.
fn file_texture(map: &MaterialMap) -> Option<&ufbx::Texture> {
    let texture = map.texture.as_ref().filter(|_| map.texture_enabled)?;
    texture
        .file_textures
        .iter()
        .map(|file| &**file)
        .find(|it| it.has_file || !it.content.is_empty())
}

fn map<'a>(texture: &'a ufbx::Texture, textures: &mut Textures<'a>) -> Result<Map> {
    let paths = [&texture.relative_filename, &texture.absolute_filename, &texture.filename];
    let path = paths.into_iter().find(|path| !path.is_empty()).unwrap_or(&texture.element.name);
    let image = match &*texture.content {
        // Blender writes this for an image that is packed in its own file.
        [] if &**path == "." => textures.add_unnamed()?,
        [] => textures.add_file(path)?,
        content => textures.add_embedded(path, content)?,
    };
    let ufbx::Transform { translation, rotation, scale } = texture.uv_transform;
    let wrap = |mode| if mode == WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat };
    Ok(Map {
        scale: DVec2::new(scale.x, scale.y),
        rotation: 2.0 * rotation.z.atan2(rotation.w),
        offset: DVec2::new(translation.x, translation.y),
        wrap: [texture.wrap_u, texture.wrap_v].map(wrap),
        ..Map::new(image)
    })
}
