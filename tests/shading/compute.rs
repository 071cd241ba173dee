//! A program's compute shaders, and its cameras.

use vergence::camera::{Fov, Pose, View};
use vergence::glam::{DQuat, DVec3, Vec2, Vec3, Vec4};
use vergence::scene::{
    Buffer, Compute, Filter, Image, Material, Mesh, MeshData, Shader, Slot, Texture, Transform,
};

use crate::custom::{add_wall, changed, middle, with_shader};
use crate::rig::Stage;

fn compute(source: &str) -> Compute {
    Compute::new(Shader::new("test.glsl", source).unwrap()).unwrap()
}

/// In each frame until one is fully loaded.
fn dispatch(stage: &mut Stage, all: &[(&Compute, u32)]) {
    let each = |frame: &mut vergence::Frame<'_>| {
        all.iter().try_for_each(|(compute, count)| frame.dispatch(compute, *count))
    };
    stage.test.advance(each).unwrap();
}

#[test]
fn dispatches_run_once_each_and_in_order_and_no_index_leaves_a_buffer() {
    let (mut stage, numbers) = (Stage::new("resolution=32x32"), Buffer::new(&[1_u32; 100]));
    let [mut add, mut double] = ["+= i", "*= 2"].map(|it| {
        compute(&format!(
            "buffer uint n[], unset[]; void compute(uint i) {{ n[i] {it}; unset[i * 99999] = 1; }}"
        ))
    });
    let check = "buffer uint n[]; uniform uint want;
        vec4 final_color(Surface s, vec4 lit) { return vec4(n[10] == want, n[60] == 61, n[1 << 30] == 1 && n.length() == 100, 1); }";
    let mut material = with_shader(Material::default(), check);
    add.set_parameter("n", numbers.clone())
        .and(double.set_parameter("n", numbers.clone()))
        .unwrap();
    material
        .set_parameter("n", numbers.clone())
        .and(material.set_parameter("want", 22_u32))
        .unwrap();
    add_wall(&mut stage, material);
    dispatch(&mut stage, &[(&add, 70), (&double, 50)]);
    assert_eq!(middle(&mut stage), [[255; 3]; 2]);
    numbers.update(10, &[11_u32]).unwrap();
    assert_eq!(middle(&mut stage)[0], [0, 255, 255]);
    dispatch(&mut stage, &[(&double, 50)]);
    assert_eq!(middle(&mut stage)[0], [255; 3]);
    assert!(numbers.update(99, &[0_u32; 2]).is_err());
}

fn showing(image: &Image) -> Material {
    let (mut material, mut texture) = (Material::unlit(Vec3::ONE), Texture::new(image.clone()));
    texture.sampler.magnify = Filter::Nearest;
    material.set_texture(Slot::BaseColor, Some(texture));
    material
}

#[test]
fn a_compute_shader_fills_a_texture_as_the_program_could_have() {
    let image = Image::editable("", [15, 9], [0, 0, 188, 255]).unwrap();
    let mut paint = compute("uniform image2D canvas; uniform sampler2D ink; void compute(uint i) {
        ivec2 at = ivec2(i % imageSize(canvas).x, i / imageSize(canvas).x);
        imageStore(canvas, at, imageLoad(canvas, at) + vec4(at.x % 2, at.y % 2 * texture(ink, vec2(0)).g, 0, 0)); }");
    paint.set_parameter("canvas", image.clone()).unwrap();
    paint
        .set_parameter("ink", Image::from_rgba8("", [1, 1], vec![0, 100, 0, 255]).unwrap())
        .unwrap();
    let pixels = (0..15 * 9_u8).flat_map(|i| [i % 15 % 2 * 255, i / 15 % 2 * 100, 188, 255]);
    let expected = Image::from_rgba8("", [15, 9], pixels.collect()).unwrap();
    assert!(paint.set_parameter("canvas", expected.clone()).is_err());
    let [mut painted, mut plain] = [(); 2].map(|()| Stage::new(""));
    // Before anything shows it, and with threads to spare.
    dispatch(&mut painted, &[(&paint, 500)]);
    add_wall(&mut painted, showing(&image));
    add_wall(&mut plain, showing(&expected));
    assert!(changed(&painted.eyes(), &plain.eyes()) == 0.0);
}

