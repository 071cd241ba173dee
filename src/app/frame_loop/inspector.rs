//! Tells the mirror about each frame, and its panel about the setup.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::connection::Connection;
use crate::app::{Optimization, Settings};
use crate::camera::{Pose, Ray};
use crate::headset::{FrameTiming, HeadsetGeometry};
use crate::input::Input;
use crate::mirror::{FrameCost, FrameInfo, Mirror, PanelInfo};
use crate::player::Player;
use crate::scene::Scene;
use crate::text::sanitize;

/// A ray through a skinned mesh poses all of it, so the same one is not cast in every frame.
const RAY_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct Inspector {
    /// The session's state when the window was last told of the setup; empty to tell it again.
    pub sent_state: &'static str,
    last_display: Option<f64>,
    object: Option<(Ray, Instant, Option<Arc<str>>)>,
}

impl Inspector {
    /// `adjustable` says whether the headset's geometry is ours to change.
    pub fn describe(
        &mut self,
        mirror: &Mirror,
        connection: &Connection,
        settings: &Settings,
        adjustable: bool,
    ) {
        let (runtime, state) = connection.headset.runtime_status();
        if !mirror.shows_panel() || std::mem::replace(&mut self.sent_state, state) == state {
            return;
        }
        let headsets = if adjustable { HeadsetGeometry::built_in() } else { Vec::new() };
        mirror.set_panel_info(PanelInfo {
            runtime: runtime.into(),
            state,
            gpu: connection.headset.gpu().capabilities.name.clone(),
            headsets: headsets.into_iter().map(|headset| headset.name).collect(),
            switches: Optimization::ALL
                .iter()
                .map(|&it| (it.to_string(), settings.uses(it)))
                .collect(),
        });
    }

    /// After a frame has ended.
    pub fn report(
        &mut self,
        mirror: &Mirror,
        connection: &mut Connection,
        (scene, player): (&mut Scene, &Player),
        input: &Input,
        timing: FrameTiming,
    ) {
        let FrameTiming { display_time, period, .. } = timing;
        let before = self.last_display.replace(display_time);
        let Some(drawn) = connection.drawn else { return };
        if mirror.shows_panel() {
            let gpu = connection.headset.gpu();
            mirror.note_submitted(FrameCost {
                submission: gpu.recording() - 1,
                cpu_ms: connection.cpu_time.as_secs_f64() * 1e3,
                gpu_ms: None,
                budget_ms: period * 1e3,
                missed: before.is_some_and(|before| display_time - before > 1.5 * period),
                memory_bytes: gpu.memory_in_use(),
            });
        }
        let eyes = player.world_eyes(&drawn.eyes);
        let insets = connection.views.shown;
        let in_world = |pose: Pose| player.origin * pose;
        connection.mirror_capture.annotate(&eyes, |ray| FrameInfo {
            display_time,
            head: in_world(Input::new(drawn.eyes).head),
            eyes,
            hands: input.hands.each_ref().map(|hand| hand.as_ref().map(|hand| in_world(hand.aim))),
            near: drawn.near,
            insets,
            object: self.object_on(ray, scene),
        });
    }

    fn object_on(&mut self, ray: Option<Ray>, scene: &mut Scene) -> Option<Arc<str>> {
        self.object.take_if(|(last, cast, _)| ray != Some(*last) || cast.elapsed() >= RAY_INTERVAL);
        let ray = ray?;
        if scene.build_ray_index() {
            return Some("not known yet".into());
        }
        let (.., name) = self.object.get_or_insert_with(|| {
            let name = scene.cast_ray(ray).map(|hit| scene.nearest_name(hit.node));
            (ray, Instant::now(), name.map(|name| sanitize(name.unwrap_or("with no name")).into()))
        });
        name.clone()
    }
}
