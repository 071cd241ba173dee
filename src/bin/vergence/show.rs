//! Runs the session, and saves what was asked for at its end.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use vergence::{App, Error, Settings, Step};

use crate::arguments::Show;
use crate::failure::Failure;
use crate::output::{Output, check_distinct};
use crate::terminal::Terminal;
use crate::viewer::Viewer;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn show(arguments: &Show, settings: Settings, terminal: &Terminal) -> Result<(), Failure> {
    let outputs = [&arguments.screenshot, &arguments.stats, &arguments.record];
    check_distinct(arguments.files.iter().chain(&arguments.replay), outputs.into_iter().flatten())?;
    let screenshot = arguments.screenshot.as_deref().map(Output::reserve).transpose()?;
    let stats = arguments.stats.as_deref().map(Output::reserve).transpose()?;
    // A second Ctrl-C exits at once, in case the runtime has hung.
    let interrupt = || {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    };
    ctrlc::set_handler(interrupt)
        .unwrap_or_else(|cause| log::warn!("Ctrl-C will not end the session properly: {cause}"));

    let mut app = App::new(settings)?;
    app.enable_menu();
    if screenshot.is_some() {
        app = app.repeatable();
    } else if arguments.frames.is_some() {
        app = app.waiting_for_light();
    }
    let recorded = arguments.replay.as_ref().map(|path| app.replay(path)).transpose()?;
    let frames = arguments.frames.into_iter().chain(recorded).min();
    arguments.record.iter().try_for_each(|path| app.record(path))?;
    let mut viewer = Viewer::new(&mut app, &arguments.files, &arguments.choices)?;
    let ran = run(&mut app, &mut viewer, frames, screenshot.is_some(), terminal);
    terminal.show_progress(None);
    let reached_last_frame = ran?;

    // Each output is attempted even if another fails.
    let saved_screenshot = screenshot.map_or(Ok(()), |output| {
        if !reached_last_frame {
            capture_one_more(&mut app, &mut viewer)?;
        }
        save_screenshot(&mut app, output, reached_last_frame)
    });
    let saved_stats = stats.map_or(Ok(()), |output| save_statistics(&mut app, output));
    let recorded = app.finish_recording().map_err(|error| Failure::Machine(error.to_string()));
    saved_screenshot.and(saved_stats).and(recorded)
}

/// An interrupted run may have had no fully loaded frame, which is not a failure.
fn save_screenshot(app: &mut App, output: Output, expected: bool) -> Result<(), Failure> {
    match app.take_screenshot() {
        Ok(image) => return output.write(|file| image.write_png(file)),
        Err(error) if expected => return Err(error.into()),
        Err(error) => log::warn!("{error}"),
    }
    Ok(())
}

fn save_statistics(app: &mut App, output: Output) -> Result<(), Failure> {
    let statistics = app.statistics();
    output.write(|file| {
        serde_json::to_writer_pretty(&mut *file, &statistics)?;
        writeln!(file)
    })
}

/// True if it ran for all of `frames`.
fn run(
    app: &mut App,
    viewer: &mut Viewer<'_>,
    frames: Option<u64>,
    screenshot: bool,
    terminal: &Terminal,
) -> Result<bool, Error> {
    let mut shown = 0;
    while Some(shown) != frames {
        if screenshot && Some(shown + 1) == frames {
            app.request_screenshot();
        }
        match viewer.step(app)? {
            Step::Ended => return Ok(false),
            _ if INTERRUPTED.load(Ordering::Relaxed) => return Ok(false),
            step => shown += u64::from(step == Step::Shown),
        }
        let loading = app.progress().map(|fraction| ("loading", fraction));
        terminal.show_progress(loading.or(app.light_progress().map(|it| ("lighting", it))));
    }
    Ok(true)
}

/// An interrupted run's last frame was not captured, so one more is drawn.
fn capture_one_more(app: &mut App, viewer: &mut Viewer<'_>) -> Result<(), Error> {
    app.request_screenshot();
    let start = Instant::now();
    while !matches!(viewer.step(app)?, Step::Shown | Step::Ended)
        && start.elapsed() < Duration::from_secs(1)
    {}
    Ok(())
}
