//! The log and the progress bar, which share standard error.

use std::io::{self, Write};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const STEPS: u64 = 1000;

#[derive(Clone)]
pub struct Terminal(ProgressBar);

impl Terminal {
    /// Call it before any thread is started.
    pub fn start() -> Self {
        if ["RUST_LOG", "XR_LOADER_DEBUG"].iter().all(|name| std::env::var_os(name).is_none()) {
            // The loader would bury our one line about a missing runtime under a dozen of its own.
            // SAFETY: there is no other thread yet to read the environment.
            unsafe { std::env::set_var("XR_LOADER_DEBUG", "none") };
        }
        let style = ProgressStyle::with_template("{prefix} {bar:40} {percent}%")
            .expect("the template is valid");
        let terminal = Self(
            ProgressBar::with_draw_target(Some(STEPS), ProgressDrawTarget::hidden())
                .with_style(style),
        );
        env_logger::Builder::from_env(
            env_logger::Env::default().default_filter_or("error,vergence=info"),
        )
        .format(|out, record| match record.level() {
            log::Level::Error => writeln!(out, "error: {}", record.args()),
            log::Level::Warn => writeln!(out, "warning: {}", record.args()),
            log::Level::Info => writeln!(out, "{}", record.args()),
            _ => writeln!(out, "[{}] {}", record.target(), record.args()),
        })
        .target(env_logger::Target::Pipe(Box::new(terminal.clone())))
        .init();
        terminal
    }

    /// What is being done, and from 0 to 1, or `None` to take the bar away. It shows only on a terminal.
    pub fn show_progress(&self, progress: Option<(&'static str, f32)>) {
        match (progress, self.0.position() > 0) {
            (Some((work, fraction)), showing) => {
                self.0.set_prefix(work);
                if !showing {
                    self.0.set_draw_target(ProgressDrawTarget::stderr());
                }
                self.0.set_position(((fraction * STEPS as f32) as u64).max(1));
            }
            (None, true) => {
                self.0.finish_and_clear();
                self.0.set_draw_target(ProgressDrawTarget::hidden());
                self.0.reset();
            }
            (None, false) => {}
        }
    }
}

impl Write for Terminal {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        self.0.suspend(|| io::stderr().write(line))
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stderr().flush()
    }
}
