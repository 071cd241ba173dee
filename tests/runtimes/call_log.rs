use std::collections::{BTreeMap, HashSet};
use std::ops::Deref;
use std::path::Path;

use serde_json::Value;
use vergence_layer::{CALL_LOG, Record};

/// The calls that have returned, in that order.
pub struct CallLog(Vec<Record>);

impl Deref for CallLog {
    type Target = [Record];

    fn deref(&self) -> &[Record] {
        &self.0
    }
}

impl CallLog {
    pub fn read(folder: &Path) -> Self {
        let text = std::fs::read_to_string(folder.join(CALL_LOG)).unwrap_or_default();
        let whole_lines = text.split_inclusive('\n').filter(|line| line.ends_with('\n'));
        Self(whole_lines.map(|line| serde_json::from_str(line).unwrap()).collect())
    }

    pub fn count(&self, call: &str) -> usize {
        self.iter().filter(|record| record.call == call).count()
    }

    /// Of the calls of this name that succeeded.
    pub fn details(&self, call: &str) -> Vec<&Value> {
        self.iter().filter(|it| it.call == call && it.code >= 0).map(|it| &it.detail).collect()
    }

    /// Each projection layer that was submitted.
    pub fn layers(&self) -> Vec<&Value> {
        self.details("xrEndFrame").into_iter().filter(|layer| !layer.is_null()).collect()
    }

    pub fn empty_frames(&self) -> usize {
        self.details("xrEndFrame").len() - self.layers().len()
    }

    /// The session states that the product was told of.
    pub fn states(&self) -> Vec<&str> {
        self.details("xrPollEvent").iter().filter_map(|event| event["state"].as_str()).collect()
    }

    /// Each object was destroyed, and before whatever it depends on.
    #[track_caller]
    pub fn assert_clean_teardown(&self) {
        let (mut alive, mut swapchain_views) = (BTreeMap::<String, i32>::new(), HashSet::new());
        let mut gpu_is_busy = false;
        for Record { call, code, detail, .. } in self.iter() {
            if let Some(kind) = kind_made_by(call).filter(|_| *code >= 0) {
                *alive.entry(kind).or_default() += 1;
            }
            if let Some(kind) = kind_destroyed_by(call) {
                for dependent in dependents(&kind) {
                    assert_eq!(alive.get(*dependent).unwrap_or(&0), &0, "{dependent} at {call}");
                }
                *alive.entry(kind).or_default() -= 1;
            }
            match call.as_str() {
                "vkCreateImageView" if detail["of_swapchain"] == true => {
                    swapchain_views.insert(detail["view"].as_u64());
                }
                "vkDestroyImageView" => drop(swapchain_views.remove(&detail["view"].as_u64())),
                "vkQueueSubmit2" => gpu_is_busy = true,
                "vkDeviceWaitIdle" => gpu_is_busy = false,
                "xrDestroySwapchain" => assert!(!gpu_is_busy, "the GPU may be using the swapchain"),
                "xrDestroySession" => assert!(swapchain_views.is_empty(), "views outlived images"),
                _ => {}
            }
        }
        alive.retain(|_, count| *count != 0);
        assert!(alive.is_empty(), "leaked: {alive:?}");
    }
}

fn kind_made_by(call: &str) -> Option<String> {
    match call {
        // The Vulkan calls within them are counted.
        "xrCreateVulkanInstanceKHR" | "xrCreateVulkanDeviceKHR" => None,
        "xrCreateReferenceSpace" | "xrCreateActionSpace" => Some("xrSpace".into()),
        "vkAllocateMemory" => Some("vkMemory".into()),
        _ => call.contains("Create").then(|| call.replace("Create", "")),
    }
}

fn kind_destroyed_by(call: &str) -> Option<String> {
    let verb = ["Destroy", "Free"].into_iter().find(|verb| call.contains(verb))?;
    Some(call.replace(verb, ""))
}

fn dependents(kind: &str) -> &'static [&'static str] {
    match kind {
        "xrSession" => &["xrSwapchain", "xrSpace", "xrHandTrackerEXT"],
        "xrInstance" => &["xrSession", "xrActionSet", "xrAction"],
        "vkDevice" => &["xrSession", "vkImageView", "vkMemory"],
        "vkInstance" => &["vkDevice"],
        _ => &[],
    }
}
