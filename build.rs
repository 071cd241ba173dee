//! Compiles each shader in `shaders/` to SPIR-V, as a constant named after its file, and tells
//! the linker what Windows needs.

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
        // A vendored copy may have no examples.
        if std::path::Path::new(folder).exists() {
            println!("cargo::rerun-if-changed={folder}");
            shaders::compile_all(folder, output)?;
        }
    }
    Ok(())
}

#[cfg(feature = "renderer")]
mod shaders {
    use std::error::Error;
    use std::fmt::Write;
    use std::fs;
    use std::path::Path;

    use glslang::include::{IncludeHandler, IncludeResult, IncludeType};
    use glslang::{
        Compiler, CompilerOptions, ShaderInput, ShaderSource, ShaderStage, SpirvVersion, Target,
        VulkanVersion,
    };

    /// What every shader starts with, so that none has to repeat it.
    const PRELUDE: &str = "#version 460
        #extension GL_GOOGLE_include_directive : require
        #extension GL_EXT_buffer_reference : require
        #extension GL_EXT_demote_to_helper_invocation : require
        #extension GL_EXT_multiview : require
        #extension GL_EXT_nonuniform_qualifier : require
        #line 1\n";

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
        let mut paths = fs::read_dir(folder)?
            .map(|entry| Ok(entry?.path()))
            .collect::<std::io::Result<Vec<_>>>()?;
        paths.sort();
        let mut constants = String::new();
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
            writeln!(constants, "pub static {constant}: &[u32] = &{words:?};")?;
        }
        Ok(fs::write(Path::new(&std::env::var("OUT_DIR")?).join(output), constants)?)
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
