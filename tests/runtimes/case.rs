//! One run of the command, on a Monado of its own that has been given quirks.

use std::fs;
use std::path::Path;

use ash::vk::Format;
use serde_json::json;
use tempfile::TempDir;
use vergence_layer::{FOLDER_VARIABLE, LIBRARY, QUIRKS, Quirks};

use crate::call_log::CallLog;
use crate::gltf_builder::Gltf;
use crate::rig::{Compositor, Driver, Finished, Monado, Running, Vergence, Xvfb};
use crate::world::{self, Panel, SubmittedImage};

const OPENXR_LAYER: &str = "XR_APILAYER_VERGENCE_test";
const VULKAN_LAYER: &str = "VK_LAYER_VERGENCE_test";
const SYSTEM_LAYERS: &str = "/usr/share/openxr/1/api_layers/explicit.d";

/// Small exact images, on black.
pub const PLAIN: &str = "--backend openxr --mirror off --placement world --background 000000 \
                         --environment none --shadows off --tonemap none --msaa 1 \
                         --disable dynamic-resolution scene.glb";

/// Monado, with a head that holds still and images that are small and are kept.
pub fn monado() -> Quirks {
    let sizes = Some([[64, 64]; 2]);
    Quirks { eyes: Some(world::STILL_EYES), sizes, captures: true, ..Quirks::default() }
}

pub fn formats(formats: &[Format]) -> Option<Vec<i32>> {
    Some(formats.iter().map(|format| format.as_raw()).collect())
}

pub struct Case {
    vergence: Vergence,
    layer: Layer,
    validated: bool,
}

/// The test's side of the layer.
struct Layer {
    quirks: Quirks,
    folder: TempDir,
}

pub struct Live {
    pub vergence: Running,
    pub monado: Option<Monado>,
    layer: Layer,
}

pub struct Outcome {
    pub vergence: Finished,
    pub calls: CallLog,
    layer: Layer,
}

impl Case {
    /// It shows [`world::AHEAD`], under both validation layers.
    pub fn new(quirks: Quirks, arguments: &str) -> Self {
        Self::of(Vergence::new(&format!("{PLAIN} {arguments}")), quirks)
    }

    /// Another program that uses the library.
    pub fn of(program: Vergence, quirks: Quirks) -> Self {
        let case = Self { vergence: program, layer: Layer::install(quirks), validated: true };
        case.showing(world::scene(&[world::AHEAD]))
    }

    pub fn showing(self, scene: Gltf) -> Self {
        Self { vergence: self.vergence.with_file("scene.glb", scene.glb()), ..self }
    }

    pub fn displayed_on(self, xvfb: &Xvfb) -> Self {
        Self { vergence: self.vergence.displayed_on(xvfb), ..self }
    }

    /// For runs by the hundred.
    pub fn unvalidated(self) -> Self {
        let vergence = self.vergence.env("RUST_LOG", "error,vergence=info");
        Self { vergence, validated: false, ..self }
    }

    pub fn start_on(self, monado: &Monado) -> Live {
        // From the product down: OpenXR's validation must see the quirks, and Vulkan's no faults.
        let [openxr, vulkan] = match self.validated {
            true => [
                format!("XR_APILAYER_LUNARG_core_validation:{OPENXR_LAYER}"),
                format!("{VULKAN_LAYER}:VK_LAYER_KHRONOS_validation"),
            ],
            false => [OPENXR_LAYER, VULKAN_LAYER].map(String::from),
        };
        let folder = self.layer.folder();
        let vergence = (self.vergence.on(monado).env(FOLDER_VARIABLE, folder))
            .env("XR_RUNTIME_JSON", folder.join("runtime.json"))
            .env("XR_API_LAYER_PATH", format!("{}/openxr:{SYSTEM_LAYERS}", folder.display()))
            .env("XR_ENABLE_API_LAYERS", openxr)
            .env("VK_ADD_LAYER_PATH", folder.join("vulkan"))
            .env("VK_INSTANCE_LAYERS", vulkan)
            .start();
        Live { vergence, monado: None, layer: self.layer }
    }

    pub fn start(self) -> Live {
        let monado = Monado::start(Compositor::Null, Driver::Simulated);
        let live = self.start_on(&monado);
        Live { monado: Some(monado), ..live }
    }

    pub fn run(self) -> Outcome {
        self.start().finish()
    }
}

/// Draws three frames of [`world::AHEAD`].
pub fn run(quirks: Quirks) -> Outcome {
    Case::new(quirks, "--frames 3").run()
}

pub fn save(quirks: &Quirks, folder: &Path) {
    fs::write(folder.join("draft"), serde_json::to_vec(quirks).unwrap()).unwrap();
    fs::rename(folder.join("draft"), folder.join(QUIRKS)).unwrap();
}

