//! Darkens the edge of the view during smooth movement, where motion is felt the most.

use glam::{DVec3, Vec3};

use crate::camera::Pose;
use crate::scene::overlay_nodes;
use crate::scene::{AlphaMode, Material, MeshData, NodeId, Scene, SceneError, Transform};

/// Degrees from straight ahead at which it starts, and at which it is black.
const EDGE: [f32; 2] = [25.0, 45.0];
/// Seconds to come or go.
const FADE: f64 = 0.2;

/// A ball about the head, clear at the front.
#[derive(Default)]
pub(in crate::player) struct Vignette {
    /// From 0 to 1.
    pub strength: f64,
    /// Whether the front is dark too.
    is_closed: bool,
    ball: Vec<NodeId>,
}

impl Vignette {
    /// For a fade to black.
    pub fn closed() -> Self {
        Self { is_closed: true, ..Self::default() }
    }

    pub fn fade(&mut self, moving: bool, seconds: f64) {
        self.strength =
            (self.strength + if moving { seconds } else { -seconds } / FADE).clamp(0.0, 1.0);
    }

    /// `head` is in world space, and `near` is the near plane's distance.
    pub fn show(&mut self, overlay: &mut Scene, head: Pose, near: f64) -> Result<(), SceneError> {
        let shown = self.strength > 0.0;
        if shown {
            if self.ball.is_empty() {
                let mut black = Material::unlit(Vec3::ZERO);
                (black.alpha_mode, black.double_sided) = (AlphaMode::Blend, true);
                self.ball = overlay_nodes::add(
                    overlay,
                    if self.is_closed { MeshData::sphere(1.0, 16) } else { ball() },
                    black,
                    1,
                );
            }
            let material = overlay.node(self.ball[0])?.parts[0].material;
            overlay.material_mut(material)?.base_color.w = self.strength as f32;
        }
        // Large enough to pass the near plane 75° to the side.
        let radius = DVec3::splat((near * 5.0).max(0.25));
        overlay_nodes::place(
            overlay,
            &self.ball,
            shown.then(|| Transform::from(head).with_scale(radius)),
        )
    }
}

fn ball() -> MeshData {
    let mut ball = MeshData::sphere(1.0, 48);
    let darkness = |at: &Vec3| {
        let degrees = at.angle_between(Vec3::NEG_Z).to_degrees();
        Vec3::ONE.extend(((degrees - EDGE[0]) / (EDGE[1] - EDGE[0])).clamp(0.0, 1.0))
    };
    ball.colors = ball.positions.iter().map(darkness).collect();
    ball
}
