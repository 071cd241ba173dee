//! Fails each call that a run makes, in each way that the specification allows.

use std::collections::BTreeMap;
use std::panic::catch_unwind;
use std::sync::Mutex;

use openxr::sys::Result as Code;
use vergence_layer::{Fault, Habits};

use crate::case::{Case, Outcome, monado};
use crate::rig::{Compositor, Driver, Monado};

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
    let clean = run_with(None, &start_monado()).succeeded();
    let mut calls = BTreeMap::<&str, u32>::new();
    for record in clean.journal.iter().filter(|record| record.call.starts_with("xr")) {
        *calls.entry(&record.call).or_default() += 1;
    }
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

fn start_monado() -> Monado {
    Monado::start(Compositor::Null, Driver::Simulated)
}

fn run_with(fault: Option<&Fault>, runtime: &Monado) -> Outcome {
    let habits =
        Habits { faults: fault.into_iter().cloned().collect(), captures: false, ..monado() };
    Case::new(habits, "--frames 2").unvalidated().start_on(runtime).finish()
}

fn assert_handled(fault: &Fault, outcome: Outcome) {
    let (call, code) = (fault.call.as_str(), Code::from_raw(fault.code));
    let said = &outcome.vergence.stderr;
    assert!(outcome.journal.iter().any(|record| record.injected), "{call} was never failed");
    assert!(!said.contains("did not shut down in time"), "{call} {code:?} led to a hang: {said}");
    if outcome.vergence.status == Some(0) {
        assert!(outcome.succeeded().journal.pictures().len() >= 2);
        return;
    }
    let has_instance = !outcome.journal.details("xrCreateInstance").is_empty();
    let has_drawn = outcome.journal.count("xrWaitFrame") > 0;
    assert!(!(has_drawn || has_instance && LOSSES.contains(&code)), "no recovery: {said}");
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
        let mut codes =
            (-60..10).map(Code::from_raw).chain([Code::ERROR_EXTENSION_DEPENDENCY_NOT_ENABLED]);
        codes.find(|code| format!("{code:?}").trim_start_matches("ERROR_") == name).expect(name)
    };
    row.split(' ').map(named).collect()
}
