//! A GPU debugger, or a validation message, can name whatever Vergence made.

use std::collections::BTreeSet;

use vergence_layer::Quirks;

use crate::case::{Case, monado};
use crate::gltf_builder::samples;
use crate::rig::Vergence;

#[test]
fn every_object_on_the_vulkan_device_has_a_label() {
    let command = Vergence::new("scene.glb --backend openxr --mirror off --frames 3");
    let quirks = Quirks { records_labels: true, captures: false, ..monado() };
    let outcome = Case::of(command, quirks).showing(samples::textured()).run();
    outcome.vergence.succeeded();

    let (mut calls, mut unlabelled) = (BTreeSet::new(), Vec::new());
    for record in outcome.calls.iter() {
        let detail = &record.detail;
        if let Some(object) = detail["made"].as_u64() {
            calls.insert(&*record.call);
            unlabelled.push((object, &record.call));
        } else if detail["label"].as_str().is_some_and(|label| !label.is_empty()) {
            // A handle is used again once its object has gone, so a label is for the latest alone.
            let latest = unlabelled.iter().rposition(|(object, _)| detail["labelled"] == *object);
            latest.map(|index| unlabelled.remove(index));
        }
    }
    assert!(unlabelled.is_empty(), "{unlabelled:x?}");
    for kind in ["Buffer", "Image", "ImageView", "Sampler", "GraphicsPipelines", "Memory", "Sets"] {
        assert!(calls.iter().any(|call| call.ends_with(kind)), "no {kind} among {calls:?}");
    }
}
