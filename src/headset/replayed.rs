use std::rc::Rc;
use std::sync::Arc;

use super::{FrameTiming, Headset, HeadsetError, HeadsetInfo, WaitResult};
use crate::camera::View;
use crate::gpu::{Gpu, Image};
use crate::input::{Hand, RecordedFrame, Recording};

/// A recording's eyes and hands, with a simulated headset's pictures and pace. It shows the frame at
/// the playhead, which its owner moves on.
pub struct Replayed {
    screen: Box<dyn Headset>,
    recording: Rc<Recording>,
    moment: RecordedFrame,
}

impl Replayed {
    pub fn new(screen: Box<dyn Headset>, recording: Rc<Recording>) -> Self {
        Self { screen, moment: recording.first.clone(), recording }
    }
}

impl Headset for Replayed {
    fn gpu(&self) -> &Arc<Gpu> {
        self.screen.gpu()
    }

    fn info(&self) -> &HeadsetInfo {
        self.screen.info()
    }

    fn runtime_status(&self) -> (&str, &'static str) {
        ("none", "replaying")
    }

    fn wait(&mut self) -> Result<WaitResult, HeadsetError> {
        let Some(moment) = self.recording.moment() else { return Ok(WaitResult::Exit) };
        self.moment = moment;
        Ok(match self.screen.wait()? {
            WaitResult::Frame(timing) => {
                WaitResult::Frame(FrameTiming { period: self.moment.period, ..timing })
            }
            other => other,
        })
    }

    fn locate(&mut self) -> Result<Option<[View; 2]>, HeadsetError> {
        Ok(Some(self.moment.eyes))
    }

    fn hands(&mut self) -> Result<[Option<Hand>; 2], HeadsetError> {
        Ok(self.moment.hands.clone())
    }

    fn images(&self) -> (&Image, Option<&Image>) {
        self.screen.images()
    }
}
