//! Makes sure that the validation layers are watching, and that they have nothing to say.

use std::sync::{Mutex, Once};

/// `scripts/test` sets these too, for the tests that use the library in their own process.
pub const VULKAN: [(&str, &str); 2] = [
    ("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation"),
    ("VK_KHRONOS_VALIDATION_VALIDATE_SYNC", "true"),
];
/// Only where there is a runtime: the layer changes the error that a missing one gives.
pub const OPENXR: [(&str, &str); 2] = [
    ("XR_ENABLE_API_LAYERS", "XR_APILAYER_LUNARG_core_validation"),
    ("XR_CORE_VALIDATION_EXPORT_TYPE", "text"),
];

/// Given all that a program printed and logged. Vulkan's loader skips a layer that is
/// missing, so each device must list it; OpenXR's refuses to start.
#[track_caller]
pub fn assert_silent(output: &str) {
    let is_message = |line: &&str| {
        let marks = ["Vulkan validation:", "VUID-", "SYNC-HAZARD", "VALID_ERROR", "VALID_WARNING"];
        // OpenXR's layer says hello and goodbye at its debug level.
        marks.iter().any(|mark| line.contains(mark)) && !line.contains("[VALID_DEBUG|")
    };
    let messages: Vec<_> = output.lines().filter(is_message).take(5).collect();
    assert!(messages.is_empty(), "a validation layer reported:\n{}", messages.join("\n"));
    for device in output.lines().filter(|line| line.contains("Vulkan device:")) {
        assert!(
            device.contains("Validation"),
            "no validation layer; run the tests with scripts/test"
        );
    }
}

static LOG: Mutex<String> = Mutex::new(String::new());

struct CapturingLogger;

impl log::Log for CapturingLogger {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.level() <= log::Level::Warn || metadata.target() == "vergence::gpu::device"
    }

    fn log(&self, record: &log::Record<'_>) {
        if record.target().starts_with("vergence::app::menu") {
            eprintln!("{}", record.args());
        }
        if self.enabled(record.metadata()) {
            LOG.lock().unwrap().push_str(&format!("{}\n", record.args()));
        }
    }

    fn flush(&self) {}
}

/// For a test that renders in its own process. Make it before the app, so that it is dropped after.
pub struct Validated;

impl Validated {
    pub fn start() -> Self {
        static LOGGER: Once = Once::new();
        LOGGER.call_once(|| {
            log::set_logger(&CapturingLogger).unwrap();
            log::set_max_level(log::LevelFilter::Debug);
        });
        Self
    }
}

impl Drop for Validated {
    fn drop(&mut self) {
        let log = LOG.lock().unwrap().clone();
        if !std::thread::panicking() {
            assert!(log.contains("Vulkan device:"), "nothing was rendered");
            assert_silent(&log);
        }
    }
}
