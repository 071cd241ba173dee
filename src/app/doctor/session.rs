//! Draws to the headset for a few seconds, and reports what the session was like.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use ash::vk::Format;
use serde::Serialize;

use super::advice;
use super::finding::Finding;
use crate::app::{
    App, Backend, EnvironmentSource, Error, LightingMode, Settings, Statistics, Step,
};
use crate::headset::OpenXrHandles;
use crate::mirror::MirrorMode;
use crate::text::sanitize;

/// How long frames are drawn for, and the longest that the first of them may take to come.
const DURATION: Duration = Duration::from_secs(3);
const TIMEOUT: Duration = Duration::from_secs(20);

/// The part of a [`Diagnosis`](crate::Diagnosis) that comes from drawing to the headset.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SessionReport {
    /// The swapchain formats that the runtime offers, in its order, and the one that is used.
    pub formats: Finding,
    /// The reference spaces that the runtime offers.
    pub spaces: Finding,
    /// The interaction profile that is in use for each hand.
    pub controllers: Finding,
    /// The frame rate, the missed frames, and the CPU and GPU time of an empty scene.
    pub timing: Finding,
}

#[derive(Default)]
struct Observed {
    formats: Option<Finding>,
    spaces: Option<Finding>,
    profiles: [Option<String>; 2],
    /// Each frame's predicted display time, in seconds.
    display_times: Vec<f64>,
}

impl SessionReport {
    pub(super) fn all(finding: &Finding) -> Self {
        let [formats, spaces, controllers, timing] = [(); 4].map(|()| finding.clone());
        Self { formats, spaces, controllers, timing }
    }

    pub(super) fn rows(&self) -> [(&'static str, &Finding); 4] {
        let Self { formats, spaces, controllers, timing } = self;
        [("formats", formats), ("spaces", spaces), ("hands", controllers), ("timing", timing)]
    }

    pub(super) fn run(refresh_hz: f64) -> Self {
        Self::try_run(refresh_hz)
            .unwrap_or_else(|error| Self::all(&Finding::bad(error, &advice::VIEWS)))
    }

    fn try_run(refresh_hz: f64) -> Result<Self, Error> {
        let mut app = App::new(Settings {
            backend: Backend::OpenXr,
            wait: TIMEOUT.as_secs_f64(),
            mirror: MirrorMode::Off,
            background: Some([0x30; 3]),
            environment: EnvironmentSource::None,
            lighting: LightingMode::Direct,
            shadows: false,
            ..Settings::default()
        })?;
        let observed = Rc::new(RefCell::new(Observed::default()));
        let shared = Rc::clone(&observed);
        let start = move |handles: &OpenXrHandles<'_>| {
            shared.borrow_mut().note_session(handles);
            let shared = Rc::clone(&shared);
            Ok(move |handles: &OpenXrHandles<'_>| {
                shared.borrow_mut().note_frame(handles);
                Ok(())
            })
        };
        // SAFETY: the hooks only make queries, and keep no OpenXR object.
        unsafe { app.extend_openxr(&[], start) };

        let (mut deadline, mut has_drawn) = (Instant::now() + TIMEOUT, false);
        while Instant::now() < deadline {
            match app.step(|_| Ok(()))? {
                Step::Ended => break,
                Step::Shown if !has_drawn => {
                    (deadline, has_drawn) = (Instant::now() + DURATION, true)
                }
                _ => {}
            }
        }
        let Observed { formats, spaces, profiles, display_times } = observed.take();
        let (Some(mut formats), Some(spaces)) = (formats, spaces) else {
            return Ok(Self::all(&Finding::bad("the runtime wanted no frames", &advice::VIEWS)));
        };
        formats.detail.extend(app.headset_info().map(|info| format!("\nusing {:?}", info.format)));
        let timing = describe_timing(&display_times, refresh_hz, &app.statistics());
        Ok(Self { formats, spaces, controllers: describe_controllers(profiles), timing })
    }
}

impl Observed {
    fn note_session(&mut self, OpenXrHandles { session, .. }: &OpenXrHandles<'_>) {
        fn list<T>(items: openxr::Result<Vec<T>>, name: fn(T) -> String) -> Finding {
            match items {
                Ok(items) => Finding::good(Vec::from_iter(items.into_iter().map(name)).join(", ")),
                Err(code) => Finding::bad(format!("the runtime gave {code:?}"), &advice::BLOCKED),
            }
        }
        let format_name = |raw| format!("{:?}", Format::from_raw(raw as i32));
        self.formats = Some(list(session.enumerate_swapchain_formats(), format_name));
        self.spaces = Some(list(session.enumerate_reference_spaces(), |it| format!("{it:?}")));
    }

    fn note_frame(&mut self, handles: &OpenXrHandles<'_>) {
        let OpenXrHandles { instance, session, display_time, .. } = handles;
        self.display_times.push(display_time.as_nanos() as f64 / 1e9);
        for (profile, hand) in self.profiles.iter_mut().zip(["/user/hand/left", "/user/hand/right"])
        {
            let path = instance
                .string_to_path(hand)
                .and_then(|it| session.current_interaction_profile(it));
            let path = path.ok().filter(|&path| path != openxr::Path::NULL);
            *profile = path.and_then(|path| instance.path_to_string(path).ok()).or(profile.take());
        }
    }
}

fn describe_controllers(profiles: [Option<String>; 2]) -> Finding {
    if profiles == [None, None] {
        return Finding::bad("the runtime reports no controller", &advice::CONTROLLERS);
    }
    let [left, right] = profiles.map(|profile| sanitize(profile.as_deref().unwrap_or("none")));
    Finding::good(format!("left: {left}\nright: {right}"))
}

fn describe_timing(display_times: &[f64], refresh_hz: f64, statistics: &Statistics) -> Finding {
    let [first, .., last] = display_times else {
        return Finding::bad("too few frames were drawn to time them", &advice::VIEWS);
    };
    let late =
        display_times.windows(2).filter(|pair| (pair[1] - pair[0]) * refresh_hz > 1.5).count();
    let Statistics { cpu_ms: cpu, gpu_ms: gpu, .. } = statistics;
    Finding::good(format!(
        "{} frames in {:.1} s at {refresh_hz} Hz, {late} of them late\n\
         CPU {:.2} ms and GPU {:.2} ms at the median; {:.2} ms and {:.2} ms at the most",
        display_times.len(),
        last - first,
        cpu.p50,
        gpu.p50,
        cpu.max,
        gpu.max
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_that_skips_a_refresh_is_late() {
        let timing = describe_timing(&[7.0, 7.1, 7.3, 7.4, 7.5], 10.0, &Statistics::default());
        assert!(
            timing.detail.starts_with("5 frames in 0.5 s at 10 Hz, 1 of them late"),
            "{timing:?}"
        );
    }
}
