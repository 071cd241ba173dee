//! Keeps the caps of a section in the overlay. They are made on other threads, and meanwhile the last
//! ones move with the plane.

use std::sync::mpsc::{Receiver, TryRecvError, channel};

use glam::{DAffine3, DQuat, DVec3, Vec3};

use crate::bake::section::{Solid, caps};
use crate::camera::Pose;
use crate::scene::{Material, Mesh, NodeId, NodeKey, Scene, Section, Transform};

/// It is unlit, so that a cut reads as one in any light.
const COLOR: Vec3 = Vec3::new(0.42, 0.12, 0.07);
/// So many are tested against the plane in under a millisecond.
const NODES_PER_FRAME: usize = 4096;

#[derive(Default)]
pub struct Caps {
    /// With the point of the plane's space that its mesh is relative to.
    shown: Option<(NodeId, DVec3)>,
    search: Option<Search>,
    job: Option<Receiver<Option<(Mesh, DVec3)>>>,
    section: Option<Section>,
    is_outdated: bool,
}

fn plane(section: Section) -> Pose {
    Pose::new(section.point(), DQuat::from_rotation_arc(DVec3::Z, section.normal()))
}

impl Caps {
    /// Before the scene's dirty lists are cleared. With `waits`, they are right when it returns.
    pub fn update(&mut self, scene: &Scene, overlay: &mut Scene, waits: bool) {
        let has_moved = std::mem::replace(&mut self.section, scene.section) != scene.section;
        let Some(section) = scene.section else {
            (self.search, self.job) = (None, None);
            return self.replace(None, overlay);
        };
        self.is_outdated |= has_moved || !scene.dirty().nodes.is_empty();
        if self.is_outdated && (self.search.is_none() && self.job.is_none() || waits) {
            (self.search, self.is_outdated) = (Some(Search::new(scene, section)), false);
        }
        let budget = if waits { usize::MAX } else { NODES_PER_FRAME };
        if let Some(Search { solids, .. }) = self.search.take_if(|it| it.advance(scene, budget)) {
            let (finish, result) = channel();
            rayon::spawn(move || drop(finish.send(caps(&solids))));
            self.job = Some(result);
        }
        let take =
            |job: &Receiver<_>| if waits { job.recv().map_err(Into::into) } else { job.try_recv() };
        let finished =
            self.job.as_ref().map(take).filter(|it| !matches!(it, Err(TryRecvError::Empty)));
        let is_new = finished.is_some();
        if let Some(result) = finished {
            self.job = None;
            self.replace(result.ok().flatten(), overlay);
        }
        if let Some((node, origin)) = self.shown.filter(|_| is_new || has_moved)
            && let Ok(node) = overlay.node_mut(node)
        {
            node.transform = (plane(section) * Pose::new(origin, DQuat::IDENTITY)).into();
        }
    }

    fn replace(&mut self, made: Option<(Mesh, DVec3)>, overlay: &mut Scene) {
        match (made, self.shown.take()) {
            (Some((mesh, origin)), Some((node, _))) => {
                overlay.node_mut(node).into_iter().for_each(|it| it.parts[0].mesh = mesh.clone());
                self.shown = Some((node, origin));
            }
            (Some((mesh, origin)), None) => {
                let mut material = Material::unlit(COLOR);
                material.double_sided = true;
                self.shown = Some((overlay.add_mesh(Transform::IDENTITY, mesh, material), origin));
            }
            (None, shown) => shown.into_iter().for_each(|(node, _)| drop(overlay.remove(node))),
        }
    }
}

/// Finds the solids that a plane cuts, a part of the scene at a time.
struct Search {
    plane_from_world: DAffine3,
    nodes: std::vec::IntoIter<NodeKey>,
    solids: Vec<Solid>,
}

impl Search {
    fn new(scene: &Scene, section: Section) -> Self {
        Self {
            plane_from_world: Transform::from(plane(section)).matrix().inverse(),
            nodes: Vec::from_iter(scene.nodes().keys()).into_iter(),
            solids: Vec::new(),
        }
    }

    /// Looks at so many more nodes, and says whether those were the last.
    fn advance(&mut self, scene: &Scene, budget: usize) -> bool {
        let nodes = self.nodes.by_ref().take(budget).filter_map(|key| scene.nodes().get(key));
        // What casts no shadow is a sky, a backdrop or a sign.
        for graph_node in nodes.filter(|it| it.visible_in_tree && it.node.casts_shadow) {
            for &copy in graph_node.node.instance_transforms() {
                let plane_from_mesh = self.plane_from_world * graph_node.world_from_node * copy;
                let parts = graph_node.rigid_parts(scene).filter(|part| {
                    scene.material(part.material).is_ok()
                        && Solid::is_cut(&part.mesh, &plane_from_mesh)
                });
                let meshes = Vec::from_iter(parts.map(|part| part.mesh.clone()));
                self.solids
                    .extend((!meshes.is_empty()).then_some(Solid { meshes, plane_from_mesh }));
            }
        }
        self.nodes.len() == 0
    }
}
