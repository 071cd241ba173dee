//! The lines that a program asks for anew in each frame.

use glam::{DVec3, Vec3};

use crate::scene::{Material, Mesh, MeshData, NodeId, Scene, Topology, Transform};

/// Its ends in world space, and its colour.
pub type Line = ([DVec3; 2], Vec3);

/// They are one mesh, which is made again only when they change.
#[derive(Default)]
pub struct Lines {
    pub wanted: Vec<Line>,
    shown: Vec<Line>,
    node: Option<NodeId>,
}

impl Lines {
    pub fn show(&mut self, overlay: &mut Scene) {
        if self.wanted != self.shown {
            std::mem::swap(&mut self.wanted, &mut self.shown);
            self.rebuild(overlay);
        }
        self.wanted.clear();
    }

    fn rebuild(&mut self, overlay: &mut Scene) {
        // Vertices are f32, so they are kept near an origin of their own.
        let origin = self.shown.first().map_or(DVec3::ZERO, |(ends, _)| ends[0]);
        let mut data = MeshData { topology: Topology::Lines, ..MeshData::default() };
        for (ends, color) in &self.shown {
            let ends = ends.map(|end| (end - origin).as_vec3());
            if ends.iter().all(|end| end.is_finite()) {
                data.positions.extend(ends);
                data.colors.extend([color.extend(1.0); 2]);
            }
        }
        data.indices = (0..data.positions.len() as u32).collect();
        match (Mesh::new(data), self.node.and_then(|node| overlay.node_mut(node).ok())) {
            (Ok(mesh), Some(node)) => {
                (node.parts[0].mesh, node.transform, node.visible) =
                    (mesh, Transform::at(origin), true);
            }
            (Ok(mesh), None) => {
                self.node =
                    Some(overlay.add_mesh(Transform::at(origin), mesh, Material::unlit(Vec3::ONE)));
            }
            (Err(_no_lines), node) => node.into_iter().for_each(|node| node.visible = false),
        }
    }
}
