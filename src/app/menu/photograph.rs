//! Saves what the eyes see, without the menu.

use std::error::Error;
use std::io::{BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::models::{Models, safe_stem};
use super::storage::Storage;
use crate::{Frame, Screenshot};

/// Time to look up from the menu.
const DELAY_SECONDS: f64 = 1.5;

#[derive(Default)]
pub struct Photographer {
    /// It goes on below zero, until the image comes.
    countdown: Option<f64>,
    saved: Arc<OnceLock<String>>,
}

impl Photographer {
    pub fn start(&mut self) {
        *self = Self { countdown: Some(DELAY_SECONDS), ..Self::default() };
    }

    pub fn cancel(&mut self) {
        self.countdown = None;
    }

    pub fn is_waiting(&self) -> bool {
        self.countdown.is_some()
    }

    pub fn status(&self) -> Option<&str> {
        self.saved.get().map(String::as_str)
    }

    pub fn update(&mut self, frame: &mut Frame<'_>, models: &Models, storage: &mut Storage) {
        let Some(before) = self.countdown else { return };
        self.countdown = Some(before - frame.delta);
        if before > 0.0 && before <= frame.delta {
            frame.request_screenshot();
        }
        if before > 0.0 {
            return;
        }
        let Some(image) = frame.take_screenshot() else { return };
        let (stem, saved) = (
            models.files.first().map_or("vergence".into(), |it| safe_stem(&it.path)),
            Arc::clone(&self.saved),
        );
        let image = image.map_err(|cause| cause.to_string());
        self.countdown = None;
        storage.in_background(move || {
            let folder = dirs::picture_dir()
                .filter(|it| it.is_dir())
                .or_else(|| std::env::current_dir().ok())
                .unwrap_or_default();
            let path = save(&image?, &folder, &stem).map_err(|cause| {
                format!("cannot save a photograph in {}: {cause}", folder.display())
            })?;
            log::info!("saved {}", path.display());
            saved.get_or_init(|| format!("Saved {}", path.display()));
            Ok(())
        });
    }
}

/// Under the first number that is free.
fn save(image: &Screenshot, folder: &Path, stem: &str) -> Result<PathBuf, Box<dyn Error>> {
    let (mut draft, mut number) = (tempfile::NamedTempFile::new_in(folder)?, 1_u64);
    let mut writer = BufWriter::new(draft.as_file_mut());
    image.write_png(&mut writer)?;
    writer.flush()?;
    drop(writer);
    loop {
        let path = folder.join(format!("{stem}-{number}.png"));
        match draft.persist_noclobber(&path) {
            Err(taken) if taken.error.kind() == ErrorKind::AlreadyExists => {
                (draft, number) = (taken.file, number + 1)
            }
            other => return Ok(other.map(|_| path)?),
        }
    }
}
