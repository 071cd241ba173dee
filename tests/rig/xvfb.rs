use std::process::Command;

use image::RgbImage;
use tempfile::TempDir;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    ClientMessageEvent, ConnectionExt, EventMask, ImageFormat, PropMode, Window,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use super::server::{ADVICE, Server, wait_for};

/// An X server with no screen and no window manager.
pub struct Xvfb {
    display: String,
    connection: RustConnection,
    server: Server,
    _folder: TempDir,
}

impl Xvfb {
    /// Starts one on a free display, with a screen of this many pixels.
    pub fn start(width: u32, height: u32) -> Self {
        let folder = tempfile::tempdir().expect("a temporary folder");
        let mut command = Command::new("Xvfb");
        command.args(["-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0"]);
        let mut server = Server::spawn(command.arg(format!("{width}x{height}x24")), folder.path());
        // It prints the display that it found free, on a line of its own, once it is listening.
        let log = folder.path().join("log");
        let number: u32 = server.wait_until_ready(|| {
            let log = std::fs::read_to_string(&log).ok()?;
            log.split_inclusive('\n').find_map(|line| line.strip_suffix('\n')?.parse().ok())
        });
        let display = format!(":{number}");
        let (connection, _) = RustConnection::connect(Some(&display)).expect("Xvfb to answer");
        Self { display, connection, server, _folder: folder }
    }

    /// The value for a client's `DISPLAY`.
    pub fn display(&self) -> &str {
        &self.display
    }

    pub fn pid(&self) -> u32 {
        self.server.pid()
    }

    /// The whole screen, without the pointer.
    pub fn screenshot(&self) -> RgbImage {
        self.screenshot_of(self.connection.setup().roots[0].root)
    }

    /// One window, which must be wholly on the screen.
    pub fn screenshot_of(&self, window: Window) -> RgbImage {
        let x = &self.connection;
        let size = x.get_geometry(window).expect("a connection").reply().expect("the window");
        let request = x.get_image(ImageFormat::Z_PIXMAP, window, 0, 0, size.width, size.height, !0);
        let image = request.expect("a connection").reply().expect("a window wholly on the screen");
        let rgb = image.data.as_chunks().0.iter().flat_map(|&[b, g, r, _]| [r, g, b]).collect();
        RgbImage::from_raw(size.width.into(), size.height.into(), rgb).expect("32-bit pixels")
    }

    /// Waits for a visible window whose title matches a regular expression.
    pub fn window(&self, title: &str) -> Window {
        wait_for(&format!("a window called {title}"), || {
            let ids = self.try_xdotool(&["search", "--onlyvisible", "--name", title]).ok()?;
            ids.lines().next()?.parse().ok()
        })
    }

    /// Marks a window as shown, as a window manager would. Until then Wine heeds no change of size.
    pub fn adopt(&self, window: Window) {
        let x = &self.connection;
        let state = x.intern_atom(false, b"WM_STATE").unwrap().reply().unwrap().atom;
        x.change_property32(PropMode::REPLACE, window, state, state, &[1, 0])
            .unwrap()
            .check()
            .unwrap();
    }

    /// Asks a window to close, as a click on its close button would.
    pub fn close(&self, window: Window) {
        let x = &self.connection;
        let atom = |name| x.intern_atom(false, name).expect("a connection").reply();
        let [protocols, delete] = [&b"WM_PROTOCOLS"[..], b"WM_DELETE_WINDOW"]
            .map(|name| atom(name).expect("an atom").atom);
        let event = ClientMessageEvent::new(32, window, protocols, [delete, 0, 0, 0, 0]);
        let request = x.send_event(false, window, EventMask::NO_EVENT, event);
        request.expect("a connection").check().expect("the window");
    }

    /// Runs `xdotool` on this display and returns what it prints. Keys reach a window only after
    /// `windowfocus`, as there is no window manager to give it the focus.
    #[track_caller]
    pub fn xdotool(&self, arguments: &[&str]) -> String {
        match self.try_xdotool(arguments) {
            Ok(printed) => printed,
            Err(complaint) => panic!("xdotool {arguments:?} failed: {complaint}"),
        }
    }

    fn try_xdotool(&self, arguments: &[&str]) -> Result<String, String> {
        let output = Command::new("xdotool").args(arguments).env("DISPLAY", &self.display).output();
        let output = output.unwrap_or_else(|error| panic!("xdotool: {error}; {ADVICE}"));
        let text = |bytes| String::from_utf8_lossy(bytes).trim().to_owned();
        if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
    }
}
