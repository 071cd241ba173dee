//! The files that are open, with their true sizes and their reviews.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use super::page::plain;
use super::review::{PartPath, Review};
use super::storage::Storage;
use crate::glam::DAffine3;
use crate::scene::{Bounds, Model, NodeId, Part, Scene, SceneError, Transform};
use crate::{Frame, Placement};

#[derive(Default)]
pub struct Models {
    pub files: Vec<OpenFile>,
    /// For a scene with no file. It is in world space, and is not kept.
    unsaved: Review,
}

pub struct OpenFile {
    pub root: NodeId,
    pub path: PathBuf,
    pub model: Model,
    /// Where it stands at true scale.
    pub home: Transform,
    pub review: Review,
    pub is_changed: bool,
    /// The review as it was last read or saved.
    saved: Review,
    bounds: OnceCell<Bounds>,
    /// What has been hidden, and the meshes that were taken from an isolated part's ancestors.
    hidden: Vec<NodeId>,
    emptied: Vec<(NodeId, Vec<Part>)>,
}

impl Models {
    pub fn update(
        &mut self,
        frame: &mut Frame<'_>,
        storage: &mut Storage,
    ) -> Result<(), SceneError> {
        self.files.retain(|it| frame.scene.node(it.root).is_ok());
        for file in &mut self.files {
            // It has been saved again, and reloaded.
            if let Some(model) = frame.scene.model(file.root).ok().filter(|it| **it != file.model) {
                (file.model, file.bounds) = (model.clone(), OnceCell::new());
                file.hide_parts(frame.scene)?;
            }
        }
        for &root in frame.opened {
            let (Some(path), Ok(model)) = (frame.path_of(root), frame.scene.model(root)) else {
                continue;
            };
            let path = std::path::absolute(path).unwrap_or(path.into());
            let mut home = frame.scene.node(root)?.transform;
            if frame.settings().placement == Placement::Fit {
                home.scale = [frame.settings().scale; 3].into();
            }
            let review = Review {
                model: path.to_string_lossy().as_ref().into(),
                ..storage.read(&review_name(&path))
            };
            if !review.hidden.is_empty() || review.isolated.is_some() {
                log::info!(
                    "parts of {} are hidden, as you left them: see Parts in the menu",
                    plain(model.name())
                );
            }
            let (model, (is_changed, bounds, hidden, emptied)) =
                (model.clone(), Default::default());
            let saved = review.clone();
            let file = OpenFile {
                root,
                path,
                model,
                home,
                review,
                is_changed,
                saved,
                bounds,
                hidden,
                emptied,
            };
            self.files.push_mut(file).hide_parts(frame.scene)?;
            self.unsaved = Review::default();
        }
        Ok(())
    }

    pub fn save(&mut self, storage: &mut Storage) {
        for file in self.files.iter_mut().filter(|it| it.is_changed) {
            file.is_changed = false;
            let after = file.review.clone();
            let before = std::mem::replace(&mut file.saved, after.clone());
            storage
                .change(&review_name(&file.path), move |it: &mut Review| it.apply(&before, after));
        }
    }

    /// The one that a node is part of.
    pub fn holding(&self, scene: &Scene, node: NodeId) -> Option<&OpenFile> {
        let mut ancestors = std::iter::successors(Some(node), |&it| scene.parent(it).ok()?);
        ancestors.find_map(|it| self.get(Some(it)))
    }

    pub fn get(&self, root: Option<NodeId>) -> Option<&OpenFile> {
        self.files.iter().find(|it| Some(it.root) == root)
    }

    pub fn first_root(&self) -> Option<NodeId> {
        self.files.first().map(|it| it.root)
    }

    /// Each with its root.
    pub fn reviews(&self) -> impl Iterator<Item = (Option<NodeId>, &Review)> {
        self.files.iter().map(|it| (Some(it.root), &it.review)).chain([(None, &self.unsaved)])
    }

    pub fn review_mut(&mut self, root: Option<NodeId>) -> &mut Review {
        let Some(file) = self.files.iter_mut().find(|it| Some(it.root) == root) else {
            return &mut self.unsaved;
        };
        file.is_changed = true;
        &mut file.review
    }

    pub fn world_from_file(
        &self,
        scene: &Scene,
        root: Option<NodeId>,
    ) -> Result<DAffine3, SceneError> {
        let Some(file) = self.get(root) else { return Ok(DAffine3::IDENTITY) };
        Ok(scene.world_from_node(file.root)? * DAffine3::from_quat(file.model.rotation()))
    }

