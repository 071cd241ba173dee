//! Moves the viewer while the view is dark, since a sudden jump is unpleasant.

use super::models::Models;
use crate::camera::Pose;
use crate::glam::DVec3;
use crate::scene::NodeId;
use crate::{Error, Frame};

const FADE_SECONDS: f64 = 0.15;

/// In the space of a root's file. The models are at true scale on arrival.
#[derive(Clone, Copy)]
pub struct Destination {
    pub root: Option<NodeId>,
    pub position: DVec3,
    /// With one, the position is the head's, and without, the feet's.
    pub forward: Option<DVec3>,
}

#[derive(Default)]
pub struct Travel {
    pub destination: Option<Destination>,
    darkness: f64,
}

impl Travel {
    pub fn update(&mut self, frame: &mut Frame<'_>, models: &Models) -> Result<(), Error> {
        let step = if self.destination.is_some() { frame.delta } else { -frame.delta };
        self.darkness = (self.darkness + step / FADE_SECONDS).clamp(0.0, 1.0);
        frame.fade = self.darkness;
        let Some(Destination { root, position, forward }) =
            self.destination.take_if(|_| self.darkness == 1.0)
        else {
            return Ok(());
        };
        models.restore_true_scale(frame.scene)?;
        let world_from_file = models.world_from_file(frame.scene, root)?;
        let position = world_from_file.transform_point3(position);
        match forward.map(|it| world_from_file.transform_vector3(it)) {
            Some(DVec3 { x, y, z }) => frame.look_from(Pose::from_yaw_pitch_roll(
                position,
                (-x).atan2(-z),
                y.atan2(x.hypot(z)),
                0.0,
            )),
            None => frame.player.teleport(position, frame.input.head),
        }
        Ok(())
    }
}