impl Layer {
    fn install(quirks: Quirks) -> Self {
        let layer = Self { quirks, folder: TempDir::new().unwrap() };
        let folder = layer.folder.path();
        // Cargo builds it beside the test, as a dependency.
        let built = std::env::current_exe().unwrap().with_file_name("libvergence_layer.so");
        assert!(built.exists(), "{} is missing", built.display());
        let library = folder.join(LIBRARY);
        fs::hard_link(&built, &library).or_else(|_| fs::copy(&built, &library).map(drop)).unwrap();

        let manifest = |name: &str, kind: &str, mut entry: serde_json::Value| {
            entry["library_path"] = json!(library);
            let path = folder.join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, json!({"file_format_version": "1.0.0", kind: entry}).to_string())
                .unwrap();
        };
        manifest("runtime.json", "runtime", json!({}));
        let mut entry = json!({"implementation_version": "1", "description": "For tests"});
        (entry["name"], entry["api_version"]) = (json!(OPENXR_LAYER), json!("1.0"));
        manifest("openxr/layer.json", "api_layer", entry.clone());
        (entry["name"], entry["api_version"]) = (json!(VULKAN_LAYER), json!("1.3.0"));
        entry["type"] = json!("GLOBAL");
        entry["functions"] = json!({
            "vkGetInstanceProcAddr": "vergence_layer_instance_function",
            "vkGetDeviceProcAddr": "vergence_layer_device_function",
        });
        manifest("vulkan/layer.json", "layer", entry);
        layer.save();
        layer
    }

    fn save(&self) {
        save(&self.quirks, self.folder());
    }

    fn folder(&self) -> &Path {
        self.folder.path()
    }
}

impl Live {
    pub fn change(&mut self, edit: impl FnOnce(&mut Quirks)) {
        edit(&mut self.layer.quirks);
        self.layer.save();
    }

    pub fn calls(&self) -> CallLog {
        CallLog::read(self.layer.folder())
    }

    /// Until `count` gives `more` more than it does now.
    pub fn wait_for_more(&mut self, more: usize, count: impl Fn(&CallLog) -> usize) {
        let (goal, folder) = (count(&self.calls()) + more, self.layer.folder());
        self.vergence
            .wait_for("more calls", |_| (count(&CallLog::read(folder)) >= goal).then_some(()));
    }

    /// Until the scene has loaded, and the latest image was begun after this call.
    pub fn wait_for_frames(&mut self) {
        let folder = self.layer.folder();
        self.vergence.wait_for("a picture of the scene", |_| {
            let calls = CallLog::read(folder);
            let drawn = !calls.layers().is_empty();
            (drawn
                && (!self.layer.quirks.captures
                    || SubmittedImage::read(folder, &calls).is_of_panels()))
            .then_some(())
        });
        self.wait_for_more(3, |calls| calls.layers().len());
    }

    /// Until this many have begun, and the last has drawn.
    pub fn wait_for_sessions(&mut self, sessions: usize) {
        let folder = self.layer.folder();
        let begun = || CallLog::read(folder).details("xrBeginSession").len();
        self.vergence.wait_for("a new session", |_| (begun() >= sessions).then_some(()));
        self.wait_for_more(2, |calls| calls.layers().len());
        self.wait_for_frames();
    }

    pub fn image(&self) -> SubmittedImage {
        SubmittedImage::read(self.layer.folder(), &self.calls())
    }

    pub fn finish(self) -> Outcome {
        let vergence = self.vergence.finish();
        Outcome { vergence, calls: CallLog::read(self.layer.folder()), layer: self.layer }
    }

    /// Ctrl-C.
    pub fn interrupt(self) -> Outcome {
        crate::rig::signal(self.vergence.pid(), "INT");
        self.finish()
    }
}

impl Outcome {
    /// The last that the runtime was given.
    pub fn image(&self) -> SubmittedImage {
        SubmittedImage::read(self.layer.folder(), &self.calls)
    }

    pub fn insets(&self) -> SubmittedImage {
        SubmittedImage::read_pair(self.layer.folder(), &self.calls, true)
    }

    /// It ended well, and left nothing behind.
    #[track_caller]
    pub fn succeeded(self) -> Self {
        let outcome = Self { vergence: self.vergence.succeeded(), ..self };
        outcome.calls.assert_clean_teardown();
        outcome
    }

    /// It succeeded in one session, and its last image is right.
    #[track_caller]
    pub fn drew(self, panels: &[Panel]) -> Self {
        let outcome = self.succeeded();
        assert_eq!(outcome.calls.count("xrCreateSession"), 1, "{}", outcome.vergence.stderr);
        outcome.image().assert_shows(panels);
        outcome
    }

    /// The machine could not do it, the error says each of `words`, and nothing is left behind.
    #[track_caller]
    pub fn failed(self, words: &[&str]) -> Self {
        let outcome = Self { vergence: self.vergence.failed(1, words), ..self };
        outcome.calls.assert_clean_teardown();
        outcome
    }

    #[track_caller]
    pub fn logged(self, text: &str) -> Self {
        assert!(self.vergence.stderr.contains(text), "{text:?} in: {}", self.vergence.stderr);
        self
    }
}
