//! Commands that cost nothing on lavapipe, and much on a GPU.

use vergence_layer::Quirks;

use crate::case::{Case, PLAIN, monado};
use crate::rig::{Vergence, Xvfb};

#[test]
fn the_mirrors_copy_is_submitted_only_after_the_runtime_has_its_frame() {
    let (xvfb, quirks) = (Xvfb::start(320, 240), Quirks { records_commands: true, ..monado() });
    let mut live = Case::new(quirks, "--mirror anaglyph").displayed_on(&xvfb).start();
    let copy_after_the_frame = ["xrEndFrame", "vkCmdCopyBuffer", "vkQueueSubmit2"];
    live.wait_for_more(3, |calls| {
        let names = calls
            .iter()
            .map(|it| &*it.call)
            .filter(|it| it.starts_with("xr") || copy_after_the_frame.contains(it));
        Vec::from_iter(names).windows(3).filter(|it| *it == copy_after_the_frame).count()
    });
    live.interrupt().vergence.succeeded();
}

#[test]
fn under_dynamic_resolution_each_clear_still_covers_its_whole_image() {
    let flags = PLAIN.replace("--disable dynamic-resolution", "");
    let quirks = Quirks { records_commands: true, period: Some(100), ..monado() };
    let outcome = Case::of(Vergence::new(&format!("{flags} --frames 20")), quirks).run();
    let passes = outcome.calls.details("vkCmdBeginRendering");
    let (partial, whole): (Vec<_>, Vec<_>) = passes.into_iter().partition(|it| it["width"] != 64);
    assert!(!partial.is_empty() && partial.iter().all(|it| it["clears"] == false), "{partial:?}");
    assert!(whole.iter().filter(|it| it["clears"] == true).count() >= 20 + partial.len());
}
