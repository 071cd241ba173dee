//! One whole run for each runtime, with all of its known quirks at once.

use ash::vk::Format;
use openxr::sys::Result as Code;
use vergence_layer::{Event, Fault, Quirks, Tracking};

use crate::call_log::CallLog;
use crate::case::{Case, Live, formats, monado};
use crate::world::{self, AHEAD};

/// It starts before tracking does.
fn start(quirks: Quirks) -> Live {
    let quirks = Quirks { tracking: Tracking::Invalid, refuses_multisampling: true, ..quirks };
    let mut live = Case::new(quirks, "--msaa 4").start();
    live.wait_for_more(2, CallLog::empty_frames);
    live.change(|quirks| quirks.tracking = Tracking::Tracked);
    live.wait_for_frames();
    live
}

fn without_local_floor() -> Quirks {
    let hidden_spaces = vec![openxr::ReferenceSpaceType::LOCAL_FLOOR.into_raw()];
    Quirks { hidden_extensions: vec!["XR_EXT_local_floor".into()], hidden_spaces, ..monado() }
}

/// What VDXR and PimaxXR make of each depth range must be a number.
fn assert_depth_is_finite(calls: &CallLog) {
    for layer in calls.layers() {
        let ranges: [[f32; 4]; 2] = serde_json::from_value(layer["depths"].clone()).unwrap();
        assert!(ranges.iter().all(|[.., near, far]| (near * far / (near - far)).is_finite()));
    }
}

/// Its validation errors are left to case 27, so that the product's own would be seen here.
#[test]
fn steamvr() {
    let live = start(Quirks {
        refuses_openxr_1_1: true,
        stays_ready_until_a_frame: true,
        formats: formats(&[Format::B8G8R8A8_SRGB, Format::D24_UNORM_S8_UINT, Format::D32_SFLOAT]),
        eyes: Some(world::eyes_of("valve-index")),
        depth_index_offset: 2,
        hangs_in: Some("xrDestroyInstance".into()),
        ..monado()
    });
    let outcome = live.interrupt().logged("did not shut down in time");
    outcome.image().assert_shows(&[AHEAD]);
    assert_eq!(outcome.calls.count("xrCreateSession"), 1);
    outcome.vergence.succeeded();
}

#[test]
fn meta_link() {
    let vulkan_versions = Some([[1, 0], [1, 0]]);
    let mut live =
        start(Quirks { vulkan_versions, times_taken_off: 3, varies_angles: true, ..monado() });
    live.wait_for_sessions(4);
    live.change(|quirks| quirks.events = vec![Event::Recentered([0.0; 3]); 2]);
    live.wait_for_frames();
    live.interrupt().drew(&[AHEAD]);
}

#[test]
fn vdxr() {
    let unplugged = Fault::new("xrGetSystem", Code::ERROR_FORM_FACTOR_UNAVAILABLE.into_raw());
    let mut live = start(Quirks { faults: vec![unplugged], ..monado() });
    live.change(|quirks| quirks.should_render = vec![false]);
    live.wait_for_more(10, CallLog::empty_frames);
    live.change(|quirks| quirks.should_render.clear());
    live.wait_for_frames();
    assert_depth_is_finite(&live.interrupt().drew(&[AHEAD]).calls);
}

#[test]
fn varjo() {
    start(Quirks { lists_quad_views_first: true, ..without_local_floor() })
        .interrupt()
        .drew(&[AHEAD]);
}

#[test]
fn pimax() {
    let eyes = Some(world::eyes_of("pimax-8kx-large"));
    let live = start(Quirks { eyes, sizes: Some([[100, 64]; 2]), ..without_local_floor() });
    let calls = live.interrupt().drew(&[AHEAD]).calls;
    assert_depth_is_finite(&calls);
    assert_eq!(calls.details("xrCreateVulkanDeviceKHR")[0]["has_enabled_features"], true);
}
