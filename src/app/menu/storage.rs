//! Versioned TOML files in the user's data folder. One that cannot be read is never written over.

use std::fs;
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Weak};
use std::thread::JoinHandle;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

const VERSION: i64 = 1;
const MAX_BYTES: u64 = 16 << 20;
const HISTORY_FILE: &str = "menu.toml";

pub trait Stored: Default + DeserializeOwned + Serialize + Send + 'static {
    fn check(&self) -> Result<(), &'static str> {
        Ok(())
    }
}

#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct History {
    pub has_seen_controls: bool,
    pub recent: Vec<PathBuf>,
}

impl Stored for History {}

pub struct Storage {
    folder: Option<PathBuf>,
    history: Option<History>,
    /// Those that could not be read, and have been reported.
    unreadable: Vec<PathBuf>,
    /// Those that are being written. Each lasts as long as that does.
    pending: Vec<Weak<Path>>,
    /// Each waits for the one before it.
    last_writer: Option<JoinHandle<()>>,
    problems: (Sender<String>, Receiver<String>),
}

impl Default for Storage {
    fn default() -> Self {
        let folder = dirs::data_dir().map(|it| it.join("vergence"));
        Self {
            folder,
            history: None,
            unreadable: Vec::new(),
            pending: Vec::new(),
            last_writer: None,
            problems: channel(),
        }
    }
}

impl Drop for Storage {
    fn drop(&mut self) {
        self.last_writer.take().map(JoinHandle::join);
    }
}

impl Storage {
    /// The default, if there is no such file or it cannot be read.
    pub fn read<T: Stored>(&mut self, name: &Path) -> T {
        let Some(path) = self.folder.as_ref().map(|it| it.join(name)) else { return T::default() };
        // Waiting for any other file would hold a frame up for as long as the disk takes.
        if self.pending.iter().filter_map(Weak::upgrade).any(|it| *it == path) {
            self.last_writer.take().map(JoinHandle::join);
        }
        self.unreadable.retain(|it| *it != path);
        read(&path).unwrap_or_else(|cause| {
            let _we_hold_the_receiver = self.problems.0.send(left_alone(&path, &cause));
            self.unreadable.push(path);
            T::default()
        })
    }

    /// Makes the change to the file as it then is, since another program may have written it too.
    pub fn change<T: Stored>(&mut self, name: &Path, change: impl FnOnce(&mut T) + Send + 'static) {
        let path = self.folder.as_ref().map(|it| it.join(name));
        let Some(path) = path.filter(|it| !self.unreadable.contains(it)) else { return };
        let path = Arc::<Path>::from(path);
        self.pending.retain(|it| it.strong_count() > 0);
        self.pending.push(Arc::downgrade(&path));
        self.in_background(move || {
            let mut content = read(&path).map_err(|cause| left_alone(&path, &cause))?;
            change(&mut content);
            write(&path, &content)
                .map_err(|cause| format!("cannot save {}: {cause}", path.display()))
        });
    }

    /// It is finished before the program ends.
    pub fn in_background(&mut self, work: impl FnOnce() -> Result<(), String> + Send + 'static) {
        let (before, problems) = (self.last_writer.take(), self.problems.0.clone());
        let started = std::thread::Builder::new().name("menu files".into()).spawn(move || {
            before.map(JoinHandle::join);
            work().or_else(|problem| problems.send(problem)).ok();
        });
        self.last_writer =
            started.map_err(|cause| self.problems.0.send(format!("cannot save: {cause}"))).ok();
    }

    pub fn history(&mut self) -> &History {
        let history = self.history.take().unwrap_or_else(|| self.read(HISTORY_FILE.as_ref()));
        self.history.insert(history)
    }

    pub fn change_history(&mut self, change: impl Fn(&mut History) + Send + 'static) {
        let mut history = self.history().clone();
        change(&mut history);
        self.history = Some(history);
        self.change(HISTORY_FILE.as_ref(), change);
    }

    pub fn problems(&self) -> impl Iterator<Item = String> {
        self.problems.1.try_iter()
    }
}

fn left_alone(path: &Path, cause: &str) -> String {
    format!(
        "cannot read {}: {cause}. It is left as it is, so changes are not saved",
        path.display()
    )
}

fn read<T: Stored>(path: &Path) -> Result<T, String> {
    match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(T::default()),
        Ok(it) if !it.is_file() || it.len() > MAX_BYTES => {
            return Err("it is not a file of up to 16 MiB".into());
        }
        _ => {}
    }
    let mut text = String::new();
    let file = fs::File::open(path).and_then(|file| file.take(MAX_BYTES).read_to_string(&mut text));
    file.map_err(|cause| cause.to_string())?;
    let mut table: toml::Table = text.parse().map_err(|cause: toml::de::Error| {
        let before = text.bytes().take(cause.span().map_or(0, |span| span.start));
        format!("line {}: {}", 1 + before.filter(|&it| it == b'\n').count(), cause.message())
    })?;
    match table.remove("version").and_then(|it| it.as_integer()) {
        Some(VERSION) => {}
        Some(newer @ VERSION..) => {
            return Err(format!("it is of version {newer}, from a newer Vergence"));
        }
        _ => return Err(format!("it has no line `version = {VERSION}`")),
    }
    let content: T =
        table.try_into().map_err(|cause: toml::de::Error| cause.message().to_owned())?;
    content.check()?;
    Ok(content)
}

fn write(path: &Path, content: &impl Serialize) -> Result<(), Box<dyn std::error::Error>> {
    let folder = path.parent().ok_or("it has no folder")?;
    fs::create_dir_all(folder)?;
    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
    draft.write_all(format!("version = {VERSION}\n{}", toml::to_string(content)?).as_bytes())?;
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    Ok(())
}
