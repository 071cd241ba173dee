//! Tries each thing that a headset needs, and says what to do about those that are missing.
//! `manifest` finds the active runtime as the loader does, and `advice` has the words for each system.

mod advice;
mod manifest;

use std::fmt;
use std::time::{Duration, Instant};

use serde::Serialize;

use crate::gpu::{Gpu, SystemVulkan};
use crate::headset::{
    Headset, HeadsetConfig, HeadsetError, HeadsetGeometry, OpenXrConfig, Runtime, WaitResult,
};
use crate::input::Input;
use advice::Advice;

/// How long a session may take to give its first views.
const TIMEOUT: Duration = Duration::from_secs(10);

/// What this machine has for showing a scene. It prints as a report, and serialises as one.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
#[doc(alias = "doctor", alias = "system info")]
pub struct Diagnosis {
    /// The OpenXR loader library.
    pub loader: Finding,
    /// The active runtime's manifest, and what chose it.
    pub manifest: Finding,
    /// The runtime itself.
    pub runtime: Finding,
    /// The headset.
    pub headset: Finding,
    /// Its eyes' size, angles, distance and cant.
    pub views: Finding,
    /// The GPU that the runtime chose or, with no headset, that the simulated one would use.
    pub gpu: Finding,
    /// The desktop, for the mirror.
    pub display: Finding,
    /// The OpenXR extensions that the runtime offers.
    pub extensions: Vec<String>,
    /// The connected headset, for simulating it elsewhere.
    #[serde(skip)]
    pub geometry: Option<HeadsetGeometry>,
}

/// One line of a [`Diagnosis`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// Whether it is there and works.
    pub ok: bool,
    /// What was found, or why nothing was. It is for people, and its wording may change.
    pub detail: String,
    /// What to do on this operating system, unless it works or waits on an earlier finding.
    pub advice: Option<String>,
}

impl Finding {
    fn good(detail: impl Into<String>) -> Self {
        Self { ok: true, detail: detail.into(), advice: None }
    }

    fn bad(detail: impl fmt::Display, advice: &Advice) -> Self {
        // An error's first sentence is its cause; the advice here is fitted to the system.
        let detail = detail.to_string();
        let cause = detail.split_once(". ").map_or(detail.as_str(), |(cause, _)| cause);
        Self { ok: false, detail: cause.into(), advice: Some(advice.for_this_os().into()) }
    }

    fn needs(what: &str) -> Self {
        Self { ok: false, detail: format!("not tried, for want of {what}"), advice: None }
    }
}

impl Diagnosis {
    /// Looks at the machine. Where there is a headset, it runs a session briefly to locate the
    /// eyes, which can start the runtime and take some seconds.
    pub fn run() -> Self {
        let mut found = Self {
            loader: Finding::good(if cfg!(windows) { "linked in" } else { "found" }),
            manifest: manifest(),
            runtime: Finding::needs("a loader"),
            headset: Finding::needs("a runtime"),
            views: Finding::needs("a headset"),
            gpu: Finding::needs("a headset"),
            display: match crate::mirror::find_display() {
                Ok(name) => Finding::good(name),
                Err(why) => Finding::bad(why, &advice::DISPLAY),
            },
            extensions: Vec::new(),
            geometry: None,
        };
        match Runtime::find_loader().map(|()| Runtime::start(&OpenXrConfig::default())) {
            Err(error) => found.loader = Finding::bad(error, &advice::LOADER),
            Ok(Err(error)) if found.manifest.ok => {
                found.runtime = Finding::bad(error, &advice::START_RUNTIME);
            }
            Ok(Err(_)) => found.runtime = Finding::needs("a manifest"),
            Ok(Ok(runtime)) => found.examine(runtime),
        }
        if !found.gpu.ok {
            found.gpu = Gpu::new(&SystemVulkan)
                .map_or_else(|error| Finding::bad(error, &advice::GPU), |gpu| describe(&gpu));
        }
        found
    }

