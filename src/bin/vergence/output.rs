//! Everything that the command writes, other than its log.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::failure::Failure;

/// Prints to standard output. A broken pipe is not an error.
pub fn print(text: &str) -> Result<(), Failure> {
    match writeln!(io::stdout(), "{}", text.trim_end()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Machine(format!("cannot print: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Refuses outputs that would destroy a model, as `--record model.glb` would, or one another.
pub fn check_distinct<'a>(
    inputs: impl IntoIterator<Item = &'a PathBuf>,
    outputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Failure> {
    const MODEL_EXTENSIONS: [&str; 7] = ["glb", "gltf", "obj", "mtl", "stl", "ply", "fbx"];
    let resolve = |path: &PathBuf| path.canonicalize().or(std::path::absolute(path)).ok();
    let mut taken: Vec<_> = inputs.into_iter().filter_map(resolve).collect();
    for output in outputs.into_iter().filter(|path| !path.starts_with("/dev")) {
        let extension = output.extension().unwrap_or_default().to_ascii_lowercase();
        let problem = match resolve(output) {
            _ if MODEL_EXTENSIONS.iter().any(|model| extension == *model) => {
                "that is a model's name"
            }
            Some(path) if taken.contains(&path) => "this run uses it for something else",
            path => {
                taken.extend(path);
                continue;
            }
        };
        let output = output.display();
        return Err(Failure::Input(format!("cannot write {output}: {problem}. Name another file")));
    }
    Ok(())
}

/// A file that is written atomically.
pub struct Output {
    path: PathBuf,
    /// Such as `/dev/stdout`, which must be written to and not replaced.
    is_stream: bool,
}

impl Output {
    /// Finds out now whether it can be written, rather than after the run.
    pub fn reserve(given: &Path) -> Result<Self, Failure> {
        let refuse = |cause: &dyn std::fmt::Display| {
            Failure::Input(format!(
                "cannot write {}: {cause}. Name a file in a folder that you can write to",
                given.display()
            ))
        };
        let existing = std::fs::metadata(given).ok();
        // The shell may have sent one of these to a file, whose earlier lines must stay.
        let is_stream = cfg!(unix)
            && ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|it| given.starts_with(it))
            || existing.as_ref().is_some_and(|it| !it.is_file() && !it.is_dir());
        if given.is_dir()
            || given.to_string_lossy().ends_with(std::path::is_separator)
            || given.file_name().is_none()
        {
            return Err(refuse(&"it names a folder"));
        }
        if existing.is_some_and(|it| it.permissions().readonly()) {
            return Err(refuse(&"it is read-only"));
        }
        // Follows a symbolic link to its target.
        let path = given.canonicalize().ok().filter(|_| !is_stream).unwrap_or_else(|| given.into());
        let output = Self { path, is_stream };
        if !is_stream {
            output.temp_file().map_err(|cause| refuse(&cause.kind()))?;
        }
        Ok(output)
    }

    fn temp_file(&self) -> io::Result<NamedTempFile> {
        let folder = self.path.parent().filter(|folder| !folder.as_os_str().is_empty());
        // Created with normal permissions, not the private ones of a temporary file.
        let create = |path: &Path| std::fs::File::create_new(path);
        tempfile::Builder::new()
            .prefix(".vergence-")
            .make_in(folder.unwrap_or(Path::new(".")), create)
    }

    pub fn write(
        self,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let fill = |file: &std::fs::File| {
            let mut buffered = BufWriter::new(file);
            content(&mut buffered).and_then(|()| buffered.flush())
        };
        let written = match self.is_stream {
            true => {
                std::fs::File::options().append(true).open(&self.path).and_then(|file| fill(&file))
            }
            false => self.temp_file().and_then(|temp_file| {
                fill(temp_file.as_file())?;
                temp_file.as_file().sync_all()?;
                temp_file.persist(&self.path).map(drop).map_err(|error| error.error)
            }),
        };
        written.map_err(|cause| {
            Failure::Machine(format!("cannot write {}: {cause}", self.path.display()))
        })
    }
}
