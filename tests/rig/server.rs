use std::fs::{self, File};
use std::io::{Write, stderr};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{RecvTimeoutError, SyncSender, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

pub const ADVICE: &str = "run the tests with scripts/test, which sets up all that they need";

/// Only a guard against hangs: far longer than anything takes on a busy machine.
pub const DEADLINE: Duration = Duration::from_secs(120);

/// Polls until `attempt` gives a value, and panics, naming `what`, if it never does.
#[track_caller]
pub fn wait_for<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = attempt() {
            return value;
        }
        assert!(start.elapsed() < DEADLINE, "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(20));
    }
}

/// Ends the whole test program if some work hangs, since one thread cannot stop another.
pub struct Watchdog(SyncSender<()>);

impl Watchdog {
    pub fn start() -> Self {
        let (tell, told) = sync_channel(16);
        let test = thread::current();
        thread::spawn(move || {
            while told.recv().is_ok() {
                if told.recv_timeout(DEADLINE) == Err(RecvTimeoutError::Timeout) {
                    // Not with a macro, whose output the test harness would keep to itself.
                    let _ignored =
                        writeln!(stderr(), "{} has hung", test.name().unwrap_or("a test"));
                    std::process::exit(101);
                }
            }
        });
        Self(tell)
    }

    pub fn watch<T>(&self, work: impl FnOnce() -> T) -> T {
        self.0.send(()).unwrap();
        let result = work();
        self.0.send(()).unwrap();
        result
    }
}

/// A background process that writes to a log file, and is killed when dropped.
pub struct Server {
    name: String,
    child: Child,
    log: PathBuf,
}

impl Server {
    pub fn spawn(command: &mut Command, folder: &Path) -> Self {
        let name = command.get_program().display().to_string();
        let log = folder.join("log");
        let file = File::create(&log).expect("a log file");
        command
            .stdin(Stdio::null())
            .stdout(file.try_clone().expect("a second handle"))
            .stderr(file);
        let child = command.spawn().unwrap_or_else(|error| panic!("{name}: {error}; {ADVICE}"));
        Self { name, child, log }
    }

    /// Like [`wait_for`], but fails at once if the process ends.
    pub fn wait_until_ready<T>(&mut self, mut ready: impl FnMut() -> Option<T>) -> T {
        wait_for(&format!("{} to start", self.name), || {
            if let Ok(Some(status)) = self.child.try_wait() {
                panic!("{} ended with {status}; {ADVICE}\n{}", self.name, self.log());
            }
            ready()
        })
    }

    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.log).unwrap_or_default()).into_owned()
    }

    pub fn kill(&mut self) {
        // These fail only if it has already ended.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
        if thread::panicking() {
            let log = self.log();
            let lines: Vec<_> = log.lines().collect();
            let last = &lines[lines.len().saturating_sub(15)..];
            eprintln!("---- the end of {}'s log ----\n{}", self.name, last.join("\n"));
        }
    }
}
