//! What a program asks for, in a frame or between two, and gets later.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::App;
use crate::app::{Error, Screenshot, Settings};
use crate::camera::View;
use crate::scene::{Compute, Image, Node, NodeId, Scene};

#[derive(Default)]
pub(super) struct Requests {
    /// As they were before they were first borrowed for a change.
    pub old_settings: Option<Settings>,
    /// Files that a frame has asked for, with their roots.
    pub opening: Vec<(Vec<PathBuf>, Vec<NodeId>)>,
    /// Of each root that was opened.
    pub paths: BTreeMap<NodeId, PathBuf>,
    pub dispatches: Vec<(Compute, u32)>,
    /// In a repeatable app, those since the last fully loaded frame.
    pub dispatched: Vec<(Compute, u32)>,
    pub cameras: Vec<(Image, View)>,
    pub wants_screenshot: bool,
    /// Whether the baker has yet to hear of that.
    is_screenshot_new: bool,
    pub screenshot: Option<Result<Screenshot, Error>>,
}

impl Requests {
    pub fn add_roots(
        &mut self,
        scene: &mut Scene,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> (Vec<PathBuf>, Vec<NodeId>) {
        self.paths.retain(|&root, _| scene.node(root).is_ok());
        let each = paths.into_iter().map(|path| {
            let (path, root) =
                (path.as_ref().to_owned(), scene.add(Node { grabbable: true, ..Node::default() }));
            self.paths.insert(root, path.clone());
            (path, root)
        });
        each.unzip()
    }

    /// How many frames loading takes is left to chance, so they must not each advance a simulation.
    pub fn drop_repeated_dispatches(&mut self) {
        self.dispatches.retain(|it| !self.dispatched.contains(it));
        self.dispatched.extend_from_slice(&self.dispatches);
    }

    pub fn request_screenshot(&mut self) {
        (self.wants_screenshot, self.is_screenshot_new, self.screenshot) = (true, true, None);
    }
}

impl App {
    /// Starts loading a model file, to be placed as the settings say. The node can be moved at once.
    /// It is empty, and has no clips to play, until it comes in [`Frame::opened`](super::Frame::opened).
    /// If the loading fails, a step gives the error.
    ///
    /// Whenever the file, its buffers or its images are saved again, the model reloads under the
    /// same node. The nodes and materials that came from the old file are then stale.
    #[doc(alias = "load")]
    pub fn open(&mut self, path: impl AsRef<Path>) -> Result<NodeId, Error> {
        Ok(self.open_together([path])?[0])
    }

    /// Like [`App::open`], for files that keep their places relative to one another. They all
    /// arrive, or none does.
    pub fn open_together(
        &mut self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Vec<NodeId>, Error> {
        self.apply_settings()?;
        let (paths, roots) = self.requests.add_roots(&mut self.scene, paths);
        self.loader.open_models(paths, roots.clone(), &self.settings, false).map(|()| roots)
    }

    /// Asks for an image of the next frame in which the scene is fully loaded, and its light final.
    pub fn request_screenshot(&mut self) {
        self.requests.request_screenshot();
    }

    /// The image that was asked for, once a step has shown that frame.
    ///
    /// # Errors
    /// [`Error::NoScreenshot`] before then, or if the runtime does not let its images be read.
    pub fn take_screenshot(&mut self) -> Result<Screenshot, Error> {
        self.requests.screenshot.take().unwrap_or(Err(Error::NoScreenshot(
            "no fully loaded frame has been drawn since it was asked for".into(),
        )))
    }

    /// At the start of a step.
    pub(super) fn start_requests(&mut self) -> Result<(), Error> {
        self.apply_settings()?;
        self.announce_screenshot();
        let mut opening = self.requests.opening.drain(..);
        opening.try_for_each(|(paths, roots)| {
            self.loader.open_models(paths, roots, &self.settings, true)
        })
    }

    pub(super) fn announce_screenshot(&mut self) {
        if std::mem::take(&mut self.requests.is_screenshot_new) {
            self.baker.set_picture_wanted(true);
        }
    }
}
