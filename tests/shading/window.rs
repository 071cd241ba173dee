//! Keys pressed in the mirror window, and files dropped on it, through a real X server.

use std::path::Path;

use image::RgbImage;
use vergence::glam::{Vec3, vec3};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ClientMessageEvent, ConnectionExt, CreateWindowAux, EventMask, PropMode,
    SELECTION_NOTIFY_EVENT, SelectionNotifyEvent, SelectionRequestEvent, Window, WindowClass,
};
use x11rb::wrapper::ConnectionExt as _;

use crate::fixture::{HEADSET, SIDE, card_center, project, unlit};
use crate::gltf_builder::{Gltf, json, png};
use crate::rig::{Running, Vergence, Xvfb, wait_for};
use crate::viewer::choices;

/// The command, with its window on the left eye.
struct TestWindow {
    running: Running,
    id: Window,
    xvfb: Xvfb,
}

impl TestWindow {
    fn open(model: &Gltf, arguments: &str) -> Self {
        let xvfb = Xvfb::start(400, 400);
        let plain = "--backend simulated --mirror left --headset square.toml --resolution 128x128 --msaa 1 \
                     --placement world --background 000000 --environment none --shadows off";
        let command = Vergence::new(&format!("{plain} {arguments}")).displayed_on(&xvfb);
        let running =
            command.with_file("square.toml", HEADSET).with_file("model.glb", model.glb()).start();
        let id = xvfb.window("Vergence");
        xvfb.xdotool(&["windowfocus", "--sync", &id.to_string()]);
        Self { running, id, xvfb }
    }

    fn wait_until(&mut self, what: &str, seen: impl Fn(&RgbImage) -> bool) {
        let Self { running, id, xvfb } = self;
        running.wait_for(what, |_| seen(&xvfb.screenshot_of(*id)).then_some(()));
    }

    fn wait_for_color(&mut self, point: Vec3, color: [u8; 3]) {
        self.wait_until(&format!("{color:?} at {point}"), |image| pixel(image, point) == color);
    }

    /// Plays the part of a file manager in the XDND protocol.
    fn drop_file(&self, file: &Path) {
        let (x, screen) = x11rb::connect(Some(self.xvfb.display())).unwrap();
        let atom =
            |name: &str| x.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
        let (source, root) = (x.generate_id().unwrap(), x.setup().roots[screen].root);
        let (class, attributes) = (WindowClass::INPUT_ONLY, CreateWindowAux::new());
        x.create_window(0, source, root, 0, 0, 1, 1, 0, class, 0, &attributes).unwrap();
        x.set_selection_owner(source, atom("XdndSelection"), x11rb::CURRENT_TIME).unwrap();
        let send = |message: &str, [a, b, c, d]: [u32; 4]| {
            let event = ClientMessageEvent::new(32, self.id, atom(message), [source, a, b, c, d]);
            x.send_event(false, self.id, EventMask::NO_EVENT, event).unwrap().check().unwrap();
        };
        send("XdndEnter", [5 << 24, atom("text/uri-list"), 0, 0]);
        send("XdndPosition", [0, 50 << 16 | 50, x11rb::CURRENT_TIME, atom("XdndActionCopy")]);

        let request =
            wait_for("a request for the file's name", || match x.poll_for_event().unwrap()? {
                Event::SelectionRequest(request) => Some(request),
                _ => None,
            });
        let uris = format!("file://{}\r\n", file.display().to_string().replace(' ', "%20"));
        let SelectionRequestEvent { time, requestor, selection, target, property, .. } = request;
        x.change_property8(PropMode::REPLACE, requestor, property, target, uris.as_bytes())
            .unwrap();
        let answer = SelectionNotifyEvent {
            response_type: SELECTION_NOTIFY_EVENT,
            sequence: 0,
            time,
            requestor,
            selection,
            target,
            property,
        };
        x.send_event(false, requestor, EventMask::NO_EVENT, answer).unwrap();
        send("XdndDrop", [0, x11rb::CURRENT_TIME, 0, 0]);
        wait_for("the drop to be taken", || match x.poll_for_event().unwrap()? {
            Event::ClientMessage(message) => (message.type_ == atom("XdndFinished")).then_some(()),
            _ => None,
        });
    }

    fn drop_model(&self, name: &str, gltf: &Gltf) {
        self.drop_file(&gltf.save(self.running.path(name)));
    }

    fn close(self) {
        self.xvfb.close(self.id);
        self.running.finish().succeeded();
    }
}

/// The eye's image is square, and is centred in the window.
fn pixel(image: &RgbImage, point: Vec3) -> [u8; 3] {
    let side = image.width().min(image.height());
    let at = (project(0, point) / SIDE as f32 * side as f32).as_uvec2();
    image[(at.x + (image.width() - side) / 2, at.y + (image.height() - side) / 2)].0
}

const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];
const BLACK: [u8; 3] = [0; 3];

