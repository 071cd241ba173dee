//! Fails each call that a run makes, in each way that the specification allows.

use std::collections::BTreeMap;
use std::panic::catch_unwind;
use std::path::Path;
use std::sync::Mutex;

use openxr::sys::Result as Code;
use vergence::{Side, Step};
use vergence_layer::{Fault, Quirks};

use crate::case::{Outcome, monado};
use crate::rig::{Compositor, Controller, Driver, Monado};
use crate::subprocess;

/// A run mostly waits: for frames at 20 Hz, and to try again.
const WORKERS: usize = 6;
const LOSSES: [Code; 3] =
    [Code::SESSION_LOSS_PENDING, Code::ERROR_SESSION_LOST, Code::ERROR_INSTANCE_LOST];

#[test]
fn each_call_can_lose_the_session_or_fail() {
    // One of the losses and one of the other errors, taking turns from call to call.
    fail_each_call(|turn, codes| {
        let (losses, others): (Vec<_>, Vec<_>) = codes.iter().partition(|it| LOSSES.contains(it));
        let pick = |codes: &Vec<Code>| turn.checked_rem(codes.len()).map(|index| codes[index]);
        [losses, others].iter().filter_map(pick).collect()
    });
}

#[test]
#[ignore = "it takes minutes"]
fn each_call_can_give_each_of_its_errors() {
    fail_each_call(|_, codes| codes);
}

fn fail_each_call(choose: impl Fn(usize, Vec<Code>) -> Vec<Code>) {
    if subprocess::layer_folder().is_some() {
        return child_main();
    }
    let test = subprocess::this_test();
    let run_with = |fault: Option<&Fault>, runtime: &Monado| {
        let faults = fault.into_iter().cloned().collect();
        let quirks = Quirks { faults, captures: false, ..monado() };
        subprocess::case(&test, quirks).unvalidated().start_on(runtime).finish()
    };
    let clean = run_with(None, &start_monado()).succeeded();
    let mut calls = BTreeMap::<&str, u32>::new();
    for record in clean.calls.iter().filter(|record| record.call.starts_with("xr")) {
        *calls.entry(&record.call).or_default() += 1;
    }
    assert_none_is_missed(&calls);
    let mut faults = Vec::new();
    for (turn, (&call, &count)) in calls.iter().enumerate() {
        for (index, code) in (0..).zip(choose(turn, allowed_codes(call))) {
            // Many come in pairs: colour and depth, left and right, the count and the list.
            faults.push(Fault::new(call, code.into_raw()).after(index % count.min(2)));
        }
    }
    println!("{} failures of {} calls", faults.len(), calls.len());

    let (queue, mishandled) = (Mutex::new(faults), Mutex::new(Vec::new()));
    let next = || queue.lock().unwrap().pop();
    let work = || {
        let monado = start_monado();
        while let Some(fault) = next() {
            let check = || assert_handled(&fault, run_with(Some(&fault), &monado));
            if catch_unwind(std::panic::AssertUnwindSafe(check)).is_err() {
                let code = Code::from_raw(fault.code);
                mishandled.lock().unwrap().push(format!("{} {code:?}", fault.call));
            }
        }
    };
    std::thread::scope(|scope| (0..WORKERS).for_each(|_| drop(scope.spawn(work))));
    assert_eq!(mishandled.into_inner().unwrap(), [""; 0]);
}

/// With controllers and fingers, for their calls.
fn start_monado() -> Monado {
    let monado = Monado::start(Compositor::Null, Driver::Remote);
    monado
        .remote()
        .set_controllers([Some(Controller { curl: Some(0.5), ..Default::default() }); 2]);
    monado
}

/// Uses all that the library asks of OpenXR, and ends as the command does.
fn child_main() {
    let mut app = subprocess::app("refresh-rate=90");
    let (mut shown, mut has_hands) = (0, false);
    // A runtime that refuses the bindings may never give hands.
    while shown < if has_hands { 2 } else { 8 } {
        let step = app.step(|frame| {
            has_hands = frame.input.hands.iter().all(Option::is_some);
            [Side::Left, Side::Right].into_iter().for_each(|side| frame.vibrate(side, 0.5, 0.01));
            Ok(())
        });
        match step {
            Ok(step) => shown += u32::from(step == Step::Shown),
            Err(error) => {
                drop(app);
                eprintln!("error: {error}");
                std::process::exit(1);
            }
        }
    }
}

/// Each call that the library can name in an error must be one that the program makes.
fn assert_none_is_missed(calls: &BTreeMap<&str, u32>) {
    let mut paths = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("src/headset/openxr")];
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        let source = std::fs::read_to_string(path).unwrap();
        let is_call =
            |text: &&str| text.starts_with("xr") && text.chars().all(char::is_alphanumeric);
        for call in source.split('"').filter(is_call) {
            assert!(calls.contains_key(call), "the program never makes {call}");
        }
    }
}

fn assert_handled(fault: &Fault, outcome: Outcome) {
    let (call, code) = (fault.call.as_str(), Code::from_raw(fault.code));
    let log = &outcome.vergence.stderr;
    assert!(outcome.calls.iter().any(|record| record.injected), "{call} was never failed");
    assert!(!log.contains("did not shut down in time"), "{call} {code:?} led to a hang: {log}");
    if outcome.vergence.status == Some(0) {
        assert!(outcome.succeeded().calls.layers().len() >= 2);
        return;
    }
    let has_instance = !outcome.calls.details("xrCreateInstance").is_empty();
    let has_drawn = outcome.calls.count("xrWaitFrame") > 0;
    assert!(!(has_drawn || has_instance && LOSSES.contains(&code)), "no recovery: {log}");
    match (call, code) {
        ("xrGetSystem", Code::ERROR_FORM_FACTOR_UNSUPPORTED) => {
            outcome.failed(&["does not drive headsets"])
        }
        ("xrCreateSwapchain", Code::ERROR_OUT_OF_MEMORY) => {
            outcome.failed(&["out of GPU memory", "MiB"])
        }
        // The loader keeps the code to itself, and passes on an empty list.
        ("xrEnumerateInstanceExtensionProperties", _) => outcome.failed(&["OpenXR runtime"]),
        _ => outcome.failed(&[call, &format!("{code:?}")]),
    };
}

fn allowed_codes(call: &str) -> Vec<Code> {
    let table = include_str!("result_codes.txt");
    let row = table.lines().find_map(|row| row.strip_prefix(call)?.strip_prefix(' '));
    let row = row.unwrap_or_else(|| panic!("add {call} to result_codes.txt"));
    let named = |name| {
        let mut codes = (-60..10).map(Code::from_raw).chain([
            Code::ERROR_EXTENSION_DEPENDENCY_NOT_ENABLED,
            Code::ERROR_DISPLAY_REFRESH_RATE_UNSUPPORTED_FB,
        ]);
        codes.find(|code| format!("{code:?}").trim_start_matches("ERROR_") == name).expect(name)
    };
    row.split(' ').map(named).collect()
}
