use std::rc::Rc;
use std::sync::Arc;

use glam::DVec3;

use crate::camera::{Pose, View};
use crate::gpu::{Gpu, Image};
use crate::headset::{FrameTiming, Headset, HeadsetError, HeadsetInfo, WaitResult};
use crate::input::{Hand, RecordedFrame, Recording};

/// A recording's eyes and hands, with a simulated headset's images and timing. It shows the frame at
/// the playhead, which its owner advances.
pub struct ReplayHeadset {
    inner: Box<dyn Headset>,
    info: HeadsetInfo,
    recording: Rc<Recording>,
    frame: RecordedFrame,
}

impl ReplayHeadset {
    pub fn new(inner: Box<dyn Headset>, recording: Rc<Recording>) -> Self {
        let info = HeadsetInfo { has_gaze: recording.has_gaze, ..inner.info().clone() };
        Self { inner, info, frame: recording.first.clone(), recording }
    }
}

impl Headset for ReplayHeadset {
    fn gpu(&self) -> &Arc<Gpu> {
        self.inner.gpu()
    }

    fn info(&self) -> &HeadsetInfo {
        &self.info
    }

    fn runtime_status(&self) -> (&str, &'static str) {
        ("none", "replaying")
    }

    fn wait(&mut self) -> Result<WaitResult, HeadsetError> {
        let Some(frame) = self.recording.current_frame() else { return Ok(WaitResult::Exit) };
        self.frame = frame;
        Ok(match self.inner.wait()? {
            WaitResult::Frame(timing) => {
                WaitResult::Frame(FrameTiming { period: self.frame.period, ..timing })
            }
            other => other,
        })
    }

    fn locate(&mut self) -> Result<Option<[View; 2]>, HeadsetError> {
        Ok(Some(self.frame.eyes))
    }

    fn gaze(&mut self, _: Pose) -> Result<Option<DVec3>, HeadsetError> {
        Ok(self.frame.gaze)
    }

    fn hands(&mut self) -> Result<[Option<Hand>; 2], HeadsetError> {
        Ok(self.frame.hands.clone())
    }

    fn images(&self) -> (&Image, Option<&Image>) {
        self.inner.images()
    }
}
