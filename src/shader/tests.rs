use glam::{Vec3, Vec4};

use super::*;
use crate::scene::{Buffer, Compute, ParameterKind};

#[test]
fn a_mistake_is_reported_on_its_own_line_in_the_authors_words() {
    let before =
        "uniform float a,\n  b = 2; /* é\n */\r\nvoid surface(inout Surface s) { discard; }\n";
    for (last_line, words) in [
        (
            "void vertex(inout Vertex v) { v.position.y = heigth; }",
            "'heigth': undeclared identifier",
        ),
        ("void vertex(inout Vertex v) { a(); }", "'a'"),
        ("void vertex(inout Vertex v) { v.place = vec3(0); }", "'place': no such field"),
        (
            "vec3 vertex(vec3 position) { return position; }",
            "must be `void vertex(inout Vertex v)`",
        ),
        ("void vertex(inout Vertex v) { v.uv = vec2(1; }", "`(` is never closed"),
        ("void vertx(inout Vertex v) {}", "did you mean `vertex`?"),
        ("uniform float time;", "`time` is built in"),
        ("uniform float heights[4];", "`buffer TYPE name[];`"),
        ("uniform dvec2 far;", "a uniform is a float"),
        ("buffer Missing things[];", "a buffer holds"),
        ("layout(binding = 3) uniform sampler2D own;", "remove `layout"),
        ("#version 450", "remove `#version`"),
        ("void vertex(inout Vertex v) { v.uv.x = delta; }", "only `compute` has it"),
        ("buffer vec2 c[]; void vertex(inout Vertex v) { c[0].x = 1; }", "l-value required"),
        ("float π = 3.14;", "'π' is allowed only in a comment"),
        ("/* unfinished", "never ends"),
    ] {
        let error =
            Shader::new("mine.glsl", &format!("{before}{last_line}")).unwrap_err().to_string();
        assert!(error.starts_with("mine.glsl:5: ") && error.contains(words), "{error}");
    }
    assert!(Shader::new("empty", "").unwrap_err().to_string().contains("no function `vertex`"));
    let error = compile_glsl("raw.vert", "\nvoid main() { x; }", Stage::Vertex).unwrap_err();
    assert_eq!(error.line, Some(2));
}

#[test]
fn a_shader_may_use_any_name_that_ours_do() {
    let source = "
        #define TWICE(x) \\
            (2 * shade(x))
        const float PI = 3, NONE = 0;
        const vec2[2] position = vec2[](vec2(0), vec2(1));
        struct Light { float time, map; };
        uniform sampler2D color;
        buffer uint frame[];
        float shade(float material) { return material * PI; }
        void surface(inout Surface s) {
            Light has = Light(time, frame[frame[0] + frame.length()]);
            float textures = dFdx(has.map + has.time + position[1].x);
            s.color = texture(color, s.uv) * TWICE(textures);
        }";
    assert_eq!(Shader::new("clashing", source).err(), None);
}

#[test]
fn a_parameter_must_be_declared_and_of_its_type() {
    let source = "struct P { vec3 at; float a, b; }; buffer P all[]; uniform vec3 wind; void compute(uint i) {}";
    let mut compute = Compute::new(Shader::new("wind", source).unwrap()).unwrap();
    let mut said = |name, value: crate::scene::Parameter| {
        compute.set_parameter(name, value).map_err(|it| it.to_string())
    };
    assert!(said("wind", 1.0.into()).unwrap_err().ends_with("wind: `wind` must be a vec3"));
    assert!(
        said("wnid", Vec3::X.into()).unwrap_err().contains(r#"no `wnid`, only ["all", "wind"]"#)
    );
    assert!(
        said("all", Buffer::new(&[Vec4::ZERO; 3]).into()).unwrap_err().contains("32-byte elements")
    );
    assert_eq!(
        said("all", Buffer::new(&[[Vec4::ZERO; 2]; 3]).into()).and(said("wind", Vec3::X.into())),
        Ok(())
    );
}

#[test]
fn a_parameter_keeps_its_slot_when_others_come_and_go() {
    let compile = |uniforms: &str, previous: &[_]| {
        program::compile("", &format!("{uniforms} void compute(uint i) {{}}"), previous)
            .unwrap()
            .declarations
    };
    let first = compile("uniform float a, b; uniform sampler2D c;", &[]);
    let second = compile("uniform float new, newer, b;", &first);
    let slots = Vec::from_iter(second.iter().map(|it| (it.name.as_str(), it.slot)));
    assert_eq!(slots, [("b", 1), ("new", 0), ("newer", 2)]);
    assert!(first[2].kind == ParameterKind::Texture && first[2].slot == 0);
}

#[test]
fn no_damage_to_a_source_panics() {
    let whole = "struct P { vec4 a; };\nbuffer P p[];\nuniform float a = 1, b;\n#define A 1\nvoid compute(uint i) { p[p.length()].a.x = a; }";
    let mut refused = 0;
    for (start, length) in
        (0..whole.len()).flat_map(|start| [1, 3, 200].map(|length| (start, length)))
    {
        let damaged =
            format!("{}{}", &whole[..start], whole.get(start + length..).unwrap_or_default());
        let code = tokens::without_comments(&damaged).unwrap();
        let glsl = tokens::tokenize(&code)
            .and_then(|it| Ok(source::Source::new(&it, &[])?.glsl(&["compute"], true)));
        refused +=
            usize::from(glsl.inspect(|it| assert!(it.lines().count() <= 5, "{it}")).is_err());
    }
    assert!(refused > 100, "{refused}");
}
