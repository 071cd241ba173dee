//! Runs the command in a real window, and drives it with the keyboard and mouse.

use image::RgbImage;

use crate::gltf_builder::Gltf;
use crate::markers::CANTED;
use crate::rig::{Running, Vergence, Xvfb};

/// The colour of the letterbox around the image.
pub const LETTERBOX: [u8; 3] = [0x10, 0x10, 0x14];

pub struct TestWindow {
    pub running: Running,
    xvfb: Xvfb,
    id: u32,
}

/// The command on the canted headset, with the head at the origin and a black background.
pub fn plain_command(scene: &Gltf, arguments: &str) -> Vergence {
    let plain = "scene.glb --backend simulated --headset canted.toml --head 0,0,0 --msaa 1 \
                 --resolution 240x240 --placement world --shadows off --tonemap none";
    let background = if arguments.contains("--environment") {
        ""
    } else {
        "--environment none --background 000000"
    };
    Vergence::new(&format!("{plain} {background} {arguments}"))
        .with_file("scene.glb", scene.glb())
        .with_file("canted.toml", CANTED)
}

impl TestWindow {
    pub fn open(scene: &Gltf, arguments: &str, size: [u32; 2]) -> Self {
        Self::open_with(scene, arguments, size, |command| command)
    }

    pub fn open_with(
        scene: &Gltf,
        arguments: &str,
        [width, height]: [u32; 2],
        adjust: impl FnOnce(Vergence) -> Vergence,
    ) -> Self {
        let xvfb = Xvfb::start(900, 700);
        let running = adjust(plain_command(scene, arguments)).displayed_on(&xvfb).start();
        let window = Self { running, id: xvfb.window("Vergence: "), xvfb };
        window.xvfb.adopt(window.id);
        window.xdotool(&format!("windowmove {0} 0 0 windowsize {0} {width} {height}", window.id));
        window.xdotool(&format!("windowfocus {} mousemove 899 699", window.id));
        window
    }

    /// Runs an `xdotool` command line. The window is at the screen's top left corner.
    pub fn xdotool(&self, actions: &str) {
        self.xvfb.xdotool(&Vec::from_iter(actions.split_whitespace()));
    }

    pub fn wait_for_title(&self, pattern: &str) {
        self.xvfb.window(pattern);
    }

    /// Waits until a screenshot of the window passes the check, and returns it.
    pub fn wait_for_image(&mut self, what: &str, passes: impl Fn(&RgbImage) -> bool) -> RgbImage {
        self.running.wait_for(what, |_| {
            std::thread::sleep(std::time::Duration::from_millis(100));
            Some(self.xvfb.screenshot_of(self.id)).filter(&passes)
        })
    }

    /// Points at a pixel of the window, and returns the line that the probe logs.
    pub fn probe(&mut self, [x, y]: [u32; 2]) -> String {
        let before = self.running.log().matches("probe: ").count();
        self.xdotool(&format!("mousemove {x} {y} key p"));
        self.running.wait_for_log("probe: ", before + 1);
        self.running.wait_for("the whole line", |running| {
            Some(running.log().rsplit_once("probe: ")?.1.split_once('\n')?.0.to_owned())
        })
    }

    /// Opens the panel and clicks in it. The window must be 880 by 680 pixels, at a scale factor of
    /// 2.
    #[cfg(feature = "panel")]
    pub fn use_hidpi_panel(&mut self) {
        self.xdotool("key Tab");
        // The panel is 340 logical pixels wide.
        self.wait_for_image("the panel", |it| {
            it[(196, 4)].0 == LETTERBOX && it[(208, 300)].0 == [27; 3]
        });
        self.xdotool("mousemove 500 466 sleep 0.3 click 1");
        self.wait_for_title("both");
    }

    /// The text on the clipboard, or `None` while it is empty.
    #[cfg(feature = "panel")]
    pub fn clipboard(&self) -> Option<String> {
        use x11rb::connection::Connection;
        use x11rb::protocol::xproto::{AtomEnum, ConnectionExt, WindowClass};
        let (x, _) = x11rb::connect(Some(self.xvfb.display())).unwrap();
        let atom = |name: &[u8]| x.intern_atom(false, name).unwrap().reply().unwrap().atom;
        let (clipboard, text) = (atom(b"CLIPBOARD"), atom(b"UTF8_STRING"));
        let (own, root, class) =
            (x.generate_id().unwrap(), x.setup().roots[0].root, WindowClass::INPUT_ONLY);
        x.create_window(0, own, root, 0, 0, 1, 1, 0, class, 0, &Default::default()).unwrap();
        x.convert_selection(own, clipboard, text, clipboard, x11rb::CURRENT_TIME).unwrap();
        x.flush().unwrap();
        crate::rig::wait_for("the clipboard's owner", || x.poll_for_event().unwrap());
        let value =
            x.get_property(true, own, clipboard, AtomEnum::ANY, 0, 1 << 16).unwrap().reply();
        String::from_utf8(value.unwrap().value).ok().filter(|text| !text.is_empty())
    }

    pub fn close(self) {
        self.xvfb.close(self.id);
        self.running.finish().succeeded();
    }
}

/// The number that follows these words.
pub fn number_after(text: &str, words: &str) -> f64 {
    let rest = text.split_once(words).unwrap_or_else(|| panic!("no {words:?} in {text}")).1;
    rest.split(|it: char| !it.is_ascii_digit() && it != '.').next().unwrap().parse().unwrap()
}
