//! The lines that a program asks for anew in each frame.

use glam::{DVec3, Vec3};

use crate::scene::{Material, Mesh, MeshData, NodeId, Scene, Topology, Transform};

const ROD_SIDES: u32 = 8;

#[derive(Clone, Copy, PartialEq)]
pub struct Line {
    /// In world space.
    pub ends: [DVec3; 2],
    pub color: Vec3,
    /// Metres.
    pub width: f64,
}

/// The thin ones are one mesh, and the wide ones another. Those are made again only when they change.
#[derive(Default)]
pub struct Lines {
    pub wanted: Vec<Line>,
    shown: Vec<Line>,
    nodes: [Option<NodeId>; 2],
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
        let origin = self.shown.first().map_or(DVec3::ZERO, |line| line.ends[0]);
        let (mut thin, mut wide) =
            (MeshData { topology: Topology::Lines, ..MeshData::default() }, MeshData::default());
        for line in &self.shown {
            let (ends, radius) =
                (line.ends.map(|end| (end - origin).as_vec3()), line.width as f32 / 2.0);
            if ends.iter().all(|end| (end.abs() + 2.0 * radius).is_finite()) {
                let data = if radius > 0.0 { &mut wide } else { &mut thin };
                if radius > 0.0 {
                    add_rod(data, ends, radius);
                } else {
                    data.indices.extend([0, 1].map(|end| data.positions.len() as u32 + end));
                    data.positions.extend(ends);
                }
                data.colors.resize(data.positions.len(), line.color.extend(1.0));
            }
        }
        for (data, id) in [thin, wide].into_iter().zip(&mut self.nodes) {
            match (Mesh::new(data), id.and_then(|node| overlay.node_mut(node).ok())) {
                (Ok(mesh), Some(node)) => {
                    (node.parts[0].mesh, node.transform, node.visible) =
                        (mesh, Transform::at(origin), true)
                }
                (Ok(mesh), None) => {
                    *id = Some(overlay.add_mesh(
                        Transform::at(origin),
                        mesh,
                        Material::unlit(Vec3::ONE),
                    ))
                }
                (Err(_no_lines), node) => node.into_iter().for_each(|node| node.visible = false),
            }
        }
    }
}

/// Its ends are pointed, so that two which meet leave no notch.
fn add_rod(data: &mut MeshData, [from, to]: [Vec3; 2], radius: f32) {
    let (along, first) = ((to - from).normalize_or(Vec3::Z), data.positions.len() as u32);
    let (across, third) = along.any_orthonormal_pair();
    data.positions.extend([from - radius * along, to + radius * along]);
    for side in 0..ROD_SIDES {
        let (sin, cos) = (std::f32::consts::TAU * side as f32 / ROD_SIDES as f32).sin_cos();
        data.positions.extend([from, to].map(|end| end + radius * (cos * across + sin * third)));
        let (a, b) = (2 + 2 * side, 2 + 2 * ((side + 1) % ROD_SIDES));
        data.indices
            .extend([0, b, a, a, b, b + 1, a, b + 1, a + 1, a + 1, b + 1, 1].map(|it| first + it));
    }
}
