//! The benchmark's scenes, as plain glTF that any renderer can draw. The viewer stands at the
//! origin and looks along -Z.

#[path = "hard_scenes.rs"]
mod hard;

use std::f32::consts::{PI, TAU};

use fastrand::Rng;
use vergence::glam::Vec3;
use vergence::scene::MeshData;

use crate::gltf_builder::{Gltf, json};
#[allow(unused_imports, reason = "the tests use it")]
pub use hard::ground;

pub const COMPARED: [&str; 5] = ["empty", "crowd-10k", "detail", "city", "move-all-10k"];
/// LÖVR refuses as many draws as these have, or nothing would be learned from it.
pub const UNCOMPARED: [&str; 3] = ["crowd-100k", "move-100-of-1k", "move-100-of-100k"];

pub fn generate(name: &str) -> Option<Gltf> {
    let mut scene = Builder { gltf: Gltf::new(), random: Rng::with_seed(1) };
    match name {
        "empty" => {
            let cube = scene.mesh(&MeshData::cuboid(Vec3::splat(2.0)));
            scene.place(cube, Vec3::new(0.0, 1.6, 10.0), Vec3::ONE);
        }
        "crowd-10k" => scene.crowd(10_000, 0),
        // The cost of drawing the crowd with no lighting.
        "crowd-10k-unlit" => {
            scene.crowd(10_000, 0);
            scene.gltf.push("extensionsUsed", "KHR_materials_unlit".into());
            for material in scene.gltf.json["materials"].as_array_mut()? {
                material["extensions"] = json!({"KHR_materials_unlit": {}});
            }
        }
        "crowd-100k" => scene.crowd(100_000, 0),
        "crowd-1m" => scene.crowd(1_000_000, 0),
        "move-100-of-1k" => scene.crowd(1000, 100),
        "move-100-of-100k" => scene.crowd(100_000, 100),
        "move-all-10k" => scene.crowd(10_000, 10_000),
        "detail" => scene.rocks(),
        "city" => scene.city(),
        _ => scene.hard(name)?,
    }
    Some(scene.gltf)
}

struct Builder {
    gltf: Gltf,
    random: Rng,
}

/// A seamless unit sphere, displaced by bumps of this amplitude.
fn sphere(rings: u32, segments: u32, amplitude: f32) -> MeshData {
    let mut normals = vec![Vec3::Y, Vec3::NEG_Y];
    normals.extend((segments..rings * segments).map(|i| {
        let (down, round) =
            (PI * (i / segments) as f32 / rings as f32, TAU * i as f32 / segments as f32);
        Vec3::new(down.sin() * round.sin(), down.cos(), down.sin() * round.cos())
    }));
    let vertex = |ring, segment| match ring {
        0 => 0,
        _ if ring == rings => 1,
        _ => 2 + (ring - 1) * segments + segment % segments,
    };
    let triangles = (0..rings * segments).flat_map(|i| {
        let [a, b, c, d] = [(0, 0), (1, 0), (1, 1), (0, 1)]
            .map(|(r, s)| vertex(i / segments + r, i % segments + s));
        [[a, b, c], [a, c, d]]
    });
    let indices = triangles.filter(|[a, b, c]| b != c && a != c).flatten().collect();
    let displace = |&normal: &Vec3| {
        normal * (1.0 + amplitude * (normal * 9.0).map(f32::sin).element_product())
    };
    let mut data = MeshData::new(normals.iter().map(displace).collect(), indices);
    data.normals = normals;
    data
}

impl Builder {
    fn between(&mut self, min: f32, max: f32) -> f32 {
        min + (max - min) * self.random.f32()
    }

    fn any_of(&mut self, meshes: &[usize]) -> usize {
        meshes[self.random.usize(..meshes.len())]
    }