#[test]
fn keys_cycle_through_the_clips_the_variants_the_scenes_and_the_cameras() {
    let mut window = TestWindow::open(&choices(), "model.glb --head 0,0,0");
    window.wait_for_color(card_center(6), RED);
    let steps = [
        ("v", card_center(6), GREEN),
        ("c c", card_center(9), GREEN),
        ("v", card_center(9), RED),
        ("n", card_center(10), [0, 0, 255]),
        ("k", vec3(0.0, 0.5, -2.0), [255; 3]),
        ("k n", card_center(9), RED),
    ];
    for (keys, point, color) in steps {
        keys.split(' ').for_each(|key| drop(window.xvfb.xdotool(&["key", key])));
        window.wait_for_color(point, color);
    }
    window.close();
}

#[test]
fn cycling_scenes_wraps_to_a_default_that_is_not_the_first() {
    let mut gltf = choices();
    gltf.json["scene"] = 1.into();
    let mut window = TestWindow::open(&gltf, "model.glb --head 0,0,0");
    for (point, color) in
        [(card_center(10), [0, 0, 255]), (card_center(6), RED), (card_center(10), [0, 0, 255])]
    {
        window.wait_for_color(point, color);
        window.xvfb.xdotool(&["key", "n"]);
    }
    window.close();
}

#[test]
fn space_pauses_and_resumes_the_animation_while_frames_continue() {
    let mut animated = choices();
    let path = animated.floats(&[card_center(4), card_center(7)].map(|at| at.to_array()));
    let clip =
        animated.animate(json!({"node": 0, "path": "translation"}), "LINEAR", &[0., 0.77], path);
    let mut window = TestWindow::open(&animated, &format!("model.glb --head 0,0,0 --clip {clip}"));
    let left_edge = |image: &RgbImage, color| image.pixels().position(|pixel| pixel.0 == color);
    window.wait_until("the card", |image| left_edge(image, RED).is_some());
    window.xvfb.xdotool(&["key", "space"]);
    // A change of colour shows that a frame was drawn after the key before it.
    let edges = [GREEN, RED, GREEN].map(|color| {
        window.xvfb.xdotool(&["key", "v"]);
        window.wait_until("its new colour", |image| left_edge(image, color).is_some());
        left_edge(&window.xvfb.screenshot_of(window.id), color)
    });
    assert_eq!(edges, [edges[0]; 3]);
    window.xvfb.xdotool(&["key", "space"]);
    window.wait_until("it to move on", |image| left_edge(image, GREEN) != edges[0]);
    window.close();
}

#[test]
fn a_dropped_file_replaces_the_scene_and_a_bad_one_leaves_it_as_it_was() {
    let mut window = TestWindow::open(&choices(), "model.glb --head 0,0,0");
    window.wait_for_color(card_center(6), RED);
    let bad = window.running.path("bad.glb");
    std::fs::write(&bad, &choices().glb()[..100]).unwrap();
    window.drop_file(&bad);
    window.running.wait_for_log("bad.glb", 1);
    // The old model is still loaded, and still responds to keys.
    window.xvfb.xdotool(&["key", "v"]);
    window.wait_for_color(card_center(6), GREEN);

    let mut good = Gltf::new();
    good.card(9, unlit([1.0, 0.0, 0.0, 1.0]));
    window.drop_model("good one.glb", &good);
    window.wait_for_color(card_center(9), RED);
    window.wait_for_color(card_center(6), BLACK);
    window.close();
}

#[test]
fn a_large_file_replaces_the_built_in_scene_and_the_loading_indicator_shows() {
    let mut window = TestWindow::open(&Gltf::new(), "--resolution 320x320");
    let table = vec3(0.0, -0.6, -0.7);
    window.wait_until("the table", |image| pixel(image, table) != BLACK);

    let mut large = Gltf::new();

    let image = png(4096, &vec![[0, 255, 0, 255]; 4096 * 4096]);
    // Four frames of uploading for each.
    for x in [-1.0, 0.0, 1.0] {
        let mut material = unlit([1.0; 4]);
        material["pbrMetallicRoughness"]["baseColorTexture"] =
            json!({"index": large.texture(&image)});
        large.square(vec3(x, 2.6, -2.0), 0.4, material);
    }
    window.drop_model("large.glb", &large);
    // The loading indicator's dots have the linear colour (1, 0.45, 0.05).
    let is_indicator = |&image::Rgb([r, g, b]): &image::Rgb<u8>| {
        r == 255 && g.abs_diff(179) < 2 && b.abs_diff(63) < 2
    };
    window.wait_until("the loading indicator", |image| image.pixels().any(is_indicator));
    window.wait_for_color(vec3(1.0, 1.0, -2.0), GREEN);
    window.wait_until("the indicator to go", |image| !image.pixels().any(is_indicator));
    window.wait_for_color(table, BLACK);
    window.close();
}
