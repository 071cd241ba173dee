//! Materials with a program's own shader.

use std::f32::consts::FRAC_PI_2;

use image::RgbImage;
use vergence::glam::{DVec3, Mat4, Vec2, Vec3};
use vergence::scene::{
    AlphaMode, Image, Material, MaterialId, Mesh, MeshData, NodeId, Parameter, Shader, Sun,
    Texture, Transform,
};
use vergence::{Step, import};

use crate::gltf_builder::samples;
use crate::rig::{Stage, wait_for};

pub fn with_shader(mut material: Material, source: &str) -> Material {
    material.shader = Some(Shader::new("test.glsl", source).unwrap());
    material
}

/// It fills the view.
pub fn add_wall(stage: &mut Stage, material: Material) -> (NodeId, MaterialId) {
    let wall = MeshData::plane(Vec2::splat(8.0)).transformed(Mat4::from_rotation_x(FRAC_PI_2));
    let node = stage.scene_mut().add_mesh(
        Transform::at(DVec3::new(0.0, 1.6, -1.0)),
        Mesh::new(wall).unwrap(),
        material,
    );
    (node, stage.scene().node(node).unwrap().parts[0].material)
}

pub fn middle(stage: &mut Stage) -> [[u8; 3]; 2] {
    stage.eyes().map(|eye| eye[(eye.width() / 2, eye.height() / 2)].0)
}

/// The share of the pixels that differ by more than 3 of 255.
pub fn changed(a: &[RgbImage; 2], b: &[RgbImage; 2]) -> f64 {
    let pairs = a.iter().zip(b).flat_map(|(a, b)| a.pixels().zip(b.pixels()));
    pairs.clone().filter(|(a, b)| (0..3).any(|it| a[it].abs_diff(b[it]) > 3)).count() as f64
        / pairs.count() as f64
}

/// A ball over a floor, by a wall, with the sun's shadows.
fn yard(settings: &str, ball_at: DVec3, ball: Material, floor: Material) -> Stage {
    let mut stage = Stage::new(&format!("shadows=on head=0,1.6,0,0,-25,0 {settings}"));
    let scene = stage.scene_mut();
    scene.lighting.sun = Some(Sun::new(Vec3::new(0.5, 1.0, 0.2).normalize(), Vec3::splat(2.0)));
    scene.add_mesh(
        Transform::at(ball_at),
        Mesh::optimized(MeshData::sphere(0.4, 24)).unwrap(),
        ball,
    );
    scene.add_mesh(
        Transform::IDENTITY,
        Mesh::new(MeshData::plane(Vec2::splat(9.0))).unwrap(),
        floor,
    );
    let wall = Mesh::new(MeshData::cuboid(Vec3::new(0.2, 2.0, 3.0))).unwrap();
    scene.add_mesh(
        Transform::at(DVec3::new(-1.5, 1.0, -2.0)),
        wall,
        Material::new(Vec3::X, 0.0, 1.0),
    );
    stage
}

const BALL: DVec3 = DVec3::new(0.2, 0.8, -2.0);

fn grey() -> Material {
    Material::new(Vec3::splat(0.6), 0.0, 0.7)
}

#[test]
fn a_surface_function_is_lit_and_shadowed_like_the_material_that_it_describes() {
    let source = "void surface(inout Surface s) { s.color.rgb = vec3(0.9, 0.6, 0.2); s.metallic = 0.5; s.roughness = 0.6; }";
    let (custom, stock) =
        (with_shader(grey(), source), Material::new(Vec3::new(0.9, 0.6, 0.2), 0.5, 0.6));
    for settings in
        ["environment=sky", "foveation=fixed headset=valve-index msaa=1", "section=0,0.9,0,0,1,0"]
    {
        let [custom, stock, plain] =
            [&custom, &stock, &grey()].map(|it| yard(settings, BALL, grey(), it.clone()).eyes());
        assert!(changed(&custom, &stock) < 0.001 && changed(&custom, &plain) > 0.1, "{settings}");
    }
    // It takes bounced light too.
    let same = with_shader(grey(), "void surface(inout Surface s) {}");
    let [custom, stock] = [same, grey()].map(|it| yard("lighting=exact", BALL, grey(), it).eyes());
    assert!(changed(&custom, &stock) < 0.001);
}

#[test]
fn a_moved_vertex_takes_its_shadow_along_and_is_not_culled_within_its_margin() {
    let source = "void vertex(inout Vertex v) { v.position += vec3(time, 0, -7); }";
    let mut custom = with_shader(grey(), source);
    custom.margin = 8.0;
    let mut stage = yard("disable=lod", BALL + DVec3::Z * 7.0, custom, grey());
    for time in [0.0, 0.5] {
        stage.settings_mut().time = Some(time);
        let stock = yard("disable=lod", BALL + DVec3::X * time, grey(), grey()).eyes();
        assert!(changed(&stage.eyes(), &stock) < 0.001, "at {time}");
    }
}

#[test]
fn what_a_shader_discards_or_cuts_out_is_gone_with_its_shadow() {
    let mut masked = with_shader(grey(), "void surface(inout Surface s) { s.color.a = 0.4; }");
    masked.alpha_mode = AlphaMode::Mask;
    let mut blended =
        with_shader(grey(), "vec4 final_color(Surface s, vec4 lit) { return vec4(1, 0, 1, 0); }");
    blended.alpha_mode = AlphaMode::Blend;
    let without = yard("", BALL + DVec3::Z * 500.0, grey(), grey()).eyes();
    for ball in [
        with_shader(grey(), "void surface(inout Surface s) { if (s.uv.x < 9) discard; }"),
        masked,
        blended,
    ] {
        assert!(changed(&yard("", BALL, ball, grey()).eyes(), &without) < 0.0005);
    }
}

