use std::collections::HashMap;

use ash::vk::Format;
use serde_json::json;
use vergence_layer::Quirks;

use crate::call_log::CallLog;
use crate::case::{Case, formats, monado, run};
use crate::rig::Xvfb;
use crate::world::AHEAD;

const SCREENSHOT: &str = "--frames 3 --screenshot shot.png";

#[test]
fn case_10_half_grey_is_188_in_every_format_and_srgb_is_preferred() {
    let offers = [
        &[Format::R8G8B8A8_UNORM, Format::R16G16B16A16_SFLOAT, Format::B8G8R8A8_SRGB][..],
        &[Format::R16G16B16A16_SFLOAT],
        &[Format::R8G8B8A8_UNORM],
    ];
    for offer in offers {
        let quirks = Quirks { formats: formats(offer), ..monado() };
        let outcome = Case::new(quirks, &format!("{SCREENSHOT} --msaa 4")).run().drew(&[AHEAD]);
        let chosen = &outcome.calls.details("xrCreateSwapchain")[0]["format"];
        assert_eq!(*chosen, offer.last().unwrap().as_raw());
        let middle = outcome.vergence.eyes()[0][(32, 30)];
        assert!(middle.0.iter().all(|channel| channel.abs_diff(188) <= 1), "{middle:?}");
    }
    run(Quirks { formats: formats(&[Format::D32_SFLOAT]), ..monado() }).failed(&["colour format"]);
}

#[test]
fn case_11_without_float_depth_none_is_submitted() {
    for depth in [&[][..], &[Format::D16_UNORM, Format::D24_UNORM_S8_UINT]] {
        let formats = formats(&[&[Format::R8G8B8A8_SRGB], depth].concat());
        let outcome = run(Quirks { formats, ..monado() }).drew(&[AHEAD]);
        assert!(outcome.image().depths.is_none());
        assert_eq!(outcome.calls.count("xrCreateSwapchain"), 1);
    }
}

#[test]
fn case_12_colour_and_depth_each_follow_their_own_index() {
    // Every frame differs, so that an older image would not pass for the last.
    let outcome =
        run(Quirks { depth_index_offset: 1, varies_angles: true, ..monado() }).drew(&[AHEAD]);
    assert!(outcome.image().depths.is_some());
    let acquired = outcome.calls.details("xrAcquireSwapchainImage");
    assert!(acquired.chunks(2).all(|pair| pair[0]["index"] != pair[1]["index"]));
}

#[test]
fn case_13_multisampling_is_resolved_before_the_runtime_sees_it() {
    let quirks = Quirks { refuses_multisampling: true, ..monado() };
    let image = Case::new(quirks, "--frames 3 --msaa 4").run().drew(&[AHEAD]).image();
    assert!(image.shades.iter().any(|shade| (20..170).contains(shade)), "no edge is smooth");
}

#[test]
fn case_14_reading_is_asked_for_and_done_without_if_refused() {
    let granted = Case::new(monado(), SCREENSHOT).run().drew(&[AHEAD]);
    assert_eq!(granted.calls.details("xrCreateSwapchain")[0]["readable"], true);

    let xvfb = Xvfb::start(640, 480);
    let quirks = Quirks { refuses_transfer_source: true, ..monado() };
    let mut live = Case::new(quirks.clone(), "--mirror both").displayed_on(&xvfb).start();
    xvfb.window("Vergence");
    live.wait_for_frames();
    let refused = live.interrupt().drew(&[AHEAD]).logged("no mirror or screenshot");
    assert_eq!(assert_layouts_are_tracked(&refused.calls), 0);
    Case::new(quirks, SCREENSHOT).run().failed(&["does not let its images be read"]);
}

#[test]
fn case_15_both_eyes_get_the_larger_size() {
    let outcome = run(Quirks { sizes: Some([[80, 48], [56, 72]]), ..monado() }).drew(&[AHEAD]);
    assert_eq!(outcome.calls.layers()[0]["size"], json!([80, 72]));
}

#[test]
fn case_16_layouts_are_tracked_and_restored() {
    let xvfb = Xvfb::start(640, 480);
    for arguments in ["--mirror left --msaa 1", "--mirror both --msaa 4"] {
        let mut live = Case::new(monado(), arguments).displayed_on(&xvfb).start();
        live.wait_for_frames();
        live.wait_for_more(2, assert_layouts_are_tracked);
        assert_layouts_are_tracked(&live.interrupt().drew(&[AHEAD]).calls);
    }
}

/// Gives the number of times that one of the runtime's images was readied to be copied from.
fn assert_layouts_are_tracked(calls: &CallLog) -> usize {
    let (mut away_from_attachment, mut reads) = (HashMap::new(), 0);
    for record in calls.iter() {
        let barriers = record.detail.as_array().filter(|_| record.call == "vkCmdPipelineBarrier2");
        for barrier in barriers.into_iter().flatten() {
            let [image, old, new] = ["image", "old", "new"].map(|key| barrier[key].to_string());
            assert_eq!(barrier["layers"], 2);
            match away_from_attachment.remove(&image) {
                Some(layout) => assert_eq!(old, layout),
                None => assert!(old.contains("ATTACHMENT"), "{barrier}"),
            }
            reads += usize::from(new.contains("TRANSFER_SRC"));
            if !new.contains("ATTACHMENT") {
                away_from_attachment.insert(image, new);
            }
        }
        if record.call == "xrReleaseSwapchainImage" {
            assert!(away_from_attachment.is_empty(), "released as {away_from_attachment:?}");
        }
    }
    reads
}

#[test]
fn case_17_the_depth_range_is_finite_and_gives_true_distances() {
    for arguments in ["--frames 3 --near 0.25", "--frames 3 --near 0.25 --msaa 4"] {
        let outcome = Case::new(monado(), arguments).run().drew(&[AHEAD]);
        assert!(outcome.image().depths.is_some());
        for layer in outcome.calls.layers() {
            assert_eq!(layer["depths"], json!([[0.0, 1.0, 1e6, 0.25], [0.0, 1.0, 1e6, 0.25]]));
        }
    }
}

#[test]
fn case_43_the_compositor_can_sample_every_swapchain() {
    let calls = run(Quirks { refuses_transfer_source: true, ..monado() }).drew(&[AHEAD]).calls;
    let attempts: Vec<_> = calls.iter().filter(|it| it.call == "xrCreateSwapchain").collect();
    assert_eq!(attempts.len(), 4, "colour and depth, each with and without TRANSFER_SRC");
    assert!(attempts.iter().all(|it| it.detail["sampled"] == true), "{attempts:?}");
}
