use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use super::server::{ADVICE, Server};
use super::{Remote, Xvfb};

const MANIFEST: &str = "/usr/share/openxr/1/openxr_monado.json";

/// What Monado does with the images that it is given.
#[derive(Clone, Copy)]
pub enum Compositor<'a> {
    /// Nothing, at 320x240 per eye and 20 Hz: enough for tests of the session's life.
    Null,
    /// Draws them side by side, in a window at this server's top left corner.
    On(&'a Xvfb),
}

/// Where Monado's headset comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Driver {
    /// A symmetric headset that sways by itself.
    Simulated,
    /// One whose head and eyes a test sets, through [`Monado::remote`].
    Remote,
}

/// An OpenXR runtime that only clients given its [`env`](Self::env) can find.
pub struct Monado {
    server: Server,
    display: Option<String>,
    remote: Option<Remote>,
    folder: TempDir,
}

impl Monado {
    /// With the remote driver, the compositor's window is this many pixels, for both eyes.
    pub const WINDOW_SIZE: [u32; 2] = [960, 540];
    /// Each half of that window is a symmetric view from its eye, with these tangents across and up.
    pub const WINDOW_TANGENTS: [f64; 2] = [0.91633, 0.98682];

    pub fn start(compositor: Compositor, driver: Driver) -> Self {
        assert!(Path::new(MANIFEST).exists(), "Monado is not installed; {ADVICE}");
        let folder = tempfile::tempdir().expect("a temporary folder");
        let remote = (driver == Driver::Remote).then(|| Remote::configure(folder.path()));
        let display = match compositor {
            Compositor::Null => None,
            Compositor::On(xvfb) => Some(xvfb.display().to_owned()),
        };
        let server = launch(folder.path(), display.as_deref(), remote.as_ref());
        Self { server, display, remote, folder }
    }

    /// For `Command::envs`. It also keeps the client away from the user's own settings.
    pub fn env(&self) -> [(&'static str, PathBuf); 3] {
        env(self.folder.path())
    }

    pub fn remote(&self) -> &Remote {
        self.remote.as_ref().expect("this Monado was started without the remote driver")
    }

    pub fn pid(&self) -> u32 {
        self.server.pid()
    }

    /// What the service has printed since it last started.
    pub fn log(&self) -> String {
        self.server.log()
    }

    /// Ends the service as a crash would, with no word to its clients.
    pub fn kill(&mut self) {
        self.server.kill();
    }

    /// Kills the service if it is running, and starts a fresh one where clients will find it.
    pub fn restart(&mut self) {
        self.kill();
        self.server = launch(self.folder.path(), self.display.as_deref(), self.remote.as_ref());
    }
}

fn env(folder: &Path) -> [(&'static str, PathBuf); 3] {
    [
        ("XR_RUNTIME_JSON", MANIFEST.into()),
        ("XDG_RUNTIME_DIR", folder.into()),
        ("XDG_CONFIG_HOME", folder.into()),
    ]
}

fn launch(folder: &Path, display: Option<&str>, remote: Option<&Remote>) -> Server {
    let socket = folder.join("monado_comp_ipc");
    // One left by a killed service would pass for the new one's.
    let _ = fs::remove_file(&socket);

    let mut command = Command::new("monado-service");
    command.envs(env(folder)).env("XRT_NO_STDIN", "1").env_remove("WAYLAND_DISPLAY");
    // It is the client that is validated.
    command.env_remove("VK_INSTANCE_LAYERS");
    match display {
        Some(display) => command.env("XRT_COMPOSITOR_FORCE_XCB", "1").env("DISPLAY", display),
        None => command.env("XRT_COMPOSITOR_NULL", "1").env_remove("DISPLAY"),
    };
    if remote.is_none() {
        command.env("SIMULATED_ENABLE", "1");
    }
    let mut server = Server::spawn(&mut command, folder);
    server.wait_until_ready(|| socket.exists().then_some(()));
    // They start switched on, and would be in every image.
    remote.inspect(|remote| remote.set_controllers([None, None]));
    server
}
