//! Builds scenes from shapes, and alters them as real files differ.

use std::f32::consts::PI;

use glam::{DAffine3, DVec3, Vec3};

use crate::scene::{
    Material, Mesh, MeshData, Model, ModelData, ModelNode, ModelScene, Primitive, Topology,
    Transform,
};

#[derive(Clone, Default)]
pub struct Shapes {
    /// The corners of each, with no indices.
    pub shapes: Vec<(Topology, Vec<Vec3>)>,
    pub double_sided: bool,
    pub transform: DAffine3,
}

impl Shapes {
    pub fn with(mut self, topology: Topology, corners: impl IntoIterator<Item = Vec3>) -> Self {
        self.shapes.push((topology, corners.into_iter().collect()));
        self
    }

    pub fn and(mut self, other: Self) -> Self {
        self.shapes.extend(other.shapes);
        self
    }

    pub fn solid(self, low: [f32; 3], high: [f32; 3]) -> Self {
        let (low, high, cube) = (Vec3::from(low), Vec3::from(high), MeshData::cuboid(Vec3::ONE));
        let corner = |&index: &u32| low + (cube.positions[index as usize] + 0.5) * (high - low);
        self.with(Topology::Triangles, cube.indices.iter().map(corner))
    }

    /// A square about the Y axis that faces up.
    pub fn sheet(self, half: f32, y: f32) -> Self {
        let corners = [(-1., 1.), (1., 1.), (1., -1.), (-1., 1.), (1., -1.), (-1., -1.)];
        self.with(Topology::Triangles, corners.map(|(x, z)| Vec3::new(x * half, y, z * half)))
    }

    /// A sphere that faces outward, from its top down to this many of 8 rings.
    pub fn dome(self, radius: f32, rings: u8) -> Self {
        let at = move |ring: u8, step: u8| {
            let (down, around) = (PI * f32::from(ring) / 8.0, PI * f32::from(step) / 8.0);
            radius * Vec3::new(down.sin() * around.cos(), down.cos(), -down.sin() * around.sin())
        };
        let cell = |(i, j): (u8, u8)| {
            [(0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1)].map(|(a, b)| at(i + a, j + b))
        };
        let cells = (0..rings).flat_map(|ring| (0..16).map(move |step| (ring, step)));
        self.with(Topology::Triangles, cells.flat_map(cell))
    }

    /// Rolling land about the Y axis, which is level within 10 m of it and rises and falls by 4 m.
    pub fn hills(self, half: f32) -> Self {
        let at = move |(i, j): (u8, u8)| {
            let [x, z] = [i, j].map(|it| half * (f32::from(it) / 10.0 - 1.0));
            let height = if x.hypot(z) < 10.0 { 0.0 } else { (x / 9.0).sin() * (z / 7.0).cos() };
            Vec3::new(x, 4.0 * height - 0.21, z)
        };
        let cell = |(i, j): (u8, u8)| {
            [(0, 0), (0, 1), (1, 1), (0, 0), (1, 1), (1, 0)].map(|(a, b)| at((i + a, j + b)))
        };
        let cells = (0..20).flat_map(|i| (0..20).map(move |j| (i, j)));
        self.with(Topology::Triangles, cells.flat_map(cell))
    }

    /// Turns the last shape inside out.
    pub fn reversed(mut self) -> Self {
        self.shapes.last_mut().unwrap().1.reverse();
        self
    }

    /// Makes each face of the last shape, a box, a shape of its own.
    pub fn split(mut self) -> Self {
        let (topology, corners) = self.shapes.pop().unwrap();
        self.shapes.extend(corners.chunks(6).map(|face| (topology, face.to_vec())));
        self
    }

    pub fn moved(mut self, by: [f32; 3]) -> Self {
        self.shapes.iter_mut().flat_map(|it| &mut it.1).for_each(|it| *it += Vec3::from(by));
        self
    }

