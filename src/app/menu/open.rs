//! Recent files, and a folder browser.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use super::models::Models;
use super::page::{Page, cell};
use super::storage::Storage;
use crate::Frame;
use crate::scene::NodeId;

const EXTENSIONS: [&str; 8] = ["glb", "gltf", "obj", "stl", "ply", "fbx", "las", "laz"];
const MAX_RECENT: usize = 20;

#[derive(Clone)]
struct Entry {
    path: PathBuf,
    name: String,
    is_folder: bool,
}

#[derive(Default)]
pub struct Open {
    /// `None` for the recent files.
    folder: Option<PathBuf>,
    listing: Option<Receiver<std::io::Result<Vec<Entry>>>>,
    entries: Vec<Entry>,
    filter: String,
    /// The entries that pass it, by index and by name.
    shown: Option<(Vec<usize>, Arc<[String]>)>,
    problem: Option<String>,
    /// Roots that will replace the models.
    requested: Vec<NodeId>,
}

impl Open {
    pub fn request(&mut self, frame: &mut Frame<'_>, paths: &[&Path]) {
        self.requested.drain(..).for_each(|unwanted| drop(frame.scene.remove(unwanted)));
        self.requested = frame.open(paths);
    }

    /// Before the models hear of what has been opened.
    pub fn update(&mut self, frame: &mut Frame<'_>, models: &Models, storage: &mut Storage) {
        let is_ours = self.requested.iter().any(|root| frame.opened.contains(root));
        if is_ours {
            self.requested.clear();
            models.files.iter().for_each(|old| drop(frame.scene.remove(old.root)));
            frame.player.return_to_start();
        }
        // A script's pictures do not belong among the recent files.
        for &root in frame.opened.iter().filter(|_| is_ours || !frame.repeatable) {
            let path = frame.path_of(root).and_then(|it| std::path::absolute(it).ok());
            let Some(path) = path.filter(|it| it.to_str().is_some()) else { continue };
            storage.change_history(move |history| {
                history.recent.retain(|it| *it != path);
                history.recent.insert(0, path.clone());
                history.recent.truncate(MAX_RECENT);
            });
            self.shown = None;
        }
    }

    pub fn fill(
        &mut self,
        page: &mut Page,
        frame: &mut Frame<'_>,
        models: &Models,
        storage: &mut Storage,
    ) {
        let has_nothing_recent = self.folder.is_none() && storage.history().recent.is_empty();
        if page.switch(cell(0, 0..3), "Recent", self.folder.is_none()) {
            (self.folder, self.listing, self.shown, self.problem) = Default::default();
        }
        if page.switch(cell(0, 3..6), "Folders", self.folder.is_some()) || has_nothing_recent {
            let beside_model =
                models.files.first().and_then(|it| it.path.parent()).map(Path::to_owned);
            self.browse(
                beside_model.or_else(|| std::env::current_dir().ok()).unwrap_or("/".into()),
            );
        }
        let parent = self.folder.as_deref().and_then(Path::parent).map(Path::to_owned);
        if let Some(parent) = parent.filter(|_| page.button(cell(0, 6..8), "Up")) {
            self.browse(parent);
        }
        if page.field(cell(0, 8..12), "Filter", &mut self.filter) {
            self.shown = None;
            // A path can be typed, which is the only way to another drive.
            let typed = self.folder.clone().unwrap_or_default().join(&self.filter);
            if self.filter.ends_with(std::path::is_separator) && typed.is_absolute() {
                self.browse(typed);
            }
        }
        self.collect(frame, storage);
        let (indices, names) = self.shown.get_or_insert_with(|| {
            let filter = self.filter.to_lowercase();
            let passing = self
                .entries
                .iter()
                .enumerate()
                .filter(|(_, it)| it.name.to_lowercase().contains(&filter));
            let (indices, names): (_, Vec<_>) =
                passing.map(|(index, it)| (index, it.name.clone())).unzip();
            (indices, names.into())
        });
        match page
            .list(1, &self.folder, Arc::clone(names), None)
            .map(|it| self.entries[indices[it]].clone())
        {
            Some(Entry { path, is_folder: true, .. }) => self.browse(path),
            Some(Entry { path, .. }) => self.request(frame, &[&path]),
            None => {}
        }
        match (frame.progress, &self.problem, &self.folder) {
            (Some(done), ..) => drop(page.slider(
                cell(7, 0..12),
                &format!("Opening: {:.0}%", 100.0 * done),
                0.0..=1.0,
                done.into(),
            )),
            (_, Some(problem), _) => page.status(problem),
            (.., Some(folder)) => page.status(&folder.to_string_lossy()),
            _ => page.status("Choose a file, to open it in place of this one."),
        }
    }

    /// On a thread, since a network folder can take seconds.
    fn browse(&mut self, folder: PathBuf) {
        let ((send, listing), path) = (channel(), folder.clone());
        let started = std::thread::Builder::new()
            .name("folder".into())
            .spawn(move || send.send(list(&path)).ok());
        let (problem, requested) =
            (started.err().map(|it| it.to_string()), std::mem::take(&mut self.requested));
        *self = Self {
            folder: Some(folder),
            listing: Some(listing),
            problem,
            requested,
            ..Self::default()
        };
    }

    fn collect(&mut self, frame: &Frame<'_>, storage: &mut Storage) {
        if self.folder.is_none() && self.shown.is_none() {
            self.entries =
                storage.history().recent.iter().map(|it| entry(it.clone(), false)).collect();
        }
        let patience = Duration::from_secs(if frame.repeatable { 60 } else { 0 });
        let Some(listed) = self.listing.as_ref().and_then(|it| it.recv_timeout(patience).ok())
        else {
            return;
        };
        self.problem =
            listed.as_ref().err().map(|cause| format!("This folder cannot be read: {cause}"));
        (self.entries, self.listing, self.shown) = (listed.unwrap_or_default(), None, None);
    }
}

fn entry(path: PathBuf, is_folder: bool) -> Entry {
    let name =
        path.file_name().unwrap_or_default().to_string_lossy() + if is_folder { "/" } else { "" };
    Entry { name: name.into_owned(), path, is_folder }
}

/// Folders first.
fn list(folder: &Path) -> std::io::Result<Vec<Entry>> {
    let is_model = |path: &Path| {
        path.extension()
            .is_some_and(|it| EXTENSIONS.iter().any(|known| it.eq_ignore_ascii_case(known)))
    };
    let all = folder.read_dir()?.flatten().map(|it| entry(it.path(), it.path().is_dir()));
    let mut entries = Vec::from_iter(
        all.filter(|it| !it.name.starts_with('.') && (it.is_folder || is_model(&it.path))),
    );
    entries.sort_by_cached_key(|it| (!it.is_folder, it.name.to_lowercase()));
    Ok(entries)
}
