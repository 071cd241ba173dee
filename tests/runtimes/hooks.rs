//! A program's own layers, events and Vulkan commands, on a runtime.

use std::cell::RefCell;
use std::rc::Rc;

use vergence::{OpenXrHandles, VulkanPass, openxr as xr};
use vergence_layer::Quirks;

use crate::case::monado;
use crate::subprocess::{app, case, draw, layer_folder, this_test};

#[test]
fn a_program_hears_the_runtimes_events_and_adds_as_many_layers_as_it_takes() {
    if layer_folder().is_none() {
        let quirks = Quirks { max_layers: Some(2), captures: false, ..monado() };
        let outcome = case(&this_test(), quirks).run().succeeded();
        let types = &outcome.calls.layers().pop().unwrap()["types"];
        return assert_eq!(
            *types,
            serde_json::json!(["COMPOSITION_LAYER_PROJECTION", "COMPOSITION_LAYER_QUAD"])
        );
    }
    let (mut app, states) = (app(""), Rc::new(RefCell::new(Vec::new())));
    let heard = Rc::clone(&states);
    let start = move |handles: &OpenXrHandles<'_>| {
        let info = xr::SwapchainCreateInfo {
            create_flags: xr::SwapchainCreateFlags::STATIC_IMAGE,
            usage_flags: xr::SwapchainUsageFlags::COLOR_ATTACHMENT,
            format: ash::vk::Format::R8G8B8A8_SRGB.as_raw() as u32,
            sample_count: 1,
            width: 8,
            height: 8,
            face_count: 1,
            array_size: 1,
            mip_count: 1,
        };
        let (mut swapchain, heard) =
            (handles.session.create_swapchain(&info).unwrap(), Rc::clone(&heard));
        swapchain.enumerate_images().and_then(|_| swapchain.acquire_image()).unwrap();
        swapchain
            .wait_image(xr::Duration::INFINITE)
            .and_then(|()| swapchain.release_image())
            .unwrap();
        Ok(move |handles: &OpenXrHandles<'_>| {
            heard.borrow_mut().extend(handles.events.iter().filter_map(|it| match it.get()? {
                xr::Event::SessionStateChanged(change) => Some(change.state()),
                _ => None,
            }));
            let whole = xr::Rect2Di {
                offset: Default::default(),
                extent: xr::Extent2Di { width: 8, height: 8 },
            };
            let image = xr::SwapchainSubImage::new().swapchain(&swapchain).image_rect(whole);
            let quad = xr::CompositionLayerQuad::new()
                .space(handles.space)
                .sub_image(image)
                .pose(xr::Posef::IDENTITY)
                .into_raw();
            // SAFETY: this closure owns the swapchain.
            assert_eq!([quad; 2].map(|it| unsafe { handles.add_layer(it) }), [true, false]);
            Ok(())
        })
    };
    // SAFETY: only the returned closure keeps anything.
    unsafe { app.extend_openxr(&[], start) };
    (0..3).for_each(|_| draw(&mut app, |_| ()));
    use xr::SessionState as State;
    assert!(
        states.borrow().ends_with(&[
            State::READY,
            State::SYNCHRONIZED,
            State::VISIBLE,
            State::FOCUSED
        ]),
        "{states:?}"
    );
}

#[test]
fn the_hook_before_the_pass_runs_once_outside_it_and_custom_draws_run_in_each_view() {
    let (mut stage, calls) =
        (crate::rig::Stage::new("foveation=fixed"), Rc::new(RefCell::new(Vec::new())));
    let (before, within) = (Rc::clone(&calls), Rc::clone(&calls));
    stage.extend_vulkan(move |_| {
        let calls = Rc::clone(&within);
        Ok(move |pass: &VulkanPass| {
            calls.borrow_mut().push(if pass.is_inset { "inset" } else { "whole" });
            Ok(())
        })
    });
    stage.extend_vulkan_before_pass(move |handles| {
        let (calls, device) = (Rc::clone(&before), handles.device.clone());
        Ok(move |pass: &VulkanPass| {
            use ash::vk::{DependencyFlags, PipelineStageFlags as Stage};
            // SAFETY: the buffer is recording. Within a pass, validation would refuse this.
            unsafe {
                device.cmd_pipeline_barrier(
                    pass.commands,
                    Stage::TRANSFER,
                    Stage::COMPUTE_SHADER,
                    DependencyFlags::empty(),
                    &[],
                    &[],
                    &[],
                )
            };
            calls.borrow_mut().push("before");
            Ok(())
        })
    });
    stage.show();
    calls.take();
    stage.show();
    assert_eq!(calls.take(), ["before", "whole", "inset"]);
}
