//! Scenes that could hide a cliff in a frame's cost.

use vergence::glam::{Mat4, Vec3};
use vergence::scene::MeshData;

use super::{Builder, sphere};
use crate::gltf_builder::{json, png};

const EYE: Vec3 = Vec3::new(0.0, 1.6, 0.0);

/// 60 m of rough ground about the origin, as a scan gives it: one mesh of `side` by `side` squares.
pub fn ground(side: u32) -> MeshData {
    const WAVES: [[f32; 3]; 4] =
        [[0.5, 0.35, 0.0], [0.12, 1.7, 1.0], [0.03, 7.0, 2.0], [0.006, 23.0, 3.0]];
    let height = |x: f32, z: f32| {
        let wave = |[size, pace, phase]: [f32; 3]| {
            size * (pace * x + phase).sin() * (1.3 * pace * z - phase).sin()
        };
        WAVES.map(wave).iter().sum::<f32>() - 0.3
    };
    let (step, row, mut data) = (60.0 / side as f32, side + 1, MeshData::default());
    for index in 0..row * row {
        let [x, z] = [index % row, index / row].map(|it| it as f32 * step - 30.0);
        let slope = |dx, dz| height(x - dx, z - dz) - height(x + dx, z + dz);
        data.positions.push(Vec3::new(x, height(x, z), z));
        data.normals.push(Vec3::new(slope(step, 0.0), 2.0 * step, slope(0.0, step)).normalize());
        if index % row < side && index / row < side {
            data.indices.extend([0, row, 1, 1, row, row + 1].map(|corner| index + corner));
        }
    }
    data
}

impl Builder {
    /// `None` if there is no such scene.
    pub(super) fn hard(&mut self, name: &str) -> Option<()> {
        let depths = (0..8_u8).map(|index| 2.0 + 0.1 * f32::from(index));
        match name {
            "one-wall" => self.walls([2.0]),
            "walls-near-first" => self.walls(depths),
            "walls-far-first" => self.walls(depths.rev()),
            "hidden-glass" => self.glass(4.0, 0.02),
            "hidden-window" => self.glass(4.0, 20.0),
            "small-glass" => self.glass(1.0, 0.1),
            "large-glass" => self.glass(1.0, 0.6),
            "all-glass" => self.glass(1.0, 20.0),
            "far-mover" => self.mover(900.0),
            "near-mover" => self.mover(2.0),
            "offices-1" => self.offices(1),
            "offices-256" => self.offices(16),
            "offices-4096" => self.offices(64),
            "meshes-10k" => self.distinct_meshes(10_000),
            "pictures-12x4k" => self.pictures(12, 4096),
            "pictures-4000" => self.pictures(4000, 64),
            "blended-10k" => self.blended(10_000),
            "figures-500" => self.figures(500),
            "ground-100k" => self.ground(224),
            "ground-500k" => self.ground(500),
            "ground-5m" => self.ground(1582),
            "ground-50m" => self.ground(5000),
            "points-5m" => self.points(2236),
            "points-50m" => self.points(7071),
            _ => return None,
        }
        Some(())
    }

    fn ground(&mut self, side: u32) {
        let mesh = self.mesh(&ground(side));
        self.place(mesh, Vec3::ZERO, Vec3::ONE);
    }

    /// The ground's vertices alone, coloured by their slope.
    fn points(&mut self, side: u32) {
        let MeshData { positions, normals, .. } = ground(side);
        let color =
            |normal: &Vec3| (normal.abs() * 255.0).extend(255.0).to_array().map(|it| it as u8);
        let attributes = json!({
            "POSITION": self.gltf.floats::<3>(bytemuck::cast_slice(&positions)),
            "COLOR_0": self.gltf.normalized(&Vec::from_iter(normals.iter().map(color))),
        });
        self.gltf.show(json!({"attributes": attributes, "mode": 0}));
    }

    fn cube(&mut self, at: Vec3, half_extent: Vec3) -> usize {
        let mesh = self.mesh(&MeshData::cuboid(Vec3::splat(2.0)));
        self.place(mesh, at, half_extent)
    }

    fn ahead(&mut self) -> Vec3 {
        Vec3::new(self.between(-10.0, 10.0), self.between(0.0, 6.0), self.between(-30.0, -5.0))
    }

    /// Each fills the view.
    fn walls(&mut self, depths: impl IntoIterator<Item = f32>) {
        for depth in depths {
            self.cube(EYE - Vec3::Z * depth, Vec3::new(20.0, 20.0, 0.01));
        }
    }

    /// A square pane, and a wall 2 m away.
    fn glass(&mut self, depth: f32, half_side: f32) {
        self.walls([2.0]);
        self.cube(EYE - Vec3::Z * depth, Vec3::new(half_side, half_side, 0.02));
        self.gltf.push("extensionsUsed", "KHR_materials_transmission".into());
        let glass = &mut self.gltf.json["materials"][1];
        glass["extensions"] = json!({"KHR_materials_transmission": {"transmissionFactor": 1}});
        glass["pbrMetallicRoughness"]["roughnessFactor"] = 0.into();
    }

