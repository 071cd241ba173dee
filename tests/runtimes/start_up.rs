use ash::vk::StructureType;
use openxr::ReferenceSpaceType as Space;
use openxr::sys::Result as Code;
use serde_json::json;
use vergence_layer::{Fault, Quirks};

use crate::case::{Case, Outcome, monado, run};
use crate::world::AHEAD;

#[test]
fn case_01_openxr_1_0_and_one_extension_are_enough() {
    let asked = run(monado()).calls.details("xrCreateInstance")[0]["extensions"].clone();
    let mut hidden_extensions: Vec<String> = serde_json::from_value(asked).unwrap();
    hidden_extensions.retain(|name| name != "XR_KHR_vulkan_enable2");
    let outcome = run(Quirks { refuses_openxr_1_1: true, hidden_extensions, ..monado() });
    assert!(outcome.drew(&[AHEAD]).image().depths.is_none());
}

#[test]
fn case_02_only_the_minimum_vulkan_version_binds() {
    run(Quirks { vulkan_versions: Some([[1, 0], [1, 0]]), ..monado() }).drew(&[AHEAD]);
    run(Quirks { vulkan_versions: Some([[1, 4], [1, 4]]), ..monado() })
        .failed(&["needs Vulkan 1.4"]);
}

#[test]
fn case_03_a_runtime_without_vulkan_is_explained() {
    run(Quirks { hidden_extensions: vec!["XR_KHR_vulkan_enable2".into()], ..monado() })
        .failed(&["no Vulkan support", "Make SteamVR the active runtime"]);
}

#[test]
fn case_04_the_runtime_can_add_to_the_device_features() {
    let outcome = run(monado()).drew(&[AHEAD]);
    let device = outcome.calls.details("xrCreateVulkanDeviceKHR")[0];
    assert_eq!(device["has_enabled_features"], true);
    let vulkan_1_2 = json!(StructureType::PHYSICAL_DEVICE_VULKAN_1_2_FEATURES.as_raw());
    assert!(!device["chain"].as_array().unwrap().contains(&vulkan_1_2));
}

#[test]
fn case_05_the_runtimes_gpu_is_used_and_needs_no_display() {
    let outcome = Case::new(monado(), "--mirror both --frames 3").run();
    let calls = outcome.drew(&[AHEAD]).logged("no mirror window: there is no display").calls;
    assert_eq!(calls.count("xrGetVulkanGraphicsDevice2KHR"), 1);
    assert_eq!(calls.count("vkCreateDevice"), 1);
}

#[test]
fn case_06_an_unplugged_headset_is_waited_for_or_simulated() {
    let unplugged = Fault::new("xrGetSystem", Code::ERROR_FORM_FACTOR_UNAVAILABLE.into_raw());
    let quirks = Quirks { faults: vec![unplugged.times(4)], ..monado() };
    let waited = run(quirks.clone()).drew(&[AHEAD]).logged("waiting for the headset");
    assert_eq!(waited.calls.count("xrCreateInstance"), 1, "each one may launch SteamVR");

    let arguments = "--backend auto --resolution 64x64 --frames 1 --stats stats.json";
    let simulated = Case::new(quirks, arguments).run().succeeded().logged("has no headset");
    assert_eq!(simulated.vergence.stats()["backend"], "simulated");
}

#[test]
fn case_07_stereo_is_chosen_though_quad_views_come_first() {
    run(Quirks { lists_quad_views_first: true, ..monado() }).drew(&[AHEAD]);
}

#[test]
fn case_08_the_floor_comes_from_the_best_space_on_offer() {
    let spaces = [Space::LOCAL_FLOOR, Space::STAGE, Space::LOCAL].map(Space::into_raw);
    for (best, height) in [0.0, 0.0, -1.6_f32].into_iter().enumerate() {
        let outcome =
            run(Quirks { hidden_spaces: spaces[..best].into(), ..monado() }).drew(&[AHEAD]);
        let space = outcome.calls.details("xrCreateReferenceSpace")[0];
        assert_eq!(*space, json!({"kind": spaces[best], "height": height}));
    }
}

#[test]
fn case_08_local_floor_is_not_used_without_its_extension() {
    let outcome = run(Quirks { hidden_extensions: vec!["XR_EXT_local_floor".into()], ..monado() });
    assert_eq!(outcome.drew(&[AHEAD]).calls.layers()[0]["space"], Space::STAGE.into_raw());
}

#[test]
fn case_09_a_rejected_profile_does_not_cost_the_others() {
    let suggested = |outcome: &Outcome| -> Vec<String> {
        let accepted = outcome.calls.details("xrSuggestInteractionProfileBindings");
        accepted.iter().map(|it| it["profile"].as_str().unwrap().into()).collect()
    };
    let all = suggested(&run(monado()));
    let (first, others) = all.split_first().unwrap();
    assert!(!others.is_empty());
    let outcome = run(Quirks { rejected_profile: Some(first.clone()), ..monado() }).drew(&[AHEAD]);
    assert_eq!(suggested(&outcome), others);
    assert_eq!(outcome.logged(first).calls.details("xrAttachSessionActionSets").len(), 1);
}