    pub fn metres_per_unit(&self, root: Option<NodeId>) -> f64 {
        self.get(root).map_or(1.0, |it| it.home.scale.x)
    }

    /// As they stand now.
    pub fn world_bounds(&self, scene: &Scene) -> Result<Bounds, SceneError> {
        self.files.iter().try_fold(Bounds::EMPTY, |all, file| {
            let own = file.bounds.get_or_init(|| file.model.bounds());
            Ok(all.union(own.transformed(&scene.world_from_node(file.root)?)))
        })
    }

    pub fn restore_true_scale(&self, scene: &mut Scene) -> Result<(), SceneError> {
        for file in &self.files {
            // Even an edit that changes nothing could start a bake.
            if scene.node(file.root)?.transform != file.home {
                scene.node_mut(file.root)?.transform = file.home;
            }
        }
        Ok(())
    }

    pub fn is_true_scale(&self, scene: &Scene) -> bool {
        let is_true = |file: &OpenFile, scale: f64| (scale / file.home.scale.x - 1.0).abs() < 1e-6;
        self.files
            .iter()
            .all(|file| scene.node(file.root).is_ok_and(|it| is_true(file, it.transform.scale.x)))
    }
}

/// Its stem is for people, and the checksum tells files of one name apart.
fn review_name(model: &Path) -> PathBuf {
    let model = model.canonicalize().unwrap_or(model.into());
    let checksum = crc32fast::hash(model.to_string_lossy().as_bytes());
    Path::new("models").join(format!("{}-{checksum:08x}.toml", safe_stem(&model)))
}

pub fn safe_stem(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    stem.chars().take(40).map(|it| if it.is_alphanumeric() { it } else { '_' }).collect()
}

impl OpenFile {
    pub fn path_to(&self, scene: &Scene, mut node: NodeId) -> Result<PartPath, SceneError> {
        let mut path = PartPath { name: scene.node(node)?.name.clone(), children: Vec::new() };
        while let Some(parent) = scene.parent(node)?.filter(|_| node != self.root) {
            path.children.insert(0, scene.children(parent)?.take_while(|&it| it != node).count());
            node = parent;
        }
        Ok(path)
    }

    /// If the file has been rearranged since, the name must be that of one node only.
    fn find(&self, scene: &Scene, path: &PartPath) -> Option<NodeId> {
        let has_name = |&id: &NodeId| scene.node(id).is_ok_and(|node| node.name == path.name);
        let at_path = path
            .children
            .iter()
            .try_fold(self.root, |it, &index| scene.children(it).ok()?.nth(index));
        at_path.filter(has_name).or_else(|| {
            let (mut pending, mut named) =
                (Vec::from_iter(scene.children(self.root).ok()?), Vec::new());
            while let Some(node) = pending.pop() {
                named.extend(Some(node).filter(has_name));
                pending.extend(scene.children(node).ok()?);
            }
            named.pop().filter(|_| named.is_empty() && !path.name.is_empty())
        })
    }

    /// Makes the scene agree with the review.
    pub fn hide_parts(&mut self, scene: &mut Scene) -> Result<(), SceneError> {
        // A reload leaves these stale.
        for id in self.hidden.drain(..) {
            scene.node_mut(id).map(|node| node.visible = true).ok();
        }
        for (id, parts) in self.emptied.drain(..) {
            scene.node_mut(id).map(|node| node.parts = parts).ok();
        }
        let mut unwanted =
            Vec::from_iter(self.review.hidden.iter().filter_map(|it| self.find(scene, it)));
        let mut kept =
            self.review.isolated.as_ref().and_then(|it| self.find(scene, it)).unwrap_or(self.root);
        while let Some(parent) = scene.parent(kept)?.filter(|_| kept != self.root) {
            let is_lamp =
                |id| scene.node(id).is_ok_and(|it| it.light.is_some() && it.parts.is_empty());
            unwanted.extend(scene.children(parent)?.filter(|&it| it != kept && !is_lamp(it)));
            self.emptied.push((parent, std::mem::take(&mut scene.node_mut(parent)?.parts)));
            kept = parent;
        }
        for id in unwanted {
            self.hidden
                .extend(std::mem::replace(&mut scene.node_mut(id)?.visible, false).then_some(id));
        }
        Ok(())
    }
}
