//! Small rooms of matte surfaces, and a way to read the radiance at a point of them.

use std::ops::{Deref, DerefMut};

use vergence::camera::Pose;
use vergence::glam::{DVec3, Vec2, Vec3};
use vergence::scene::{Light, LightKind, Material, Mesh, MeshData, Node, NodeId, Scene, Transform};

use crate::rig::Stage;

const SIDE: u32 = 65;
/// The eyes are so close that their middle pixels see the same point.
const HEADSET: &str = "version = 1\nname = 'Square'\nrefresh-hz = 90\nresolution = [65, 65]\n\
    [left]\nfov = { left = -45, right = 45, up = 45, down = -45 }\nposition = [-0.002, 0, 0]\nyaw = 0";

/// Everything is placed relative to `origin`, which a test may turn and move.
pub struct Studio {
    stage: Stage,
    pub origin: Pose,
    _folder: tempfile::TempDir,
}

pub fn matte(color: Vec3) -> Material {
    let mut material = Material::new(color, 0.0, 1.0);
    material.specular = 0.0;
    material
}

pub fn linear(encoded: [u8; 3]) -> Vec3 {
    Vec3::from(encoded.map(|it| match f32::from(it) / 255.0 {
        low @ ..=0.04045 => low / 12.92,
        high => ((high + 0.055) / 1.055).powf(2.4),
    }))
}

#[track_caller]
pub fn assert_near(seen: f32, expected: f32, share: f32) {
    assert!((seen / expected - 1.0).abs() <= share, "{seen}, and not {expected}");
}

impl Studio {
    /// With `exact` lighting and a black environment, unless the settings say otherwise.
    pub fn new(settings: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let headset = folder.path().join("square.toml");
        std::fs::write(&headset, HEADSET).unwrap();
        let stage = Stage::new(&format!(
            "headset={} resolution={SIDE}x{SIDE} near=0.01 lighting=exact environment=black shadows=on {settings}",
            headset.display()
        ));
        Self { stage, origin: Pose::IDENTITY, _folder: folder }
    }

    fn at(&self, point: [f64; 3]) -> Transform {
        Transform::from(self.origin * Pose { position: point.into(), ..Pose::IDENTITY })
    }

    fn add(&mut self, center: DVec3, shape: MeshData, material: &Material) -> NodeId {
        let place = self.at(center.into());
        self.scene_mut().add_mesh(place, Mesh::new(shape).unwrap(), material.clone())
    }

    pub fn block(&mut self, low: [f64; 3], high: [f64; 3], material: &Material) -> NodeId {
        let (low, high) = (DVec3::from(low), DVec3::from(high));
        self.add(low.midpoint(high), MeshData::cuboid((high - low).as_vec3()), material)
    }

    /// Its six faces have no thickness, and look inwards.
    pub fn room(&mut self, low: [f64; 3], high: [f64; 3], material: &Material) -> NodeId {
        let (low, high) = (DVec3::from(low), DVec3::from(high));
        let mut shape = MeshData::cuboid((high - low).as_vec3());
        shape.indices.reverse();
        shape.normals.iter_mut().for_each(|normal| *normal = -*normal);
        self.add(low.midpoint(high), shape, material)
    }

    /// It faces up.
    pub fn sheet(&mut self, center: [f64; 3], side: f32, material: &Material) -> NodeId {
        self.add(center.into(), MeshData::plane(Vec2::splat(side)), material)
    }

    pub fn lamp(&mut self, at: [f64; 3], candela: f32) -> NodeId {
        let mut node = Node::new(self.at(at));
        node.light = Some(Light::new(LightKind::Point, candela));
        self.scene_mut().add(node)
    }

    pub fn look(&mut self, from: [f64; 3], at: [f64; 3]) {
        let ahead = (DVec3::from(at) - DVec3::from(from)).normalize();
        let head =
            Pose::from_yaw_pitch_roll(from.into(), (-ahead.x).atan2(-ahead.z), ahead.y.asin(), 0.0);
        let head = self.origin * head;
        self.stage.test.set_head(head).unwrap();
    }

    /// The radiance of a point, in each eye.
    pub fn radiances(&mut self, from: [f64; 3], at: [f64; 3]) -> [Vec3; 2] {
        self.look(from, at);
        self.eyes().map(|eye| linear(eye.get_pixel(SIDE / 2, SIDE / 2).0))
    }

    pub fn radiance(&mut self, from: [f64; 3], at: [f64; 3]) -> Vec3 {
        self.radiances(from, at)[0]
    }

    /// The radiance in the middle of the view, with the light that was baked before this edit.
    pub fn radiance_before_next_bake(&mut self, mut edit: impl FnMut(&mut Scene)) -> Vec3 {
        // While this keeps moving, a picture waits only for the bake that starts in its first frame.
        let mover = self.block([0.0, -2.0, 0.0], [0.01, -1.99, 0.01], &matte(Vec3::ZERO));
        let nudge =
            |scene: &mut Scene| scene.node_mut(mover).unwrap().transform.translation.x += 1e-4;
        for _ in 0..5 {
            nudge(self.scene_mut());
            self.show();
        }
        let mut is_first = true;
        let shot = self.stage.test.capture_with(|frame| {
            nudge(frame.scene);
            (!std::mem::take(&mut is_first)).then(|| edit(frame.scene));
            Ok(())
        });
        linear(shot.unwrap().pixels()[(SIDE / 2 * 2 * SIDE + SIDE / 2) as usize])
    }

    /// The least and the greatest value of any channel, looking all round from a point.
    pub fn range_around(&mut self, from: [f64; 3]) -> (u8, u8) {
        let directions =
            [[1., 0., 0.], [-1., 0., 0.], [0., 0., 1.], [0., 0., -1.], [0., 9., 1.], [0., -9., 1.]];
        let values = Vec::from_iter(directions.into_iter().flat_map(|direction| {
            self.look(from, (DVec3::from(from) + DVec3::from(direction)).into());
            self.eyes().into_iter().flat_map(|eye| eye.into_raw())
        }));
        (*values.iter().min().unwrap(), *values.iter().max().unwrap())
    }
}

impl Deref for Studio {
    type Target = Stage;

    fn deref(&self) -> &Stage {
        &self.stage
    }
}

impl DerefMut for Studio {
    fn deref_mut(&mut self) -> &mut Stage {
        &mut self.stage
    }
}
