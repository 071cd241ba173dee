//! Runs the `vergence` command under both validation layers.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use image::RgbImage;
use tempfile::TempDir;

use super::validation;
use super::{Monado, Weston, Xvfb, wait_for};

/// A run that has yet to start. Its current folder is a new one, which is also its home.
pub struct Vergence {
    command: Command,
    folder: TempDir,
}

/// It is killed if dropped.
pub struct Running {
    child: Child,
    folder: Option<TempDir>,
}

pub struct Finished {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
    folder: TempDir,
}

impl Vergence {
    /// `arguments` are split at spaces. It has no display and no runtime until it is given them.
    /// It bakes no light unless they ask for that.
    pub fn new(arguments: &str) -> Self {
        let is_subcommand = ["doctor", "config", "info", "headsets", "completions", "man", "help"]
            .iter()
            .any(|word| arguments.split_whitespace().any(|it| it == *word));
        let lighting = if is_subcommand { "" } else { "--lighting direct" };
        Self::program(env!("CARGO_BIN_EXE_vergence"), &format!("{lighting} {arguments}"))
    }

    /// Another program that uses the library.
    pub fn program(program: impl AsRef<OsStr>, arguments: &str) -> Self {
        let (mut command, folder) = (Command::new(program), TempDir::new().unwrap());
        command
            .args(arguments.split_whitespace())
            .current_dir(&folder)
            .envs(validation::VULKAN)
            .env("RUST_LOG", "error,vergence=info,vergence::gpu::device=debug")
            .env("XR_LOADER_DEBUG", "error")
            .env("XDG_CONFIG_HOME", folder.path())
            .env("XDG_RUNTIME_DIR", folder.path())
            .env_remove("DISPLAY");
        let data = folder.path().join("data");
        command.env("XDG_DATA_HOME", &data);
        // Or the picture of the controls would be in the way.
        Self { command, folder }
            .with_file("data/vergence/menu.toml", "version = 1\nhas-seen-controls = true")
    }

    /// A quick, exact image of a file as authored, on black: `shot.png` and `stats.json`.
    pub fn picture_of(file: &Path, arguments: &str) -> Self {
        let plain = "--backend simulated --mirror off --placement world --background 000000 \
                     --environment none --shadows off --tonemap none --resolution 200x200 \
                     --frames 1 --screenshot shot.png --stats stats.json";
        Self::new(&format!("{plain} {arguments}")).arg(file)
    }

    pub fn arg(mut self, argument: impl AsRef<OsStr>) -> Self {
        self.command.arg(argument);
        self
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.command.env(name, value);
        self
    }

    pub fn without_env(mut self, name: &str) -> Self {
        self.command.env_remove(name);
        self
    }

    pub fn on(mut self, monado: &Monado) -> Self {
        self.command.envs(monado.env()).envs(validation::OPENXR);
        self
    }

    pub fn displayed_on(self, xvfb: &Xvfb) -> Self {
        self.env("DISPLAY", xvfb.display())
    }

    pub fn on_wayland(self, weston: &Weston) -> Self {
        self.env("WAYLAND_DISPLAY", weston.socket())
    }

    /// Gives its arguments, folder and environment to another command, which runs in its place.
    pub fn by_way_of(self, mut command: Command) -> Self {
        command.args(self.command.get_args()).current_dir(&self.folder);
        for (name, value) in self.command.get_envs() {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
        Self { command, ..self }
    }

    /// Puts a file in its folder.
    pub fn with_file(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let path = self.folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    pub fn start(mut self) -> Running {
        let log = |name| File::create(self.folder.path().join(name)).unwrap();
        self.command.stdin(Stdio::null()).stdout(log("stdout")).stderr(log("stderr"));
        Running { child: self.command.spawn().unwrap(), folder: Some(self.folder) }
    }

    pub fn run(self) -> Finished {
        self.start().finish()
    }
}

fn read(folder: &TempDir, name: &str) -> String {
    String::from_utf8_lossy(&fs::read(folder.path().join(name)).unwrap()).into_owned()
}

impl Running {
    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.as_ref().unwrap().path().join(name)
    }

    /// Standard error, so far.
    pub fn log(&self) -> String {
        read(self.folder.as_ref().unwrap(), "stderr")
    }

    /// Polls until `check` gives something. It fails at once, with the log, if the program ends.
    pub fn wait_for<T>(&mut self, what: &str, mut check: impl FnMut(&Self) -> Option<T>) -> T {
        wait_for(what, || {
            let ended = self.child.try_wait().unwrap();
            let found = check(self);
            assert!(found.is_some() || ended.is_none(), "it ended before {what}:\n{}", self.log());
            found
        })
    }

    pub fn wait_for_log(&mut self, text: &str, times: usize) {
        self.wait_for(text, |running| (running.log().matches(text).count() >= times).then_some(()));
    }

    /// Until the file of `--record frames.recording` has grown by this many frames with no hands.
    pub fn wait_for_frames(&mut self, frames: u64) {
        let size = |it: &Self| it.path("frames.recording").metadata().map_or(0, |it| it.len());
        let goal = size(self) + frames * 271;
        self.wait_for("more frames", |running| (size(running) >= goal).then_some(()));
    }

    /// Ctrl-C, and then [`Running::finish`].
    pub fn interrupt(self) -> Finished {
        signal(self.pid(), "INT");
        self.finish()
    }

    /// Waits for it to end. However it does, it must not have panicked or upset a validation layer.
    pub fn finish(mut self) -> Finished {
        let status = wait_for("vergence to exit", || self.child.try_wait().unwrap()).code();
        let folder = self.folder.take().unwrap();
        let (stdout, stderr) = (read(&folder, "stdout"), read(&folder, "stderr"));
        assert!(!stderr.contains("panicked"), "{stderr}");
        validation::assert_silent(&format!("{stdout}{stderr}"));
        Finished { status, stdout, stderr, folder }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if self.folder.is_some() && std::thread::panicking() {
            eprintln!("vergence said:\n{}", self.log());
        }
        let _already_ended = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Finished {
    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self
    }

    /// It exited with `status`, and its one error says each of `words`.
    #[track_caller]
    pub fn failed(self, status: i32, words: &[&str]) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        let error = self.stderr.rsplit_once("error: ").map_or("", |(_, error)| error);
        assert!(words.iter().all(|word| error.contains(word)), "{words:?} in: {}", self.stderr);
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Left and right, from `shot.png`.
    #[track_caller]
    pub fn eyes(&self) -> [RgbImage; 2] {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        super::halves(&image::open(self.path("shot.png")).unwrap().into_rgb8())
    }

    /// From `stats.json`.
    pub fn stats(&self) -> serde_json::Value {
        serde_json::from_str(&read(&self.folder, "stats.json")).unwrap()
    }
}

/// To a process that the test started.
pub fn signal(pid: u32, name: &str) {
    let sent = Command::new("sh").arg("-c").arg(format!("kill -{name} {pid}")).status();
    assert!(sent.unwrap().success());
}
