use std::collections::HashMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::sync::{Arc, LazyLock};

use parking_lot::{Mutex, MutexGuard};

use crate::{CALL_LOG, FOLDER_VARIABLE, Fault, LIBRARY, QUIRKS, Quirks, Record};
use crate::{capture::Device, frames::Session, swapchains::Swapchain};

/// All that the layer remembers. There is one instance, session and device at a time.
pub struct State {
    calls: File,
    calls_seen: HashMap<Fault, u32>,
    pub quirks: Arc<Quirks>,
    pub events_sent: usize,
    pub paths: HashMap<u64, String>,
    /// The type of each reference space.
    pub spaces: HashMap<u64, i32>,
    /// The action of each action space, while the eyes are tracked.
    pub action_spaces: HashMap<u64, u64>,
    /// For each profile that was accepted, each action with the path that is bound to it.
    pub bindings: HashMap<String, Vec<(u64, String)>>,
    pub device: Option<Device>,
    pub session: Session,
    pub swapchains: HashMap<usize, Swapchain>,
}

pub fn file(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os(FOLDER_VARIABLE).expect("the layer's folder")).join(name)
}

/// Never held across a call, which may block, or come back in through Vulkan.
pub fn state() -> MutexGuard<'static, State> {
    static STATE: LazyLock<Mutex<State>> = LazyLock::new(|| {
        // SAFETY: it is loaded already. The loaders unload layers with each instance.
        std::mem::forget(unsafe { libloading::Library::new(file(LIBRARY)) }.expect("the layer"));
        Mutex::new(State {
            calls: File::create(file(CALL_LOG)).expect("a call log"),
            calls_seen: HashMap::new(),
            quirks: Arc::default(),
            events_sent: 0,
            paths: HashMap::new(),
            spaces: HashMap::new(),
            action_spaces: HashMap::new(),
            bindings: HashMap::new(),
            device: None,
            session: Session::default(),
            swapchains: HashMap::new(),
        })
    });
    STATE.lock()
}

impl State {
    /// Quirks change between frames and between attempts to connect, never within one.
    pub fn reread_quirks_before(&mut self, call: &str) {
        match call {
            "xrEnumerateInstanceExtensionProperties" | "xrGetSystem" | "xrPollEvent" => {}
            // A simulated headset makes no OpenXR calls.
            "vkCreateInstance" | "vkQueueSubmit2" if self.device.is_none() => {}
            _ => return,
        }
        self.reread_quirks();
    }

    pub fn reread_quirks(&mut self) {
        let text = fs::read(file(QUIRKS)).expect("the quirks");
        self.quirks = Arc::new(serde_json::from_slice(&text).expect("quirks in JSON"));
    }

    /// Counts a call, and gives the code that it is to fail with.
    pub fn fault_in(&mut self, call: &str) -> Option<i32> {
        let mut code = None;
        for fault in self.quirks.faults.iter().filter(|fault| fault.call == call) {
            let seen = self.calls_seen.entry(fault.clone()).or_default();
            if seen.checked_sub(fault.after).is_some_and(|failed| failed < fault.times) {
                code = Some(fault.code);
            }
            *seen += 1;
        }
        code
    }

    pub fn record(&mut self, record: &Record) {
        let line = serde_json::to_string(record).expect("plain data") + "\n";
        self.calls.write_all(line.as_bytes()).expect("room for the call log");
    }
}
