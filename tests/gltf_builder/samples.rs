//! Valid files that between them use every feature of the importer.

use image::ImageFormat;

use super::codecs::ktx2;
use super::{Gltf, TRIANGLE, encode, json, png, pointer, rgba};

pub const PIXELS: [[u8; 4]; 4] =
    [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [10, 20, 30, 40]];

pub fn all() -> Vec<Gltf> {
    vec![textured(), rigged(), furnished(), terrain(6), compressed()]
}

/// A quad with a base colour texture, a normal texture and layers.
pub fn textured() -> Gltf {
    let mut gltf = Gltf::new();
    let color = gltf.texture(&png(2, &PIXELS));
    let normals = gltf.texture(&encode(rgba(2, &PIXELS).into_rgb8(), ImageFormat::Jpeg));
    let sampler = json!({"magFilter": 9728, "minFilter": 9985, "wrapS": 33071});
    gltf.json["textures"][color]["sampler"] = gltf.push("samplers", sampler).into();
    let transform = json!({"offset": [0.5, 0], "rotation": 1, "scale": [2, 2], "texCoord": 0});
    let node = gltf.show_material(json!({
        "pbrMetallicRoughness": {
            "baseColorFactor": [1, 0.5, 0.25, 1],
            "baseColorTexture": {"index": color, "extensions": {"KHR_texture_transform": transform}},
        },
        "normalTexture": {"index": normals, "scale": 2, "texCoord": 0},
        "alphaMode": "MASK",
        "extensions": {
            "KHR_materials_clearcoat": {"clearcoatFactor": 1, "clearcoatTexture": {"index": color}},
            "KHR_materials_volume": {"attenuationDistance": 2, "attenuationColor": [1, 0, 0]},
            "KHR_materials_ior": {"ior": 1.4},
        },
    }));
    gltf.json["nodes"][node]["name"] = "Größe".into();
    let offsets = gltf.floats(&[[0., 0.], [1., 1.]]);
    let path = "/materials/0/pbrMetallicRoughness/baseColorTexture/extensions/KHR_texture_transform/offset";
    gltf.animate(pointer(path), "LINEAR", &[0., 2.], offsets);
    gltf
}

/// A skinned and morphed quad, with each interpolation.
pub fn rigged() -> Gltf {
    let mut gltf = Gltf::new();
    let mut quad = gltf.quad();
    quad["attributes"]["TANGENT"] = gltf.floats(&[[1., 0., 0., 1.]; 4]).into();
    quad["attributes"]["JOINTS_0"] = gltf.vectors(&[[0_u8, 1, 0, 0]; 4]).into();
    quad["attributes"]["WEIGHTS_0"] = gltf.floats(&[[0.25, 0.75, 0., 0.]; 4]).into();
    let (indices, values) = (gltf.view(&[1, 3]), gltf.view(bytemuck::cast_slice(&TRIANGLE[1..])));
    let sparse = json!({
        "count": 2,
        "indices": {"bufferView": indices, "componentType": 5121},
        "values": {"bufferView": values},
    });
    let sparse = json!({"componentType": 5126, "count": 4, "type": "VEC3", "sparse": sparse});
    let (sparse, lift) = (gltf.push("accessors", sparse), gltf.floats(&[[0., 0., 1.]; 4]));
    quad["targets"] =
        json!([{"POSITION": sparse}, {"POSITION": lift, "NORMAL": lift, "TANGENT": lift}]);
    let mesh = gltf.mesh(quad);
    gltf.json["meshes"][mesh]["weights"] = json!([0.5, 0]);

    let tip = gltf.push("nodes", json!({"translation": [0, 1, 0], "rotation": [0, 0, 0.6, 0.8]}));
    let root = gltf.place(json!({"children": [tip], "scale": [1, 2, 1]}));
    let binds = gltf.floats(&[glam::Mat4::IDENTITY.to_cols_array(); 2]);
    let skin = gltf.push("skins", json!({"joints": [root, tip], "inverseBindMatrices": binds}));
    let node = gltf.place(json!({"mesh": mesh, "skin": skin}));

    let rotations = gltf.floats(&[[0., 0., 0., 1.], [0., 1., 0., 0.]]);
    gltf.animate(json!({"node": tip, "path": "rotation"}), "LINEAR", &[0., 1.], rotations);
    let offsets = gltf.floats(&[[1., 2., 3.]; 6]);
    gltf.animate(json!({"node": root, "path": "translation"}), "CUBICSPLINE", &[0., 1.5], offsets);
    let weights = gltf.scalars(&[0_f32, 1., 1., 0.]);
    gltf.animate(json!({"node": node, "path": "weights"}), "STEP", &[0., 1.], weights);
    gltf.animate(pointer("/nodes/2/weights/1"), "LINEAR", &[0., 1., 2., 3.], weights);
    gltf
}

