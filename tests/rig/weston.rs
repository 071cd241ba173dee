use std::fs;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::Command;

use image::RgbImage;
use tempfile::TempDir;

use super::Xvfb;
use super::server::Server;

/// A Wayland compositor, with a plain black desktop.
pub struct Weston {
    server: Server,
    folder: TempDir,
}

impl Weston {
    /// With no screen, keyboard or mouse.
    pub fn headless(width: u32, height: u32) -> Self {
        let options = format!("--backend=headless --width={width} --height={height}");
        Self::start(&mut Command::new("weston"), &options)
    }

    /// Showing one program in a window of this X server's, whose keyboard and mouse it takes.
    /// The size is in points, of `scale` pixels each.
    pub fn on(xvfb: &Xvfb, [width, height]: [u32; 2], scale: u32) -> Self {
        let options = format!(
            "--backend=x11 --shell=kiosk --width={width} --height={height} --scale={scale}"
        );
        Self::start(Command::new("weston").env("DISPLAY", xvfb.display()), &options)
    }

    fn start(command: &mut Command, options: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let look =
            "[shell]\nbackground-color=0xff000000\npanel-position=none\nstartup-animation=none";
        fs::write(folder.path().join("weston.ini"), look).unwrap();
        // Screenshots are among its debugging aids.
        command.args(["--renderer=pixman", "--socket=wayland", "--idle-time=0", "--debug"]);
        command.args(options.split_whitespace());
        command.envs(["XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"].map(|name| (name, folder.path())));
        let mut server = Server::spawn(command, folder.path());
        // The socket exists a little before it is listened on.
        server.wait_until_ready(|| UnixStream::connect(folder.path().join("wayland")).ok());
        Self { server, folder }
    }

    /// The value for a client's `WAYLAND_DISPLAY`.
    pub fn socket(&self) -> PathBuf {
        self.folder.path().join("wayland")
    }

    pub fn pid(&self) -> u32 {
        self.server.pid()
    }

    /// The whole screen, as Weston itself gives it.
    pub fn screenshot(&self) -> RgbImage {
        let pictures = tempfile::tempdir().unwrap();
        let mut command = Command::new("weston-screenshooter");
        command.env("WAYLAND_DISPLAY", self.socket()).env("XDG_PICTURES_DIR", pictures.path());
        let output = command.output().unwrap();
        let file = fs::read_dir(&pictures).unwrap().next().unwrap_or_else(|| panic!("{output:?}"));
        image::open(file.unwrap().path()).unwrap().into_rgb8()
    }
}
