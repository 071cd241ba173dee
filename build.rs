//! Compiles each shader in `shaders/` to SPIR-V, as a constant named after its file, turns the
//! shared constants into Rust, hashes the bakers, and tells the linker what Windows needs.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "renderer")]
    if std::env::var("TARGET")?.ends_with("-windows-gnu") {
        // Or the program would need MinGW's DLLs beside it, for the loader and meshoptimizer.
        // As a `static` library it would come before them in the link, too early to be of use.
        println!("cargo::rustc-link-lib=dylib:+verbatim=libstdc++.a");
    }
    #[cfg(feature = "command")]
    if std::env::var_os("CARGO_CFG_WINDOWS").is_some() {
        // The loader takes the code page to be UTF-8, and else misses a runtime in `C:\Jeux vidéo`.
        let manifest = embed_manifest::new_manifest("Vergence")
            .active_code_page(embed_manifest::manifest::ActiveCodePage::Utf8);
        embed_manifest::embed_manifest(manifest)?;
    }
    #[cfg(feature = "renderer")]
    for (folder, output) in [("shaders", "shaders.rs"), ("examples/shaders", "example_shaders.rs")]
    {
        // An example may include its SPIR-V from here. A vendored copy may have no examples.
        if std::path::Path::new(folder).exists() {
            println!("cargo::rerun-if-changed={folder}");
            shaders::compile_all(folder, output)?;
        }
    }
    #[cfg(feature = "renderer")]
    shaders::translate_constants()?;
    #[cfg(feature = "shaders")]
    shaders::embed_sources()?;
    #[cfg(feature = "renderer")]
    for (name, folders) in [
        ("LIGHT", &["src/bake/light"][..]),
        ("TEXTURES", &["src/bake/textures"]),
        ("CLUSTERS", &["src/bake/clusters", "src/bake/lod", "src/scene/assets/clusters.rs"]),
    ] {
        hash_code(name, folders)?;
    }
    Ok(())
}

/// Baked data is cached under a hash of the code that made it, so that no entry can be stale.
#[cfg(feature = "renderer")]
fn hash_code(name: &str, folders: &[&str]) -> std::io::Result<()> {
    use std::hash::{DefaultHasher, Hasher};
    let mut hasher = DefaultHasher::new();
    for folder in folders {
        let mut paths = shaders::files_under(folder.as_ref())?;
        paths.sort();
        for path in paths {
            hasher.write(&std::fs::read(path)?);
        }
        println!("cargo::rerun-if-changed={folder}");
    }
    println!("cargo::rustc-env={name}_CODE_HASH={}", hasher.finish());
    Ok(())
}

#[cfg(feature = "renderer")]
mod shaders {
    use std::error::Error;
    use std::fmt::Write;
    use std::fs;
    use std::path::{Path, PathBuf};

    use glslang::include::{IncludeHandler, IncludeResult, IncludeType};
    use glslang::{
        Compiler, CompilerOptions, ShaderInput, ShaderSource, ShaderStage, SpirvVersion, Target,
        VulkanVersion,
    };

    /// What every shader starts with, so that none has to repeat it.
    const PRELUDE: &str = concat!(
        include_str!("shaders/shared/prelude.glsl"),
        "#include \"shared/constants.glsl\"\n#line 1\n"
    );

    struct Includes;

    impl IncludeHandler for Includes {
        fn include(
            &mut self,
            _: IncludeType,
            name: &str,
            _: &str,
            _: usize,
        ) -> Option<IncludeResult> {
            let data = fs::read_to_string(Path::new("shaders").join(name)).ok()?;
            Some(IncludeResult { name: name.into(), data })
        }
    }

    pub fn compile_all(folder: &str, output: &str) -> Result<(), Box<dyn Error>> {
        let mut paths = files_under(Path::new(folder))?;
        paths.sort();
        let (mut constants, mut all) = (String::new(), Vec::new());
        for path in paths {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let stage = match name.rsplit('.').next() {
                Some("vert") => ShaderStage::Vertex,
                Some("frag") => ShaderStage::Fragment,
                Some("comp") => ShaderStage::Compute,
                _ => continue,
            };
            let words = compile(&path, stage)
                .inspect_err(|cause| eprintln!("{}: {cause}", path.display()))
                .map_err(|_| format!("{name} did not compile"))?;
            let constant = name.replace('.', "_").to_uppercase();
            // That one is compiled only for the test of its layout.
            writeln!(constants, "{}", if name == "compute.comp" { "#[cfg(test)]" } else { "" })?;
            writeln!(constants, "pub static {constant}: &[u32] = &{words:?};")?;
            all.push(constant);
        }
        writeln!(constants, "#[cfg(test)] #[allow(dead_code)]")?;
        writeln!(constants, "pub static ALL: &[&[u32]] = &[{}];", all.join(", "))?;
        write_output(output, &constants)
    }

    /// For compiling a program's own shaders with.
    #[cfg(feature = "shaders")]
    pub fn embed_sources() -> Result<(), Box<dyn Error>> {
        let mut list = String::new();
        for path in files_under("shaders".as_ref())? {
            let name = path.strip_prefix("shaders")?.to_string_lossy().replace('\\', "/");
            writeln!(list, "({name:?}, {:?}),", fs::read_to_string(&path)?)?;
        }
        write_output("shader_sources.rs", &format!("&[{list}]"))
    }

    /// `const uint A = 1 << 2;` becomes `pub const A: u32 = 1 << 2;`.
    pub fn translate_constants() -> Result<(), Box<dyn Error>> {
        let (glsl, mut rust) =
            (fs::read_to_string("shaders/shared/constants.glsl")?, String::new());
        for line in glsl.lines().filter(|line| !line.is_empty() && !line.starts_with("//")) {
            let (kind, name, value) = match line.splitn(5, ' ').collect::<Vec<_>>()[..] {
                ["const", "uint", name, "=", value] => ("u32", name, value),
                ["const", "float", name, "=", value] => ("f32", name, value),
                _ => return Err(format!("not `const uint|float NAME = VALUE;`: {line}").into()),
            };
            writeln!(rust, "pub const {name}: {kind} = {value}")?;
        }
        write_output("constants.rs", &rust)
    }

    fn write_output(name: &str, text: &str) -> Result<(), Box<dyn Error>> {
        Ok(fs::write(Path::new(&std::env::var("OUT_DIR")?).join(name), text)?)
    }

    pub fn files_under(path: &Path) -> std::io::Result<Vec<PathBuf>> {
        if !path.is_dir() {
            return Ok(vec![path.into()]);
        }
        let each = fs::read_dir(path)?.map(|entry| files_under(&entry?.path()));
        Ok(each.collect::<Result<Vec<_>, _>>()?.concat())
    }

    fn compile(path: &Path, stage: ShaderStage) -> Result<Vec<u32>, Box<dyn Error>> {
        let source = ShaderSource::from(PRELUDE.to_owned() + &fs::read_to_string(path)?);
        let target = Target::Vulkan {
            version: VulkanVersion::Vulkan1_3,
            spirv_version: SpirvVersion::SPIRV1_5,
        };
        let options = CompilerOptions { target, ..CompilerOptions::default() };
        let (mut includes, no_defines) = (Includes, None::<&[(&str, Option<&str>)]>);
        let input = ShaderInput::new(&source, stage, &options, no_defines, Some(&mut includes))?;
        let compiler = Compiler::acquire().ok_or("glslang would not start")?;
        Ok(compiler.create_shader(input)?.compile()?)
    }
}