#[test]
fn a_dispatch_sees_the_programs_edits_and_samples_what_the_one_before_it_wrote() {
    let [first, second] = [(); 2].map(|()| Image::editable("", [4, 4], [0, 0, 0, 255]).unwrap());
    let mut shift = compute(
        "uniform image2D own; void compute(uint i) {
        ivec2 at = ivec2(i % 4, i / 4); imageStore(own, at, imageLoad(own, at).brga); }",
    );
    let mut copy = compute(
        "uniform sampler2D from; uniform image2D to; void compute(uint i) {
        ivec2 at = ivec2(i % 4, i / 4); imageStore(to, at, texelFetch(from, at, 0)); }",
    );
    shift.set_parameter("own", first.clone()).unwrap();
    copy.set_parameter("from", first.clone())
        .and(copy.set_parameter("to", second.clone()))
        .unwrap();
    let mut stage = Stage::new("resolution=32x32");
    add_wall(&mut stage, showing(&second));
    dispatch(&mut stage, &[(&shift, 16), (&copy, 16)]);
    first.update([1, 1], [2, 2], &[255, 0, 0, 255].repeat(4)).unwrap();
    for expected in [[0, 255, 0], [0, 0, 255]] {
        dispatch(&mut stage, &[(&shift, 16), (&copy, 16)]);
        assert_eq!(middle(&mut stage), [expected; 2]);
    }
}

#[test]
fn a_picture_that_was_drawn_once_is_there_when_it_is_first_shown_much_later() {
    let mut stage = Stage::new("resolution=8x8 msaa=1 background=ff0000");
    let photograph = Image::editable("", [4, 4], [0, 0, 255, 255]).unwrap();
    let camera = View { pose: Pose::IDENTITY, fov: Fov::from_vertical(1.0, 1.0).unwrap() };
    stage.test.advance(|frame| frame.render_to(&photograph, camera)).unwrap();
    stage.settings_mut().set("background", "000000").unwrap();
    (0..400).for_each(|_| stage.show());
    add_wall(&mut stage, showing(&photograph));
    assert_eq!(middle(&mut stage), [[255, 0, 0]; 2]);
}

#[test]
fn a_compute_shader_fills_a_mesh_as_the_program_could_have() {
    let mut grid = MeshData::grid(Vec2::splat(2.0), [9, 7]);
    grid.colors = vec![Vec4::ONE; grid.positions.len()];
    let mut lift = compute("uniform Mesh grid; void compute(uint i) { Vertex v = load_vertex(grid, i);
        v.position.y = v.uv.x * v.uv.y; v.normal = normalize(vec3(v.uv.x, 1, 0)); v.color.rg = v.uv; store_vertex(grid, i, v); }");
    let mut expected = grid.clone();
    for (index, uv) in grid.uvs.iter().enumerate() {
        (expected.positions[index].y, expected.normals[index]) =
            (uv.x * uv.y, Vec3::new(uv.x, 1.0, 0.0).normalize());
        expected.colors[index] = uv.extend(1.0).extend(1.0);
    }
    let [(mut filled, node), (mut plain, _)] = [grid, expected].map(|data| {
        let (mut stage, mut material) =
            (Stage::new("shadows=on"), Material::new(Vec3::ONE, 0.0, 0.8));
        material.margin = 1.0;
        let node = stage.scene_mut().add_mesh(
            Transform::at(DVec3::NEG_Z * 2.5),
            Mesh::new(data).unwrap(),
            material,
        );
        (stage, node)
    });
    assert!(changed(&filled.eyes(), &plain.eyes()) > 0.02);
    lift.set_parameter("grid", node).unwrap();
    dispatch(&mut filled, &[(&lift, 1000)]);
    assert!(changed(&filled.eyes(), &plain.eyes()) < 1e-4);
}

#[test]
fn a_camera_draws_what_is_behind_the_viewer_onto_a_monitor() {
    let (mut stage, screen) =
        (Stage::new("msaa=1"), Image::editable("", [41, 41], [0, 0, 255, 255]).unwrap());
    let square = Mesh::new(MeshData::cuboid(Vec3::new(0.5, 0.3, 1e-3))).unwrap();
    stage.scene_mut().add_mesh(
        Transform::at(DVec3::new(-0.05, 1.85, 4.0)),
        square,
        Material::unlit(Vec3::X),
    );
    add_wall(&mut stage, showing(&screen));
    // It sees 4.1 m across at 4 m, so a pixel is 0.1 m. Looking back, -X is on the right.
    let fov = Fov::from_tangents(-0.5125, 0.5125, 0.5125, -0.5125).unwrap();
    let mut camera = Some(View {
        pose: Pose::new(DVec3::new(0.05, 1.65, 0.0), DQuat::from_rotation_y(std::f64::consts::PI)),
        fov,
    });
    stage
        .test
        .advance(|frame| camera.take().map_or(Ok(()), |it| frame.render_to(&screen, it)))
        .unwrap();

    let is_red = |at: u32| (19..24).contains(&(at % 41)) && (17..20).contains(&(at / 41));
    let expected = Image::from_rgba8(
        "",
        [41, 41],
        (0..41 * 41).flat_map(|at| [255 * u8::from(is_red(at)), 0, 0, 255]).collect(),
    )
    .unwrap();
    let mut plain = Stage::new("msaa=1");
    add_wall(&mut plain, showing(&expected));
    assert!(changed(&stage.eyes(), &plain.eyes()) == 0.0);
    let camera = View { pose: Pose::IDENTITY, fov };
    assert!(stage.test.advance(|frame| frame.render_to(&expected, camera)).is_err());
}
