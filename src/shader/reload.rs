//! Compiles a shader again whenever its file changes.

use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::program;
use crate::scene::Shader;
use crate::text::sanitize;

const POLL_PERIOD: Duration = Duration::from_millis(150);
const MAX_BYTES: u64 = 1 << 20;

pub fn read(path: &Path) -> io::Result<String> {
    if path.metadata().map(|it| !it.is_file() || it.len() > MAX_BYTES)? {
        return Err(io::Error::other("it is not a file of up to 1 MiB"));
    }
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(MAX_BYTES).read_to_end(&mut bytes)?;
    crate::text::decode(&bytes)
        .map(String::from)
        .or_else(|_| Ok(String::from_utf8_lossy(&bytes).into()))
}

/// Until the last clone of the shader has gone. `compiled` is the text that it now has.
pub fn watch(shader: &Shader, path: &Path, mut compiled: String) {
    let (state, path) =
        (Arc::downgrade(&shader.0), std::path::absolute(path).unwrap_or(path.into()));
    let poll = move || {
        let mut seen = None;
        while let Some(state) = state.upgrade() {
            // An editor may save in several steps, so the text must be the same twice.
            let before = std::mem::replace(&mut seen, read(&path).ok());
            if let Some(text) = before.filter(|it| Some(it) == seen.as_ref() && *it != compiled) {
                let old = Arc::clone(&state.lock().program);
                match program::compile(&old.name, &text, &old.declarations) {
                    Ok(new) => {
                        log::info!("reloaded {}", sanitize(&old.name));
                        let mut state = state.lock();
                        (state.program, state.error) = (Arc::new(new), None);
                    }
                    Err(error) => {
                        log::error!("{error}; the last good shader stays");
                        state.lock().error = Some(error);
                    }
                }
                compiled = text;
            }
            std::thread::sleep(POLL_PERIOD);
        }
    };
    if let Err(cause) = std::thread::Builder::new().name("shader reload".into()).spawn(poll) {
        log::warn!("a shader will not reload: {cause}");
    }
}