    fn mesh(&mut self, data: &MeshData) -> usize {
        let [red, green, blue] = [(); 3].map(|()| self.between(0.1, 0.9));
        let gltf = &mut self.gltf;
        let surface = json!({"baseColorFactor": [red, green, blue, 1], "metallicFactor": 0, "roughnessFactor": 0.6});
        let [positions, normals] =
            [&data.positions, &data.normals].map(|it| gltf.floats::<3>(bytemuck::cast_slice(it)));
        let extent = data.positions.iter().fold(Vec3::ZERO, |extent, at| extent.max(at.abs()));
        gltf.json["accessors"][positions]["min"] = json!((-extent).to_array());
        gltf.json["accessors"][positions]["max"] = json!(extent.to_array());
        let primitive = json!({
            "attributes": {"POSITION": positions, "NORMAL": normals},
            "indices": gltf.scalars(&data.indices),
            "material": gltf.push("materials", json!({"pbrMetallicRoughness": surface})),
        });
        gltf.mesh(primitive)
    }

    fn place(&mut self, mesh: usize, at: Vec3, scale: Vec3) -> usize {
        self.gltf
            .place(json!({"mesh": mesh, "translation": at.to_array(), "scale": scale.to_array()}))
    }

    /// Small balls of 16 kinds all round the viewer, at one density. A clip turns `moving` of them.
    fn crowd(&mut self, count: usize, moving: usize) {
        let kinds: Vec<_> = (0..16)
            .map(|kind| self.mesh(&sphere(3 + 2 * (kind % 4), 6 + 2 * (kind / 4), 0.0)))
            .collect();
        let extent = 30.0 * (count as f32 / 10_000.0).cbrt();
        for _ in 0..count {
            let tries = std::iter::repeat_with(|| {
                Vec3::from_array([(); 3].map(|()| self.between(-extent, extent)))
            });
            let at = { tries }.find(|at| (3.0..extent).contains(&at.length())).unwrap();
            let (kind, size) = (self.any_of(&kinds), self.between(0.1, 0.3));
            self.place(kind, at + Vec3::Y * 1.6, Vec3::splat(size));
        }
        if let Some(spacing) = count.checked_div(moving) {
            let (times, turns) = (
                self.gltf.scalars(&[0.0_f32, 5.0]),
                self.gltf.floats(&[[0., 0., 0., 1.], [0.8, 0., 0., 0.6]]),
            );
            let channel =
                |node| json!({"sampler": 0, "target": {"node": node, "path": "rotation"}});
            let channels: Vec<_> = (0..count).step_by(spacing).map(channel).collect();
            self.gltf.push(
                "animations",
                json!({"samplers": [{"input": times, "output": turns}], "channels": channels}),
            );
        }
    }

    /// 300 rocks of 20,000 triangles, spread evenly over the ground from 3 m to 150 m.
    fn rocks(&mut self) {
        let kinds =
            [0.04, 0.06, 0.08, 0.1].map(|amplitude| self.mesh(&sphere(101, 100, amplitude)));
        for _ in 0..300 {
            let (distance, bearing) =
                (3.0 + 147.0 * self.random.f32().sqrt(), self.between(0.0, TAU));
            let kind = self.any_of(&kinds);
            self.place(
                kind,
                Vec3::new(distance * bearing.cos(), 0.8, distance * bearing.sin()),
                Vec3::splat(0.8),
            );
        }
    }

    /// 900 buildings with 20 props round each, in no useful order, seen from a crossroads.
    fn city(&mut self) {
        let walls = [(); 8].map(|()| self.mesh(&MeshData::cuboid(Vec3::splat(2.0))));
        let props = [(); 8].map(|()| self.mesh(&sphere(10, 16, 0.1)));
        let mut all = vec![(walls[0], Vec3::NEG_Y * 0.5, Vec3::new(460.0, 0.5, 460.0))];
        for block in 0..900 {
            let middle =
                Vec3::new((block % 30) as f32 - 14.5, 0.0, (block / 30) as f32 - 14.5) * 30.0;
            let half_height = self.between(5.0, 25.0);
            all.push((
                self.any_of(&walls),
                middle + Vec3::Y * half_height,
                Vec3::new(11.0, half_height, 11.0),
            ));
            for _ in 0..20 {
                let kerb = Vec3::new(self.between(-11.0, 11.0), 0.5, 12.5)
                    .rotate_y(f32::from(self.random.u8(..4)) * PI / 2.0);
                all.push((self.any_of(&props), middle + kerb, Vec3::splat(0.5)));
            }
        }
        self.random.shuffle(&mut all);
        for (mesh, at, scale) in all {
            self.place(mesh, at, scale);
        }
    }
}