    fn examine(&mut self, runtime: Runtime) {
        self.runtime = Finding::good(runtime.name_and_version());
        self.extensions = runtime.extensions();
        let config = HeadsetConfig::default();
        let mut headset =
            match Runtime::connect(&mut Some(runtime), config, &OpenXrConfig::default()) {
                Ok(headset) => headset,
                Err(error) => {
                    let is_gpu = matches!(error, HeadsetError::Gpu(_));
                    self.headset =
                        Finding::bad(error, if is_gpu { &advice::GPU } else { &advice::HEADSET });
                    return;
                }
            };
        self.headset = Finding::good(&headset.info().name);
        self.gpu = describe(headset.gpu());
        self.views = match measure(headset.as_mut()) {
            Ok(Some(geometry)) => Finding::good(views(self.geometry.insert(geometry))),
            Ok(None) => Finding::bad("the runtime did not say where the eyes are", &advice::VIEWS),
            Err(error) => Finding::bad(error, &advice::VIEWS),
        };
    }
}

fn manifest() -> Finding {
    let mut found = match manifest::active() {
        Some((path, chooser)) if path.is_file() => {
            Finding::good(format!("{}, chosen by {chooser}", path.display()))
        }
        Some((path, chooser)) => Finding {
            detail: format!("{chooser} names {}, which is not a file", path.display()),
            ..Finding::bad("", &advice::CHOOSE_RUNTIME)
        },
        None => Finding::bad("no runtime is the active one", &advice::CHOOSE_RUNTIME),
    };
    found.detail.extend(manifest::ignored_override().map(|note| format!("\n{note}")));
    found
}

fn describe(gpu: &Gpu) -> Finding {
    use ash::vk::{PhysicalDeviceType, api_version_major, api_version_minor};
    let (capabilities, version) = (&gpu.capabilities, gpu.capabilities.properties.api_version);
    let software = capabilities.properties.device_type == PhysicalDeviceType::CPU;
    Finding::good(format!(
        "{}, Vulkan {}.{}, {} MiB{}",
        capabilities.name,
        api_version_major(version),
        api_version_minor(version),
        capabilities.memory_bytes >> 20,
        if software { "; it draws on the CPU, which is too slow to wear" } else { "" }
    ))
}

/// Runs empty frames until the eyes are known.
fn measure(headset: &mut dyn Headset) -> Result<Option<HeadsetGeometry>, HeadsetError> {
    let start = Instant::now();
    while start.elapsed() < TIMEOUT {
        let timing = match headset.wait()? {
            WaitResult::Frame(timing) => timing,
            WaitResult::Idle => continue,
            WaitResult::Exit => break,
        };
        let eyes = headset.locate()?;
        headset.begin()?;
        headset.end(None)?;
        if let Some(input) = eyes.map(Input::new) {
            let (name, size) = (headset.info().name.clone(), headset.info().size);
            return Ok(Some(HeadsetGeometry::measured(name, timing.period, size, &input)));
        }
    }
    Ok(None)
}

fn views(geometry: &HeadsetGeometry) -> String {
    let [width, height] = geometry.resolution;
    let [left, right] = geometry.eyes.map(|eye| {
        let [left, right, up, down] = eye.fov.angles().map(f64::to_degrees);
        format!("left {left:.1}°, right {right:.1}°, up {up:.1}°, down {down:.1}°")
    });
    format!(
        "{width}x{height} an eye at {} Hz, {:.1} mm apart, canted {:.1}°\n\
         left eye: {left}\nright eye: {right}",
        geometry.refresh_hz,
        geometry.ipd() * 1e3,
        (geometry.cant().to_degrees() * 10.0).round() / 10.0 + 0.0
    )
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const INDENT: &str = "\n                   ";
        for (name, finding) in [
            ("loader", &self.loader),
            ("manifest", &self.manifest),
            ("runtime", &self.runtime),
            ("headset", &self.headset),
            ("views", &self.views),
            ("GPU", &self.gpu),
            ("display", &self.display),
        ] {
            let verdict = if finding.ok { "ok" } else { "missing" };
            write!(f, "{name:<10}{verdict:<9}{}", finding.detail.replace('\n', INDENT))?;
            finding.advice.iter().try_for_each(|advice| write!(f, "{INDENT}{advice}"))?;
            writeln!(f)?;
        }
        if !self.extensions.is_empty() {
            write!(f, "{:<19}{}", "extensions", self.extensions.join(INDENT))?;
        }
        Ok(())
    }
}