    /// A still crowd, and one cube that bobs this far ahead.
    fn mover(&mut self, distance: f32) {
        self.crowd(10_000, 0);
        let node = self.cube(Vec3::ZERO, Vec3::splat(0.2));
        let path = self.gltf.floats(&[1.0, 3.0, 1.0].map(|height| [0.0, height, -distance]));
        let target = json!({"node": node, "path": "translation"});
        self.gltf.animate(target, "LINEAR", &[0.0, 10.0, 20.0], path);
    }

    /// So many closed rooms along each side, each with a lamp that has no range. The viewer is in one.
    fn offices(&mut self, count: u16) {
        let wall = self.mesh(&MeshData::cuboid(Vec3::splat(2.0)));
        let (half, low) = (2.0 * f32::from(count), -4.0 * f32::from(count / 2) - 2.0);
        for y in [-0.1, 3.1] {
            self.place(
                wall,
                Vec3::new(low + half, y, low + half),
                Vec3::new(half + 0.1, 0.1, half + 0.1),
            );
        }
        let lines = || (0..=count).map(|index| low + 4.0 * f32::from(index));
        for at in lines() {
            self.place(wall, Vec3::new(at, 1.5, low + half), Vec3::new(0.1, 1.5, half));
            self.place(wall, Vec3::new(low + half, 1.5, at), Vec3::new(half, 1.5, 0.1));
        }
        self.gltf.push("extensionsUsed", "KHR_lights_punctual".into());
        self.gltf.json["extensions"] =
            json!({"KHR_lights_punctual": {"lights": [{"type": "point", "intensity": 3}]}});
        for (x, z) in lines().skip(1).flat_map(|x| lines().skip(1).map(move |z| (x, z))) {
            let lamp = json!({"KHR_lights_punctual": {"light": 0}});
            self.gltf.place(json!({"translation": [x - 2.0, 2.5, z - 2.0], "extensions": lamp}));
        }
    }

    /// Each has a material of its own too.
    fn distinct_meshes(&mut self, count: usize) {
        for _ in 0..count {
            let (mesh, at) = (self.mesh(&sphere(2, 4, 0.0)), self.ahead());
            self.place(mesh, at, Vec3::splat(0.05));
        }
    }

    /// Panels that each have an image of their own.
    fn pictures(&mut self, count: usize, side: usize) {
        for index in 0..count {
            let [low, high, ..] = index.to_le_bytes();
            let image = png(side as u32, &vec![[low, high, 128, 255]; side * side]);
            let surface = json!({"baseColorTexture": {"index": self.gltf.texture(&image)}});
            let node = self.gltf.show_material(json!({"pbrMetallicRoughness": surface}));
            self.gltf.json["nodes"][node]["translation"] = json!(self.ahead().to_array());
            self.gltf.json["nodes"][node]["scale"] = json!([0.2, 0.2, 0.2]);
        }
    }

    fn blended(&mut self, count: usize) {
        self.crowd(count, 0);
        for material in self.gltf.json["materials"].as_array_mut().into_iter().flatten() {
            material["alphaMode"] = "BLEND".into();
            material["pbrMetallicRoughness"]["baseColorFactor"][3] = 0.5.into();
        }
    }

    /// Each has a skin of its own, with a chain of 20 joints that all bend.
    fn figures(&mut self, count: usize) {
        const JOINTS: usize = 20;
        let body = sphere(JOINTS as u32, 8, 0.0).transformed(Mat4::from_scale(Vec3::splat(0.2)));
        let mesh = self.mesh(&body);
        let joint_of = |at: &Vec3| [((at.y + 0.2) / 0.401 * JOINTS as f32) as u8, 0, 0, 0];
        let joints = self.gltf.vectors(&Vec::from_iter(body.positions.iter().map(joint_of)));
        let weights = self.gltf.floats(&vec![[1.0, 0.0, 0.0, 0.0]; body.positions.len()]);
        let attributes = &mut self.gltf.json["meshes"][mesh]["primitives"][0]["attributes"];
        (attributes["JOINTS_0"], attributes["WEIGHTS_0"]) = (joints.into(), weights.into());

        let mut channels = Vec::new();
        for _ in 0..count {
            let mut chain = vec![self.gltf.push("nodes", json!({}))];
            while chain.len() < JOINTS {
                chain.push(self.gltf.push("nodes", json!({"children": [chain.last()]})));
            }
            let bend = |node| json!({"sampler": 0, "target": {"node": node, "path": "rotation"}});
            channels.extend(chain.iter().map(bend));
            let at = self.ahead().to_array();
            self.gltf.place(json!({"translation": at, "children": [chain.last()]}));
            let skin = self.gltf.push("skins", json!({"joints": chain}));
            self.gltf.place(json!({"mesh": mesh, "skin": skin}));
        }
        let sampler = json!({
            "input": self.gltf.scalars(&[0.0_f32, 5.0]),
            "output": self.gltf.floats(&[[0., 0., 0., 1.], [0.0, 0.0, 0.06, 0.998]]),
        });
        self.gltf.push("animations", json!({"samplers": [sampler], "channels": channels}));
    }
}
