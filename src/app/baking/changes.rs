//! Finds out which edits matter to the baked light. A node can be dirty and yet be as it was.

use std::hash::{Hash, Hasher};

use slotmap::SecondaryMap;

use crate::bake::Snapshot;
use crate::scene::{GraphNode, Lighting, Material, MaterialKey, NodeKey, Scene};

#[derive(Clone, Copy, PartialEq)]
enum Standing {
    /// It is in the last snapshot, as it was then. `area` is roughly what it can shade.
    Baked {
        area: f32,
        /// The frame in which it came, if the scene has not been at rest since.
        added_in: Option<u32>,
    },
    /// It has come since, in this frame, and has not changed.
    Added(u32),
    Moved,
}

/// What one frame's edits have done.
#[derive(Clone, Copy, Default)]
pub struct Edits {
    /// Something that was baked has moved or gone, and has left its shadow behind.
    pub disturbed: bool,
    /// Something has come, or a material, a lamp or the sky has changed.
    pub added: bool,
    pub any: bool,
}

#[derive(Default)]
pub struct Changes {
    /// Each node that takes or gives light, with hashes of its place and of its lamp.
    nodes: SecondaryMap<NodeKey, (Standing, [u64; 2])>,
    materials: SecondaryMap<MaterialKey, Material>,
    lighting: Option<Lighting>,
    /// The area of all that the last snapshot had, and of what has moved or gone since.
    baked_area: f64,
    disturbed_area: f64,
    /// Those in the last snapshot that are still lit as if they were not.
    newly_baked: Vec<NodeKey>,
    frame: u32,
    /// The frames that a new node must last, to be baked into a scene that keeps changing.
    min_age: u32,
    /// Whether the last snapshot left one out for that.
    has_young_nodes: bool,
}

/// A multiplicative hash. Every node that moves is hashed in every frame.
#[derive(Default)]
struct QuickHasher(u64);

