//! Tries each thing that a headset needs, and says what to do about those that are missing.
//! Each result is a `finding`, and `advice` has the words for each operating system. `views` measures
//! the eyes, `layers` lists implicit layers, and `session` draws frames for a few seconds.

mod advice;
mod finding;
mod layers;
mod session;
mod views;

use std::fmt;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

use ash::vk;
use serde::Serialize;

use crate::gpu::{Gpu, SystemVulkan};
use crate::headset::{
    HeadsetConfig, HeadsetError, HeadsetGeometry, OpenXrConfig, Runtime, blocked_task, manifest,
};
use crate::text::sanitize;
pub use finding::Finding;
pub use session::SessionReport;

/// How long a runtime may be silent before the user is told, and before it is given up on.
const SLOW_RUNTIME: Duration = Duration::from_secs(5);
const RUNTIME_TIMEOUT: Duration = Duration::from_secs(30);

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
    /// The name and version of that GPU's Vulkan driver.
    pub driver: Finding,
    /// The desktop, for the mirror.
    pub display: Finding,
    /// A line for each implicit OpenXR or Vulkan layer, such as an overlay, with the environment
    /// variable that turns it off. The wording may change.
    pub implicit_layers: Vec<String>,
    /// `None` unless it came from [`run_with_session`](Self::run_with_session).
    pub session: Option<SessionReport>,
    /// The OpenXR extensions that the runtime offers.
    pub extensions: Vec<String>,
    /// The connected headset, for simulating it elsewhere.
    #[serde(skip)]
    pub geometry: Option<HeadsetGeometry>,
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
            driver: Finding::needs("a GPU"),
            implicit_layers: layers::describe_all(),
            session: None,
            extensions: Vec::new(),
            geometry: None,
        };
        match Runtime::find_loader() {
            Ok(()) => found.examine_with_timeout(),
            Err(error) => found.loader = Finding::bad(error, &advice::LOADER),
        }
        if !found.gpu.ok {
            match Gpu::new(&SystemVulkan) {
                Ok(gpu) => found.describe_gpu(&gpu),
                Err(error) => found.gpu = Finding::bad(error, &advice::GPU),
            }
        }
        found
    }

    /// Like [`run`](Self::run), and then draws to the headset for a few seconds to fill in
    /// [`session`](Self::session).
    pub fn run_with_session() -> Self {
        let found = Self::run();
        let session = match &found.geometry {
            Some(geometry) => SessionReport::run(geometry.refresh_hz),
            None => SessionReport::all(&Finding::needs("a headset's views")),
        };
        Self { session: Some(session), ..found }
    }

    /// The runtime is examined on another thread, so that there is a report even if it blocks.
    fn examine_with_timeout(&mut self) {
        let ((progress, updates), mut copy) = (channel(), self.clone());
        let examine = move || {
            copy.examine(&progress);
            drop(progress.send(copy));
        };
        if let Err(error) = std::thread::Builder::new().name("doctor".into()).spawn(examine) {
            self.runtime = Finding::bad(crate::app::Error::Thread(error), &advice::BLOCKED);
        }
        let mut silence = Duration::ZERO;
        while silence < RUNTIME_TIMEOUT {
            match updates.recv_timeout(SLOW_RUNTIME) {
                Ok(update) => (*self, silence) = (update, Duration::ZERO),
                Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => {
                    silence += SLOW_RUNTIME;
                    let (task, left) = (runtime_task(), (RUNTIME_TIMEOUT - silence).as_secs());
                    log::warn!("waiting for the OpenXR runtime to {task}, for up to {left} s more");
                }
            }
        }
        let blocked = format!("the runtime did not {} in {} s", runtime_task(), silence.as_secs());
        let stages = [&mut self.runtime, &mut self.headset, &mut self.views];
        if let Some(stage) = stages.into_iter().find(|stage| !stage.ok) {
            *stage = Finding::bad(blocked, &advice::BLOCKED);
        }
    }

    fn examine(&mut self, progress: &Sender<Self>) {
        let (config, openxr_config) = (HeadsetConfig::default(), OpenXrConfig::default());
        let runtime = match Runtime::start(HeadsetConfig::default(), &openxr_config) {
            Ok(runtime) => runtime,
            Err(error) if self.manifest.ok => {
                return self.runtime = Finding::bad(error, &advice::START_RUNTIME);
            }
            Err(_) => return self.runtime = Finding::needs("a manifest"),
        };
        self.runtime = Finding::good(runtime.name_and_version());
        self.extensions = runtime.extensions();
        drop(progress.send(self.clone()));

        let system = runtime.find_system(config);
        // The session must hold the last reference, so that the instance goes before the device.
        drop(runtime);
        let mut headset = match system.and_then(|system| system.connect(config, &openxr_config)) {
            Ok(headset) => headset,
            Err(error @ HeadsetError::Gpu(_)) => {
                return self.headset = Finding::bad(error, &advice::GPU);
            }
            Err(error) => return self.headset = Finding::bad(error, &advice::HEADSET),
        };
        self.headset = Finding::good(&headset.info().name);
        self.describe_gpu(headset.gpu());
        drop(progress.send(self.clone()));

        self.views = match views::measure(headset.as_mut()) {
            Ok(Some(geometry)) => Finding::good(views::describe(self.geometry.insert(geometry))),
            Ok(None) => Finding::bad("the runtime did not say where the eyes are", &advice::VIEWS),
            Err(error) => Finding::bad(error, &advice::VIEWS),
        };
    }

    fn describe_gpu(&mut self, gpu: &Gpu) {
        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
        let ((instance, _), (_, physical_device, _)) = (gpu.functions(), gpu.handles());
        // SAFETY: the device belongs to this instance, and has Vulkan 1.3.
        unsafe { instance.get_physical_device_properties2(physical_device, &mut properties) };
        let [name, version] = [driver.driver_name_as_c_str(), driver.driver_info_as_c_str()]
            .map(|text| sanitize(&text.unwrap_or_default().to_string_lossy()));
        (self.gpu, self.driver) = (describe(gpu), Finding::good(format!("{name}, {version}")));
    }
}

fn runtime_task() -> &'static str {
    blocked_task(Duration::from_secs(1)).unwrap_or("locate the eyes")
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

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const INDENT: &str = "\n                   ";
        use std::env::consts::{ARCH, OS};
        writeln!(f, "Vergence {} on {OS}, {ARCH}", env!("CARGO_PKG_VERSION"))?;
        let findings = [
            ("loader", &self.loader),
            ("manifest", &self.manifest),
            ("runtime", &self.runtime),
            ("headset", &self.headset),
            ("views", &self.views),
            ("GPU", &self.gpu),
            ("driver", &self.driver),
            ("display", &self.display),
        ];
        for (name, finding) in
            findings.into_iter().chain(self.session.iter().flat_map(SessionReport::rows))
        {
            let verdict = if finding.ok { "ok" } else { "missing" };
            write!(f, "{name:<10}{verdict:<9}{}", finding.detail.replace('\n', INDENT))?;
            finding.advice.iter().try_for_each(|advice| write!(f, "{INDENT}{advice}"))?;
            writeln!(f)?;
        }
        let layers = self.implicit_layers.join(INDENT);
        writeln!(
            f,
            "{:<19}{}",
            "implicit layers",
            if layers.is_empty() { "none" } else { &layers }
        )?;
        if !self.extensions.is_empty() {
            write!(f, "{:<19}{}", "extensions", self.extensions.join(INDENT))?;
        }
        Ok(())
    }
}
