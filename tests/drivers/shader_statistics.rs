//! What AMD's compiler in RADV makes of the shaders. `scripts/shader-stats` prints the table.

use crate::gltf_builder::Gltf;
use crate::materials::{self, TEXTURED};
use crate::rig::Vergence;
use crate::shim::Shim;

/// More would leave too few waves in flight to hide the latency of texture reads.
const MAX_TEXTURED_REGISTERS: u64 = 48;
const MAX_BAKED_REGISTERS: u64 = 64;

struct Shader(String);

impl Shader {
    fn get(&self, statistic: &str) -> u64 {
        let mut fields = self.0.split(" | ").filter_map(|field| field.split_once('='));
        fields.find(|(name, _)| *name == statistic).expect(statistic).1.parse().unwrap()
    }
}

/// With the sky, the sun's shadows and 4x MSAA. It fails if any shader spills.
fn compile(scene: &Gltf, lighting: &str) -> Vec<Shader> {
    let command = Vergence::new(&format!(
        "a.glb --mirror off --placement fit --frames 1 --lighting {lighting}"
    ))
    .with_file("a.glb", scene.glb())
    .env("RUST_LOG", "error,vergence::gpu::device=debug,vergence::gpu::shader_statistics=trace");
    let log = Shim::Radv.run(command).stderr;
    let shaders =
        Vec::from_iter(log.lines().filter(|it| it.contains(" | ")).map(|it| Shader(it.into())));
    for shader in &shaders {
        let spills = ["Spilled SGPRs", "Spilled VGPRs", "Scratch size"].map(|it| shader.get(it));
        assert_eq!(spills, [0; 3], "{}", shader.0);
    }
    shaders
}

fn find<'a>(shaders: &'a [Shader], label: &str, stage: &str) -> &'a Shader {
    let is_it = |shader: &&Shader| shader.0.contains(label) && shader.0.contains(stage);
    shaders.iter().find(is_it).unwrap_or_else(|| panic!("no {stage} shader for {label}"))
}

#[test]
fn no_shader_spills_and_a_textured_material_fits_its_register_budget() {
    let row = |name: &str, shader: &Shader| {
        println!("| {name} | {} | {} |", shader.get("Instructions"), shader.get("VGPRs"));
    };
    println!("| Shader | Instructions | Vector registers |\n|---|---|---|");
    let (all, mut textured) = (materials::all(), Vec::new());
    for (name, material) in &all {
        let shaders = compile(&materials::scene([material.clone()]), "direct");
        row(name, find(&shaders, "Forward ", "FRAGMENT"));
        if *name == TEXTURED {
            textured = shaders;
        }
    }
    for (name, material) in all.iter().filter(|(name, _)| *name == TEXTURED).chain(all.last()) {
        let mut scene = materials::scene([material.clone()]);
        materials::add_lamp(&mut scene);
        row(
            &format!("{name}, with punctual lights"),
            find(&compile(&scene, "direct"), "Forward ", "FRAGMENT"),
        );
    }
    for (name, material) in all.iter().filter(|(name, _)| *name == TEXTURED).chain(all.last()) {
        let mut scene = materials::scene([material.clone()]);
        for case in ["baked light", "baked light and punctual lights"] {
            let shaders = compile(&scene, "auto");
            let shader = find(&shaders, "Forward ", "FRAGMENT");
            row(&format!("{name}, with {case}"), shader);
            let fits = *name != TEXTURED || shader.get("VGPRs") <= MAX_BAKED_REGISTERS;
            assert!(fits, "{}", shader.0);
            materials::add_lamp(&mut scene);
        }
    }
    row("Vertex shader, textured", find(&textured, "Forward ", "VERTEX"));
    row("Sky", find(&textured, "sky |", "FRAGMENT"));
    for label in ["classify", "compact", "depth pyramid", "deform"] {
        row(&format!("Compute: {label}"), find(&textured, label, "COMPUTE"));
    }
    let registers = find(&textured, "Forward ", "FRAGMENT").get("VGPRs");
    assert!(registers <= MAX_TEXTURED_REGISTERS, "{registers} vector registers");
}
