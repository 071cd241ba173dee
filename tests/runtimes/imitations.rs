//! One whole run for each runtime, with all of its known habits at once.

use ash::vk::Format;
use openxr::sys::Result as Code;
use vergence_layer::{Event, Fault, Habits, Tracking};

use crate::case::{Case, Live, formats, monado};
use crate::journal::Journal;
use crate::world::{self, AHEAD};

/// It starts before tracking does.
fn start(habits: Habits) -> Live {
    let habits = Habits { tracking: Tracking::Invalid, refuses_multisampling: true, ..habits };
    let mut live = Case::new(habits, "--msaa 4").start();
    live.wait_for_more(2, Journal::empty_frames);
    live.change(|habits| habits.tracking = Tracking::Tracked);
    live.wait_for_pictures();
    live
}

fn without_local_floor() -> Habits {
    let hidden_spaces = vec![openxr::ReferenceSpaceType::LOCAL_FLOOR.into_raw()];
    Habits { hidden_extensions: vec!["XR_EXT_local_floor".into()], hidden_spaces, ..monado() }
}

/// What VDXR and PimaxXR make of each depth range must be a number.
fn assert_depth_is_finite(journal: &Journal) {
    for layer in journal.pictures() {
        let ranges: [[f32; 4]; 2] = serde_json::from_value(layer["depths"].clone()).unwrap();
        assert!(ranges.iter().all(|[.., near, far]| (near * far / (near - far)).is_finite()));
    }
}

/// Its validation errors are left to case 27, so that the product's own would be seen here.
#[test]
fn steamvr() {
    let live = start(Habits {
        refuses_openxr_1_1: true,
        stays_ready_until_a_frame: true,
        formats: formats(&[Format::B8G8R8A8_SRGB, Format::D24_UNORM_S8_UINT, Format::D32_SFLOAT]),
        eyes: Some(world::eyes_of("valve-index")),
        depth_index_offset: 2,
        hangs_in: Some("xrDestroyInstance".into()),
        ..monado()
    });
    let outcome = live.interrupt().said("did not shut down in time");
    outcome.picture().assert_shows(&[AHEAD]);
    assert_eq!(outcome.journal.count("xrCreateSession"), 1);
    outcome.vergence.succeeded();
}

#[test]
fn meta_link() {
    let vulkan_versions = Some([[1, 0], [1, 0]]);
    let mut live =
        start(Habits { vulkan_versions, times_taken_off: 3, varies_angles: true, ..monado() });
    live.wait_for_sessions(4);
    live.change(|habits| habits.events = vec![Event::Recentred([0.0; 3]); 2]);
    live.wait_for_pictures();
    live.interrupt().drew(&[AHEAD]);
}

#[test]
fn vdxr() {
    let unplugged = Fault::new("xrGetSystem", Code::ERROR_FORM_FACTOR_UNAVAILABLE.into_raw());
    let mut live = start(Habits { faults: vec![unplugged], ..monado() });
    live.change(|habits| habits.should_render = vec![false]);
    live.wait_for_more(10, Journal::empty_frames);
    live.change(|habits| habits.should_render.clear());
    live.wait_for_pictures();
    assert_depth_is_finite(&live.interrupt().drew(&[AHEAD]).journal);
}

#[test]
fn varjo() {
    start(Habits { lists_quad_views_first: true, ..without_local_floor() })
        .interrupt()
        .drew(&[AHEAD]);
}

#[test]
fn pimax() {
    let eyes = Some(world::eyes_of("pimax-8kx-large"));
    let live = start(Habits { eyes, sizes: Some([[100, 64]; 2]), ..without_local_floor() });
    let journal = live.interrupt().drew(&[AHEAD]).journal;
    assert_depth_is_finite(&journal);
    assert_eq!(journal.details("xrCreateVulkanDeviceKHR")[0]["has_enabled_features"], true);
}