/// Two scenes with variants, instances, a light, a camera and a triangle strip.
pub fn furnished() -> Gltf {
    let mut gltf = Gltf::new();
    gltf.json["extensions"] = json!({
        "KHR_materials_variants": {"variants": [{"name": "day"}, {"name": "night"}]},
        "KHR_lights_punctual": {"lights": [{"type": "spot", "range": 5, "spot": {"outerConeAngle": 1}}]},
    });
    let glossy = json!({"KHR_materials_pbrSpecularGlossiness": {"glossinessFactor": 0.5}});
    let glossy = gltf.push("materials", json!({"alphaMode": "BLEND", "extensions": glossy}));
    let mut strip = gltf.quad();
    strip["mode"] = 5.into();
    strip["attributes"]["COLOR_0"] = gltf.normalized(&[[65535_u16, 0, 0]; 4]).into();
    let mappings = json!({"mappings": [{"material": glossy, "variants": [1]}]});
    strip["extensions"] = json!({"KHR_materials_variants": mappings});
    let mesh = gltf.mesh(strip);
    let instances = json!({"attributes": {
        "TRANSLATION": gltf.floats(&TRIANGLE),
        "ROTATION": gltf.normalized(&[[0_i16, 0, 0, 32767]; 3]),
    }});
    gltf.place(json!({"mesh": mesh, "extensions": {"EXT_mesh_gpu_instancing": instances}}));

    let camera = gltf.push("cameras", json!({"type": "perspective"}));
    let light = json!({
        "camera": camera,
        "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 4, 5, 6, 1],
        "extensions": {"KHR_lights_punctual": {"light": 0}, "KHR_node_visibility": {"visible": false}},
    });
    let light = gltf.place(light);
    gltf.push("scenes", json!({"name": "lamp", "nodes": [light]}));
    let booleans = gltf.scalars(&[0_u8, 7]);
    for path in [
        "/nodes/1/extensions/KHR_node_visibility/visible",
        "/extensions/KHR_lights_punctual/lights/0/intensity",
        "/materials/0/extensions/KHR_materials_pbrSpecularGlossiness/glossinessFactor",
    ] {
        gltf.animate(pointer(path), "STEP", &[0., 1.], booleans);
    }
    gltf
}

/// A rolling grid of `cells` by `cells` squares, whose material needs tangents.
pub fn terrain(cells: u32) -> Gltf {
    let points = (0..=cells).flat_map(|z| (0..=cells).map(move |x| [x as f32, z as f32]));
    let uvs: Vec<_> = points.collect();
    let positions: Vec<_> =
        uvs.iter().map(|&[x, z]| [x, (x / 9.).sin() * (z / 7.).cos(), z]).collect();
    let corners = (0..cells).flat_map(|z| (0..cells).map(move |x| z * (cells + 1) + x));
    let square = |at| [0, cells + 1, 1, 1, cells + 1, cells + 2].map(|step| at + step);

    let mut gltf = Gltf::new();
    let brushed = json!({"extensions": {"KHR_materials_anisotropy": {"anisotropyStrength": 1}}});
    let primitive = json!({
        "attributes": {
            "POSITION": gltf.floats(&positions),
            "NORMAL": gltf.floats(&vec![[0., 1., 0.]; uvs.len()]),
            "TEXCOORD_0": gltf.floats(&uvs),
        },
        "indices": gltf.scalars(&Vec::from_iter(corners.flat_map(square))),
        "material": gltf.push("materials", brushed),
    });
    gltf.show(primitive);
    gltf
}

/// A file that uses every codec of this build.
pub fn compressed() -> Gltf {
    const MESHOPT: &str = "EXT_meshopt_compression";
    let mut gltf = Gltf::new();
    let (positions, indices) = (gltf.floats(&TRIANGLE), gltf.scalars(&[0_u16, 1, 2]));
    let encoded = meshopt::encode_vertex_buffer(&TRIANGLE).unwrap();
    gltf.pack(positions, MESHOPT, "ATTRIBUTES", "NONE", &encoded);
    let encoded = meshopt::encode_index_buffer(&[0, 1, 2], 3).unwrap();
    gltf.pack(indices, MESHOPT, "TRIANGLES", "NONE", &encoded);
    gltf.show(json!({"attributes": {"POSITION": positions}, "indices": indices}));
    if cfg!(feature = "draco") {
        let primitive = gltf.draco(&TRIANGLE, &PIXELS[..3], &[0, 1, 2]);
        gltf.show(primitive);
    }
    let mut show = |extension: &str, file: &[u8]| {
        let source = json!({"source": gltf.image(file)});
        let texture = gltf.push("textures", json!({"extensions": {extension: source}}));
        gltf.show_material(json!({"emissiveTexture": {"index": texture}}));
    };
    if cfg!(feature = "basisu") {
        show("KHR_texture_basisu", &ktx2(8, &PIXELS));
    }
    if cfg!(feature = "webp") {
        show("EXT_texture_webp", &encode(rgba(2, &PIXELS), ImageFormat::WebP));
    }
    gltf
}
