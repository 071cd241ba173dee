//! Reads a model again when any of its files is saved.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use parking_lot::Mutex;

use super::overrides::Overrides;
use crate::import::{self, Progress, Sources};
use crate::player::placement::Arrangement;
use crate::scene::PendingReplace;
use crate::scene::{Model, NodeId, Scene};

/// Files are looked at this often, and must stand still for as long before they are read. Polling
/// also follows an editor that renames a draft into place, and works on a network drive.
const INTERVAL: Duration = Duration::from_millis(250);

type Reloaded = (NodeId, Model);

/// Its thread starts with the first model, and ends when the watcher is dropped.
#[derive(Default)]
pub struct Watcher {
    watched: Arc<Mutex<Vec<Watched>>>,
    thread: Option<(Sender<()>, Receiver<Reloaded>)>,
    roots: VecDeque<NodeId>,
    replacement: Option<PendingReplace>,
}

#[derive(Clone)]
struct Watched {
    root: NodeId,
    path: PathBuf,
    /// As they were when last read, whether or not that went well.
    read: Sources,
    /// As they were when last looked at.
    seen: Sources,
    /// How many images the model that is showing lacks.
    lost_images: u64,
    preparation: Preparation,
}

/// What was done to the first version of a model, and so is done to each later one.
#[derive(Clone)]
pub struct Preparation {
    pub overrides: Overrides,
    pub arrangement: Arrangement,
}

impl Watcher {
    pub fn watch(
        &mut self,
        root: NodeId,
        path: PathBuf,
        loaded: &Progress,
        preparation: Preparation,
    ) {
        let (read, lost_images) = (loaded.sources(), loaded.lost_images());
        self.watched.lock().push(Watched {
            root,
            path,
            seen: read.clone(),
            read,
            lost_images,
            preparation,
        });
        self.roots.push_back(root);
        if self.thread.is_some() {
            return;
        }
        let ((stop, stopped), (send, models)) = (channel(), channel());
        let shared = Arc::clone(&self.watched);
        let work = move || {
            while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                // A copy, so that the lock is never held over a call to the disk.
                let all = shared.lock().clone();
                for mut watched in all {
                    let _app_gone = watched.look().map(|model| send.send((watched.root, model)));
                    if let Some(kept) = shared.lock().iter_mut().find(|it| it.root == watched.root)
                    {
                        *kept = watched;
                    }
                }
            }
        };
        match std::thread::Builder::new().name("watcher".into()).spawn(work) {
            Ok(_) => self.thread = Some((stop, models)),
            Err(cause) => log::warn!("models will not reload when they are saved: {cause}"),
        }
    }

    /// Puts a model that was read again in the place of the old one, adding and removing up to
    /// `budget` nodes. It says whether there are more.
    pub fn collect(&mut self, scene: &mut Scene, mut budget: usize) -> bool {
        // One a frame, so that the cost does not grow with the number of models.
        if let Some(&root) = self.roots.front() {
            self.roots.rotate_left(1);
            if scene.node(root).is_err() {
                self.roots.pop_back();
                self.watched.lock().retain(|watched| watched.root != root);
            }
        }
        let replacement = self.replacement.take().or_else(|| {
            let (root, model) = self.thread.as_ref()?.1.try_recv().ok()?;
            let replacement = PendingReplace::new(scene, root, &model).ok();
            replacement.inspect(|_| log::info!("reloaded {}", model.name()))
        });
        self.replacement = replacement.and_then(|it| it.advance(scene, &mut budget));
        self.replacement.is_some()
    }
}

impl Watched {
    fn look(&mut self) -> Option<Model> {
        let now = self.read.now();
        let still = std::mem::replace(&mut self.seen, now) == self.seen;
        if !still || self.seen == self.read {
            return None;
        }
        let progress = Progress::default();
        // A failed load stops short of some files, and may want one that has yet to appear.
        let mut suspects = Sources::default();
        suspects.note(&self.path.with_file_name("."));
        suspects.include(&self.seen);
        let loaded = import::read_whole(&self.path, &progress);
        self.read = progress.sources();
        match loaded {
            // Saved again meanwhile, so it may be a mix of two versions.
            Ok(_) if self.read.now() != self.read => {}
            Ok(model) if progress.lost_images() <= self.lost_images => {
                self.lost_images = progress.lost_images();
                let Preparation { overrides, arrangement } = &self.preparation;
                return Some(overrides.finish(overrides.apply(model), arrangement));
            }
            Ok(model) => log::warn!("keeping the old model: {} has lost an image", model.name()),
            Err(refusal) => log::warn!("keeping the old model: {refusal}"),
        }
        self.read.include(&suspects);
        None
    }
}