    /// With all its triangles in one mesh.
    pub fn merged(mut self) -> Self {
        let triangles = self.shapes.extract_if(.., |it| it.0 == Topology::Triangles);
        let corners = Vec::from_iter(triangles.flat_map(|it| it.1));
        self.with(Topology::Triangles, corners)
    }

    /// Points on its triangles, this many to a square metre, each up to `noise` metres astray.
    pub fn scanned(&self, density: f32, noise: f32) -> Self {
        let (mut random, mut points) = (fastrand::Rng::with_seed(7), Vec::new());
        for &[a, b, c] in self.shapes.iter().flat_map(|it| it.1.as_chunks().0) {
            for _ in 0..(density * (b - a).cross(c - a).length() / 2.0) as usize {
                let (u, v) = (random.f32(), random.f32());
                let (u, v) = if u + v > 1.0 { (1.0 - u, 1.0 - v) } else { (u, v) };
                let astray = Vec3::new(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0;
                points.push(a + u * (b - a) + v * (c - a) + noise * astray);
            }
        }
        Self::default().with(Topology::Points, points)
    }

    pub fn model(&self) -> Model {
        let primitive = |(topology, corners): &(Topology, Vec<Vec3>)| {
            let mut data = MeshData::new(corners.clone(), (0..corners.len() as u32).collect());
            data.topology = *topology;
            vec![Primitive { mesh: Mesh::new(data).unwrap(), material: 0, variants: Vec::new() }]
        };
        let transform = Transform::from_matrix(self.transform);
        let node = |mesh| ModelNode { mesh: Some(mesh), transform, ..ModelNode::default() };
        let (mut material, all) = (Material::default(), 0..self.shapes.len());
        material.double_sided = self.double_sided;
        Model::new(ModelData {
            nodes: all.clone().map(node).collect(),
            meshes: self.shapes.iter().map(primitive).collect(),
            materials: vec![material],
            scenes: vec![ModelScene { roots: all.collect(), ..ModelScene::default() }],
            ..ModelData::default()
        })
    }

    /// In each combination of: one mesh or many, one side or both, and as it is or surveyed, which
    /// is at an angle and far from the origin.
    pub fn variations(&self) -> impl Iterator<Item = (String, Self)> {
        let surveyed = DAffine3::from_translation(DVec3::new(4e5, 120.0, -5e6))
            * DAffine3::from_rotation_y(0.6);
        (0..8).map(move |bits| {
            let [merged, double_sided, far] = [1, 2, 4].map(|bit| bits & bit != 0);
            let shapes = if merged { self.clone().merged() } else { self.clone() };
            let transform = if far { surveyed } else { DAffine3::IDENTITY };
            let name = format!("merged {merged}, double-sided {double_sided}, surveyed {far}");
            (name, Self { double_sided, transform, ..shapes })
        })
    }
}

pub fn shapes() -> Shapes {
    Shapes::default()
}

pub fn chest() -> Shapes {
    shapes().solid([-0.6, 0., -3.], [0.6, 0.8, -2.])
}

/// A floor at 0, four walls 2.6 m high and a chest. It measures 8 by 10 m.
pub fn open_room() -> Shapes {
    (chest().solid([-4., -0.2, -5.], [4., 0., 5.]))
        .solid([-4., 0., -5.], [-3.8, 2.6, 5.])
        .solid([3.8, 0., -5.], [4., 2.6, 5.])
        .solid([-3.8, 0., -5.], [3.8, 2.6, -4.8])
        .solid([-3.8, 0., 4.8], [3.8, 2.6, 5.])
}

pub fn house() -> Shapes {
    open_room().solid([-4., 2.6, -5.], [4., 2.8, 5.])
}

/// The same room as one skin that faces inward.
pub fn shell() -> Shapes {
    chest().solid([-3.8, 0., -4.8], [3.8, 2.6, 4.8]).reversed()
}