impl Hasher for QuickHasher {
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            let word = chunk.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
            self.write_u64(word);
        }
    }

    fn write_u64(&mut self, word: u64) {
        self.0 = (self.0 ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// `None` for a node that has no part in the baked light, such as a label or a skinned figure.
fn hashes(scene: &Scene, graph_node: &GraphNode) -> Option<[u64; 2]> {
    let (node, mut place, mut lamp) =
        (&graph_node.node, QuickHasher::default(), QuickHasher::default());
    if !graph_node.visible_in_tree || graph_node.is_animated {
        return None;
    }
    let mut matters = node.light.is_some();
    for part in graph_node.rigid_parts(scene).filter(|part| part.mesh.triangle_count() > 0) {
        matters |= scene.material(part.material).is_ok_and(|it| node.casts_shadow || !it.unlit);
        (&part.mesh, part.material, node.casts_shadow).hash(&mut place);
    }
    graph_node.world_from_node.to_cols_array().iter().for_each(|it| place.write_u64(it.to_bits()));
    if let Some(light) = graph_node.placed_light() {
        lamp.write(bytemuck::bytes_of(&light.intensity));
        lamp.write(bytemuck::bytes_of(&[light.inverse_range, light.cone[0], light.cone[1]]));
    }
    matters.then(|| [place.finish(), lamp.finish()])
}

impl Changes {
    /// Takes in the dirty nodes and materials, and marks the nodes that the baked light no longer fits.
    pub fn note(&mut self, scene: &mut Scene) -> Edits {
        let mut edits = Edits::default();
        let Some(lighting) = &mut self.lighting else { return edits };
        let now = Lighting { background: lighting.background, ..scene.lighting.clone() };
        edits.added = std::mem::replace(lighting, now) != *lighting;
        edits.added |= std::mem::take(&mut self.has_young_nodes);
        self.frame = self.frame.wrapping_add(1);
        for &key in &scene.dirty().materials {
            let (mut before, now) = (self.materials.get_mut(key), scene.materials().get(key));
            // The bake runs no shader.
            before
                .iter_mut()
                .zip(now)
                .for_each(|(before, now)| before.parameters.clone_from(&now.parameters));
            match (before, now) {
                (Some(before), Some(now)) if before != now => {
                    before.clone_from(now);
                    edits.added = true;
                }
                (Some(_), None) => edits.disturbed |= self.materials.remove(key).is_some(),
                _ => {}
            }
        }
        for index in 0..scene.dirty().nodes.len() {
            let key = scene.dirty().nodes[index];
            let before = self.nodes.get(key).copied();
            let now = scene.nodes().get(key).and_then(|it| hashes(scene, it));
            let standing = match (before, now) {
                (None, None) => continue,
                (Some((standing, before)), Some(now)) if before[0] == now[0] => {
                    edits.added |= before[1] != now[1];
                    self.nodes.insert(key, (standing, now));
                    continue;
                }
                (None, Some(_)) => Standing::Added(self.frame),
                (Some(_), _) => Standing::Moved,
            };
            if let Some((Standing::Baked { area, added_in }, _)) = before {
                edits.disturbed = true;
                self.disturbed_area += f64::from(area);
                let age = added_in.map_or(0, |frame| self.frame.wrapping_sub(frame));
                self.min_age = self.min_age.max(age.saturating_mul(2));
            }
            (edits.any, edits.added) = (true, edits.added || standing != Standing::Moved);
            _ = match now {
                Some(now) => self.nodes.insert(key, (standing, now)),
                None => self.nodes.remove(key),
            };
            scene.set_unbaked(key, true);
        }
        Edits { any: edits.any || edits.added || edits.disturbed, ..edits }
    }

    /// Whether the baked light is now more wrong than right.
    pub fn is_mostly_gone(&self) -> bool {
        self.disturbed_area > self.baked_area / 2.0
    }

    pub fn start_snapshot(&mut self, snapshot: &Snapshot) {
        self.lighting = Some(snapshot.lighting().clone());
        (self.baked_area, self.disturbed_area) = (0.0, 0.0);
    }

    /// Adds a node to the snapshot if it belongs there, and says how much work that was.
    pub fn collect(
        &mut self,
        scene: &Scene,
        key: NodeKey,
        with_moved: bool,
        snapshot: &mut Snapshot,
    ) -> usize {
        let Some(graph_node) = scene.nodes().get(key) else { return 1 };
        let added_in = match self.nodes.get(key).filter(|_| !with_moved) {
            Some((Standing::Moved, _)) => return 1,
            Some(&(Standing::Added(frame), _)) if self.frame.wrapping_sub(frame) < self.min_age => {
                self.has_young_nodes = true;
                return 1;
            }
            Some(&(Standing::Added(frame), _)) => Some(frame),
            Some(&(Standing::Baked { added_in, .. }, _)) => added_in,
            None => None,
        };
        let Some(hashes) = hashes(scene, graph_node) else { return 1 };
        let casters = graph_node.rigid_parts(scene).filter(|_| graph_node.node.casts_shadow);
        let sizes = casters.map(|it| graph_node.world_from_node.matrix3 * it.mesh.bounds().size());
        let area = sizes.map(|it| it.length_squared() as f32).sum();
        self.nodes.insert(key, (Standing::Baked { area, added_in }, hashes));
        self.newly_baked.extend(graph_node.is_unbaked.then_some(key));
        self.baked_area += f64::from(area);
        let mut work = snapshot.add(scene, key).max(1);
        for key in graph_node.node.parts.iter().map(|part| part.material.key) {
            if let Some(material) =
                snapshot.material(key).filter(|_| !self.materials.contains_key(key))
            {
                self.materials.insert(key, material.clone());
                work += 4;
            }
        }
        work
    }

    /// Once the last snapshot's light is in use: lets some more of its nodes take that. True when all do.
    pub fn adopt(&mut self, scene: &mut Scene, budget: usize) -> bool {
        for key in self.newly_baked.drain(self.newly_baked.len().saturating_sub(budget)..) {
            if let Some((Standing::Baked { .. }, _)) = self.nodes.get(key) {
                scene.set_unbaked(key, false);
            }
        }
        self.newly_baked.is_empty()
    }
}
