use glam::{Vec3, Vec4, vec3};

use super::gltf_builder::{Gltf, TRIANGLE, json};
use super::{corners, first_mesh, load};

#[test]
fn meshopt_views_decode_in_every_mode_and_filter() {
    use meshopt::{encode_index_buffer, encode_index_sequence, encode_vertex_buffer};
    let order = [2, 0, 1];
    for (extension, mode, indices) in [
        ("EXT_meshopt_compression", "TRIANGLES", encode_index_buffer(&order, 3).unwrap()),
        ("KHR_meshopt_compression", "INDICES", encode_index_sequence(&order, 3).unwrap()),
    ] {
        let mut gltf = Gltf::new();
        // The accessors start as zeros, so the values can only come from the compressed views.
        let (positions, normals) = (gltf.floats(&[[0.; 3]; 3]), gltf.normalized(&[[0_i8; 4]; 3]));
        let (colors, quats) = (gltf.normalized(&[[0_u8; 4]; 3]), gltf.normalized(&[[0_i16; 4]]));
        let index = gltf.scalars(&[0_u16; 3]);
        // A mantissa of 3 and an exponent of -1 make 1.5.
        let exponential = TRIANGLE.map(|it| it.map(|number| (number as u32 * 3) | (0xFF << 24)));
        for (accessor, filter, encoded) in [
            (positions, "EXPONENTIAL", encode_vertex_buffer(&exponential)),
            // The far corner of the unfolded octahedron is -Z.
            (normals, "OCTAHEDRAL", encode_vertex_buffer(&[[127_i8, 127, 127, 0]; 3])),
            // Luma with no chroma is grey; alpha's top bit gives the scale.
            (colors, "COLOR", encode_vertex_buffer(&[[51_u8, 0, 0, 255]; 3])),
            // The low bits of the last number say which component was left out.
            (quats, "QUATERNION", encode_vertex_buffer(&[[0_i16, 0, 0, 0x7FFC | 1]])),
        ] {
            gltf.pack(accessor, extension, "ATTRIBUTES", filter, &encoded.unwrap());
        }
        gltf.pack(index, extension, mode, "NONE", &indices);
        gltf.json["accessors"][normals]["type"] = "VEC3".into();
        gltf.json["bufferViews"][normals]["byteStride"] = 4.into();
        let attributes = json!({"POSITION": positions, "NORMAL": normals, "COLOR_0": colors});
        let node = gltf.show(json!({"attributes": attributes, "indices": index}));
        gltf.animate(json!({"node": node, "path": "rotation"}), "STEP", &[0.0], quats);

        let model = load(&gltf);
        let mesh = first_mesh(&model);
        let mut triangle = corners(mesh, |it| mesh.positions[it].to_array()).remove(0);
        // The triangle codec may start at any corner.
        let origin = triangle.iter().position(|&corner| corner == [0.0; 3]).unwrap();
        triangle.rotate_left(origin);
        assert_eq!(triangle, [[0., 0., 0.], [1.5, 0., 0.], [0., 1.5, 0.]]);
        assert_eq!(mesh.normals, [Vec3::NEG_Z; 3]);
        assert_eq!(mesh.colors, [vec3(0.2, 0.2, 0.2).extend(1.0); 3]);
        assert_eq!(*model.data().clips[0].channels[0].values, Vec4::Y.to_array());
    }
}

#[cfg(feature = "draco")]
#[test]
fn draco_attributes_are_found_by_id_and_mix_with_plain_ones() {
    let mut gltf = Gltf::new();
    let colors = [[0, 0, 0, 255], [51, 0, 0, 255], [102, 0, 0, 255]];
    let mut primitive = gltf.draco(&TRIANGLE, &colors, &[1, 2, 0]);
    primitive["attributes"]["TEXCOORD_0"] = gltf.floats(&[[10., 0.], [11., 0.], [12., 0.]]).into();
    gltf.show(primitive);
    let model = load(&gltf);
    let mesh = first_mesh(&model);
    assert_eq!(
        corners(mesh, |it| (mesh.positions[it].to_array(), mesh.colors[it].x, mesh.uvs[it].x)),
        [[(TRIANGLE[1], 0.2, 11.), (TRIANGLE[2], 0.4, 12.), (TRIANGLE[0], 0., 10.)]]
    );
}

#[cfg(any(feature = "basisu", feature = "webp"))]
mod images {
    use super::super::gltf_builder::samples::PIXELS;
    use super::super::gltf_builder::{self, Gltf, Value, json, png};
    use super::super::{assert_warns, load_warned, rgba8};
    use crate::scene::{Image, Slot};

    const FALLBACK: [[u8; 4]; 1] = [[1, 2, 3, 4]];

    fn image(extension: &str, file: &[u8], sampler: Value) -> (Image, Vec<String>) {
        let mut gltf = Gltf::new();
        let index = gltf.texture(&png(1, &FALLBACK));
        gltf.json["textures"][index]["extensions"] =
            json!({extension: {"source": gltf.image(file)}});
        gltf.json["textures"][index]["sampler"] = gltf.push("samplers", sampler).into();
        gltf.show_material(json!({"occlusionTexture": {"index": index}}));
        let (model, warnings) = load_warned(&gltf);
        (model.data().materials[0].texture(Slot::Occlusion).unwrap().image.clone(), warnings)
    }

    #[cfg(feature = "webp")]
    #[test]
    fn webp_is_preferred_to_its_fallback_unless_it_is_damaged() {
        let file = gltf_builder::encode(gltf_builder::rgba(2, &PIXELS), image::ImageFormat::WebP);
        assert_eq!(rgba8(&image("EXT_texture_webp", &file, json!({})).0), PIXELS);
        let (image, warnings) = image("EXT_texture_webp", &file[..14], json!({}));
        assert_eq!(rgba8(&image), FALLBACK);
        assert_warns(&warnings, &["image 1", "WebP"]);
    }

    #[cfg(feature = "basisu")]
    #[test]
    fn ktx2_stays_compressed_unless_it_lacks_the_mipmaps_that_are_wanted() {
        use crate::scene::Pixels;
        use gltf_builder::codecs::ktx2;
        const BASISU: &str = "KHR_texture_basisu";
        let colors = |image: &Image| {
            let Pixels::Bc7(levels) = image.pixels() else { panic!("it is not compressed") };
            Vec::from_iter(levels.iter().map(|blocks| {
                let mut texels = [0; 64];
                bcdec_rs::bc7(&blocks[..16], &mut texels, 16);
                texels.as_chunks::<4>().0[0]
            }))
        };
        assert_eq!(colors(&image(BASISU, &ktx2(8, &PIXELS), json!({})).0), PIXELS);
        let single = ktx2(8, &PIXELS[3..]);
        assert_eq!(colors(&image(BASISU, &single, json!({"minFilter": 9729})).0), PIXELS[3..]);
        assert_eq!(rgba8(&image(BASISU, &single, json!({})).0), [PIXELS[3]; 64]);

        // The first level's offset, length and unpacked length.
        for field in [80, 88, 96] {
            let mut bomb = single.clone();
            bomb[field..field + 8].fill(0xFF);
            assert_warns(&image(BASISU, &bomb, json!({})).1, &["image 1", "level 0"]);
        }
    }
}
