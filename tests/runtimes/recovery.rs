//! Coming back from a lost runtime, headset or GPU.

use std::time::Instant;

use ash::vk;
use openxr::SessionState as State;
use openxr::sys::Result as Code;
use vergence_layer::{Event, Fault, Quirks};

use crate::case::{Case, PLAIN, monado, run};
use crate::rig::{Compositor, Driver, Footprint, Monado, Vergence, Xvfb};
use crate::world::{self, AHEAD, Panel};

fn device_lost_in(call: &str) -> Fault {
    Fault::new(call, vk::Result::ERROR_DEVICE_LOST.as_raw())
}

#[test]
fn the_window_stays_and_says_what_it_is_waiting_for() {
    let xvfb = Xvfb::start(640, 480);
    let mut live = Case::new(monado(), "--mirror both").displayed_on(&xvfb).start();
    let window = xvfb.window("Vergence");
    live.wait_for_frames();

    live.change(|quirks| {
        quirks.events.push(Event::State(State::LOSS_PENDING.into_raw()));
        quirks.faults.push(
            Fault::new("xrGetSystem", Code::ERROR_FORM_FACTOR_UNAVAILABLE.into_raw()).always(),
        );
    });
    assert_eq!(xvfb.window("waiting for the headset"), window);
    live.change(|quirks| quirks.faults.clear());
    live.wait_for_sessions(2);

    live.monado.as_mut().unwrap().kill();
    assert_eq!(xvfb.window("waiting for the OpenXR runtime"), window);
    live.monado.as_mut().unwrap().restart();
    live.wait_for_sessions(3);
    assert_eq!(xvfb.window("Simulated HMD"), window);
    live.image().assert_shows(&[AHEAD]);

    live.monado.as_mut().unwrap().kill();
    xvfb.close(xvfb.window("waiting for the OpenXR runtime"));
    live.finish().succeeded();
}

#[test]
fn a_runtime_that_fails_as_it_dies_does_not_use_up_the_retries() {
    let failing = |call| Fault::new(call, Code::ERROR_RUNTIME_FAILURE.into_raw()).always();
    let mut live = Case::new(monado(), "").unvalidated().start();
    live.wait_for_frames();
    for round in 1..=5 {
        live.change(|quirks| {
            quirks.faults = ["xrEndFrame", "xrCreateInstance"].map(failing).into()
        });
        live.wait_for_more(1, |calls| calls.count("xrCreateInstance"));
        live.change(|quirks| quirks.faults.clear());
        live.wait_for_sessions(round + 1);
    }
    live.interrupt().succeeded();
}

#[test]
fn a_runtime_that_hangs_as_it_is_lost_does_not_hang_the_program() {
    let lost = Fault::new("xrEndFrame", Code::ERROR_INSTANCE_LOST.into_raw());
    let quirks =
        Quirks { faults: vec![lost], hangs_in: Some("xrDestroyInstance".into()), ..monado() };
    let xvfb = Xvfb::start(640, 480);
    let live = Case::new(quirks, "--mirror both").displayed_on(&xvfb).start();
    xvfb.window("waiting for the OpenXR runtime");
    live.interrupt().vergence.succeeded();
}

/// With no layer of any kind, so that what is measured is what a user runs.
fn restart_monado(rounds: usize) {
    let (xvfb, mut monado) =
        (Xvfb::start(640, 480), Monado::start(Compositor::Null, Driver::Simulated));
    let mut vergence = Vergence::new(&format!("{PLAIN} --mirror both"))
        .with_file("scene.glb", world::scene(&[Panel { half_side: 20.0, ..AHEAD }]).glb())
        .env("RUST_LOG", "warn")
        .on(&monado)
        .without_env("VK_INSTANCE_LAYERS")
        .without_env("XR_ENABLE_API_LAYERS")
        .displayed_on(&xvfb)
        .start();
    let window = xvfb.window("Vergence");
    // While it waits, the window shows the last image dimmed.
    let is_lit =
        || xvfb.screenshot_of(window).pixels().filter(|it| it[1].abs_diff(188) <= 1).count() > 100;
    vergence.wait_for("a picture", |_| is_lit().then_some(()));
    let mut footprints = Vec::new();
    for round in 1..=rounds {
        monado.kill();
        xvfb.window("waiting for the OpenXR runtime");
        vergence.wait_for("a dimmed picture", |_| (!is_lit()).then_some(()));
        // An attempt to connect opens files briefly.
        let samples = [(); 5].map(|()| {
            std::thread::sleep(std::time::Duration::from_millis(30));
            Footprint::of(vergence.pid())
        });
        footprints.push(samples.into_iter().min_by_key(|it| (it.threads, it.descriptors)).unwrap());
        monado.restart();
        let returned = Instant::now();
        vergence.wait_for("the picture's return", |_| is_lit().then_some(()));
        println!("round {round}: back in {:.2?}; {:?}", returned.elapsed(), footprints[round - 1]);
    }
    // The heap reaches its steady size in the first half. A device that leaked would cost many times the slack.
    footprints[rounds - 1].assert_flat_since(&footprints[rounds / 2 - 1], 4096);
    vergence.interrupt().succeeded();
}

#[test]
fn nothing_piles_up_as_monado_is_killed_and_restarted() {
    restart_monado(6);
}

#[test]
#[ignore = "a measurement: see docs/runtimes.md"]
fn twenty_restarts() {
    restart_monado(20);
}

#[test]
fn a_lost_device_is_rebuilt_though_the_driver_is_slow_to_return() {
    for call in ["vkQueueSubmit2", "vkWaitForFences"] {
        let resetting =
            Fault::new("vkCreateDevice", vk::Result::ERROR_INITIALIZATION_FAILED.as_raw());
        let faults = vec![device_lost_in(call).after(1), resetting.after(1)];
        let outcome = Case::new(Quirks { faults, ..monado() }, "--frames 6").run().succeeded();
        outcome.image().assert_shows(&[AHEAD]);
        assert_eq!(outcome.logged("the Vulkan device was lost").calls.count("xrCreateSession"), 2);
    }
}

#[test]
fn a_device_that_is_always_lost_is_rebuilt_three_times() {
    let outcome =
        run(Quirks { faults: vec![device_lost_in("vkQueueSubmit2").always()], ..monado() });
    let calls = outcome.failed(&["the Vulkan device was lost", "driver"]).calls;
    assert_eq!(calls.count("vkCreateDevice"), 4);
}

#[test]
fn running_out_of_gpu_memory_gives_the_sizes() {
    let full =
        Fault::new("vkAllocateMemory", vk::Result::ERROR_OUT_OF_DEVICE_MEMORY.as_raw()).always();
    let arguments = "--backend simulated --resolution 1024x1024 --frames 1";
    // Two layers of 1024 by 1024 by 4 bytes.
    let words = ["out of GPU memory", "each eye's image needs 8.0 MiB", "0.0 MiB in use of"];
    Case::new(Quirks { faults: vec![full.clone()], ..monado() }, arguments).run().failed(&words);
    run(Quirks { faults: vec![full], ..monado() }).failed(&["out of GPU memory", "in use of"]);

    let full = Fault::new("xrCreateSwapchain", Code::ERROR_OUT_OF_MEMORY.into_raw());
    let quirks = Quirks { faults: vec![full], sizes: Some([[512, 512]; 2]), ..monado() };
    run(quirks).failed(&["out of GPU memory", "colour swapchain needs 2.0 MiB"]);
}
