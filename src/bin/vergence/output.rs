//! Everything that the command writes, other than its log.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::failure::Failure;

/// To standard output. A reader that has seen enough is no error.
pub fn print(text: &str) -> Result<(), Failure> {
    match writeln!(io::stdout(), "{}", text.trim_end()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Machine(format!("cannot print: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Refuses outputs that would destroy a model, as `--record model.glb` would, or one another.
pub fn check_apart<'a>(
    inputs: impl IntoIterator<Item = &'a PathBuf>,
    outputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Failure> {
    let real = |path: &PathBuf| path.canonicalize().or(std::path::absolute(path)).ok();
    let mut taken: Vec<_> = inputs.into_iter().filter_map(real).collect();
    for output in outputs.into_iter().filter(|path| !path.starts_with("/dev")) {
        let ending = output.extension().unwrap_or_default().to_ascii_lowercase();
        let problem = match real(output) {
            _ if ending == "glb" || ending == "gltf" => "that is a model's name",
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

/// A file that will be written whole, or not at all.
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
        // Through a link, to the file that it names.
        let path = given.canonicalize().ok().filter(|_| !is_stream).unwrap_or_else(|| given.into());
        let output = Self { path, is_stream };
        if !is_stream {
            output.draft().map_err(|cause| refuse(&cause.kind()))?;
        }
        Ok(output)
    }

    fn draft(&self) -> io::Result<NamedTempFile> {
        let folder = self.path.parent().filter(|folder| !folder.as_os_str().is_empty());
        // Made as any new file is, not private as a temporary one would be.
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
            false => self.draft().and_then(|draft| {
                fill(draft.as_file())?;
                draft.as_file().sync_all()?;
                draft.persist(&self.path).map(drop).map_err(|refusal| refusal.error)
            }),
        };
        written.map_err(|cause| {
            Failure::Machine(format!("cannot write {}: {cause}", self.path.display()))
        })
    }
}