#[test]
fn every_kind_of_parameter_arrives_with_the_eye_and_the_time() {
    let source = "
        uniform float a = 1, unset = 0.5; uniform int b; uniform uint c; uniform bool d;
        uniform vec2 e; uniform vec3 f; uniform mat4 m; uniform sampler2D color, data;
        vec4 final_color(Surface s, vec4 lit) {
            bool is_right = a == 2 && unset == 0.5 && b == -3 && c == 4u && d && e.y == 6 && f.z == 9 && m[3].x == 7 && time == 8;
            is_right = is_right && abs(eye_position.y - 1.6) < 1e-3 && abs(s.position.z + 1) < 1e-3;
            return vec4(is_right ? texture(color, s.uv).r : 0, texture(data, s.uv).r, eye, 1);
        }";
    let mut material = with_shader(grey(), source);
    let image = Image::from_rgba8("", [1, 1], vec![128, 0, 0, 255]).unwrap();
    let values: [(_, Parameter); 9] = [
        ("a", 2.0.into()),
        ("b", (-3).into()),
        ("c", 4_u32.into()),
        ("d", true.into()),
        ("e", Vec2::new(5.0, 6.0).into()),
        ("f", Vec3::new(7.0, 8.0, 9.0).into()),
        ("m", Mat4::from_translation(Vec3::X * 7.0).into()),
        ("color", image.clone().into()),
        ("data", Parameter::LinearTexture(Texture::new(image))),
    ];
    values.into_iter().for_each(|(name, value)| material.set_parameter(name, value).unwrap());
    let mut stage = Stage::new("time=8");
    let (_, id) = add_wall(&mut stage, material);
    // A half is 188 in sRGB.
    assert_eq!(middle(&mut stage), [[128, 188, 0], [128, 188, 255]]);
    stage.settings_mut().msaa = 1;
    assert_eq!(middle(&mut stage)[0], [128, 188, 0], "on a new device");
    stage.scene_mut().material_mut(id).unwrap().set_parameter("d", false).unwrap();
    assert_eq!(middle(&mut stage)[0], [0, 188, 0]);
}

#[test]
fn skinned_morphed_instanced_and_glass_meshes_take_a_shader() {
    let shader = Shader::new("", "void vertex(inout Vertex v) { v.custom.x = 1; } void surface(inout Surface s) { s.color *= s.custom.x; }").unwrap();
    let mut stage = Stage::new("head=0,0.3,2.5 time=0.4 msaa=1");
    let mut materials = Vec::new();
    for sample in samples::all() {
        let root =
            stage.scene_mut().add_model(&import::load_bytes("a.glb", &sample.glb()).unwrap());
        materials.extend(stage.scene().materials_of(root).unwrap());
    }
    let mut glass = grey();
    glass.transmission = 1.0;
    let ball = stage.scene_mut().add_mesh(
        Transform::at(DVec3::Z),
        Mesh::new(MeshData::sphere(0.2, 16)).unwrap(),
        glass,
    );
    materials.push(stage.scene().node(ball).unwrap().parts[0].material);
    let stock = stage.eyes();
    assert!(materials.len() > samples::all().len());
    for material in materials {
        stage.scene_mut().material_mut(material).unwrap().shader = Some(shader.clone());
    }
    assert!(
        changed(&stage.eyes(), &stock) < 0.002
            && stock[0].pixels().filter(|it| it.0 != [0; 3]).count() > 2000
    );
}

#[test]
fn a_saved_file_reloads_with_no_frame_missed_and_a_broken_one_keeps_the_last() {
    let (file, mut stage) =
        (tempfile::NamedTempFile::new().unwrap(), Stage::new("resolution=32x32"));
    let save = |start: &str, color: &str| {
        std::fs::write(
            &file,
            format!("{start}\nvec4 final_color(Surface s, vec4 lit) {{ return {color}; }}"),
        )
        .unwrap()
    };
    save("uniform float level;", "vec4(level, 0, 0, 1)");
    let (shader, mut material) = (Shader::from_file(&file).unwrap(), grey());
    material.shader = Some(shader.clone());
    material.set_parameter("level", 1.0).unwrap();
    add_wall(&mut stage, material);
    assert_eq!(middle(&mut stage)[0], [255, 0, 0]);

    save("uniform float level;", "vec4(levle)");
    let error = wait_for("an error", || shader.reload_error());
    assert_eq!((error.line, middle(&mut stage)[0]), (Some(2), [255, 0, 0]));
    save("uniform float blue = 1, level;", "vec4(0, level, blue, 1)");
    wait_for("the new shader", || {
        stage.request_screenshot();
        let is_shown = stage.step(|_| Ok(())).unwrap() == Step::Shown;
        assert_eq!(stage.statistics().triangles, 2);
        (is_shown && stage.take_screenshot().unwrap().pixels()[16 * 64 + 16] == [0, 255, 255])
            .then_some(())
    });
    assert_eq!(shader.reload_error(), None);
}
