//! Keys pressed in the mirror window, and files dropped on it, through a real X server.

use std::path::Path;

use image::RgbImage;
use vergence::glam::{Vec3, vec3};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ClientMessageEvent, ConnectionExt, CreateWindowAux, EventMask, PropMode,
    SELECTION_NOTIFY_EVENT, SelectionNotifyEvent, Window, WindowClass,
};
use x11rb::wrapper::ConnectionExt as _;

use crate::gltf_builder::{Gltf, json, png};
use crate::rig::{Running, Vergence, Xvfb, wait_for};
use crate::studio::{HEADSET, SIDE, project, slot, unlit};
use crate::viewer::choices;

/// The command, with its window on the left eye.
struct Desk {
    running: Running,
    window: Window,
    xvfb: Xvfb,
}

impl Desk {
    fn open(model: &Gltf, arguments: &str) -> Self {
        let xvfb = Xvfb::start(400, 400);
        let plain = "--backend simulated --mirror left --headset square.toml --resolution 128x128 --msaa 1 \
                     --placement world --background 000000 --environment none --shadows off";
        let command = Vergence::new(&format!("{plain} {arguments}")).displayed_on(&xvfb);
        let running =
            command.with_file("square.toml", HEADSET).with_file("model.glb", model.glb()).start();
        let window = xvfb.window("Vergence");
        xvfb.xdotool(&["windowfocus", "--sync", &window.to_string()]);
        Self { running, window, xvfb }
    }

    fn wait_until(&mut self, what: &str, seen: impl Fn(&RgbImage) -> bool) {
        let Self { running, window, xvfb } = self;
        running.wait_for(what, |_| seen(&xvfb.screenshot_of(*window)).then_some(()));
    }

    fn wait_for_color(&mut self, point: Vec3, color: [u8; 3]) {
        self.wait_until(&format!("{color:?} at {point}"), |picture| pixel(picture, point) == color);
    }

    /// Plays the part of a file manager in the XDND protocol.
    fn drop_file(&self, file: &Path) {
        let (x, screen) = x11rb::connect(Some(self.xvfb.display())).unwrap();
        let atom =
            |name: &str| x.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
        let (source, root) = (x.generate_id().unwrap(), x.setup().roots[screen].root);
        x.create_window(
            0,
            source,
            root,
            0,
            0,
            1,
            1,
            0,
            WindowClass::INPUT_ONLY,
            0,
            &CreateWindowAux::new(),
        )
        .unwrap();
        x.set_selection_owner(source, atom("XdndSelection"), x11rb::CURRENT_TIME).unwrap();
        let send = |message: &str, [a, b, c, d]: [u32; 4]| {
            let event =
                ClientMessageEvent::new(32, self.window, atom(message), [source, a, b, c, d]);
            x.send_event(false, self.window, EventMask::NO_EVENT, event).unwrap().check().unwrap();
        };
        send("XdndEnter", [5 << 24, atom("text/uri-list"), 0, 0]);
        send("XdndPosition", [0, 50 << 16 | 50, x11rb::CURRENT_TIME, atom("XdndActionCopy")]);

        let request =
            wait_for("a request for the file's name", || match x.poll_for_event().unwrap()? {
                Event::SelectionRequest(request) => Some(request),
                _ => None,
            });
        let uris = format!("file://{}\r\n", file.display().to_string().replace(' ', "%20"));
        x.change_property8(
            PropMode::REPLACE,
            request.requestor,
            request.property,
            request.target,
            uris.as_bytes(),
        )
        .unwrap();
        let answer = SelectionNotifyEvent {
            response_type: SELECTION_NOTIFY_EVENT,
            sequence: 0,
            time: request.time,
            requestor: request.requestor,
            selection: request.selection,
            target: request.target,
            property: request.property,
        };
        x.send_event(false, request.requestor, EventMask::NO_EVENT, answer).unwrap();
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
        self.xvfb.close(self.window);
        self.running.finish().succeeded();
    }
}

/// The eye's picture is square, and is centred in the window.
fn pixel(window: &RgbImage, point: Vec3) -> [u8; 3] {
    let side = window.width().min(window.height());
    let at = (project(0, point) / SIDE as f32 * side as f32).as_uvec2();
    window[(at.x + (window.width() - side) / 2, at.y + (window.height() - side) / 2)].0
}

const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];
const BLACK: [u8; 3] = [0; 3];

#[test]
fn keys_go_through_the_clips_the_variants_the_scenes_and_the_cameras() {
    let mut desk = Desk::open(&choices(), "model.glb --head 0,0,0");
    desk.wait_for_color(slot(6), RED);
    let steps = [
        ("v", slot(6), GREEN),
        ("c c", slot(9), GREEN),
        ("v", slot(9), RED),
        ("n", slot(10), [0, 0, 255]),
        ("k", vec3(0.0, 0.5, -2.0), [255; 3]),
        ("k n", slot(9), RED),
    ];
    for (keys, point, color) in steps {
        keys.split(' ').for_each(|key| drop(desk.xvfb.xdotool(&["key", key])));
        desk.wait_for_color(point, color);
    }
    desk.close();
}

#[test]
fn the_scenes_come_round_to_a_default_that_is_not_the_first() {
    let mut gltf = choices();
    gltf.json["scene"] = 1.into();
    let mut desk = Desk::open(&gltf, "model.glb --head 0,0,0");
    for (point, color) in [(slot(10), [0, 0, 255]), (slot(6), RED), (slot(10), [0, 0, 255])] {
        desk.wait_for_color(point, color);
        desk.xvfb.xdotool(&["key", "n"]);
    }
    desk.close();
}

#[test]
fn space_holds_the_animation_while_frames_go_on_and_then_lets_it_go() {
    let mut gliding = choices();
    let path = gliding.floats(&[slot(4), slot(7)].map(|at| at.to_array()));
    let clip =
        gliding.animate(json!({"node": 0, "path": "translation"}), "LINEAR", &[0., 0.77], path);
    let mut desk = Desk::open(&gliding, &format!("model.glb --head 0,0,0 --clip {clip}"));
    let left_edge = |picture: &RgbImage, color| picture.pixels().position(|pixel| pixel.0 == color);
    desk.wait_until("the card", |picture| left_edge(picture, RED).is_some());
    desk.xvfb.xdotool(&["key", "space"]);
    // A change of colour shows that a frame was drawn after the key before it.
    let edges = [GREEN, RED, GREEN].map(|color| {
        desk.xvfb.xdotool(&["key", "v"]);
        desk.wait_until("its new colour", |picture| left_edge(picture, color).is_some());
        left_edge(&desk.xvfb.screenshot_of(desk.window), color)
    });
    assert_eq!(edges, [edges[0]; 3]);
    desk.xvfb.xdotool(&["key", "space"]);
    desk.wait_until("it to move on", |picture| left_edge(picture, GREEN) != edges[0]);
    desk.close();
}

#[test]
fn a_dropped_file_replaces_the_scene_and_a_bad_one_leaves_it_as_it_was() {
    let mut desk = Desk::open(&choices(), "model.glb --head 0,0,0");
    desk.wait_for_color(slot(6), RED);
    let bad = desk.running.path("bad.glb");
    std::fs::write(&bad, &choices().glb()[..100]).unwrap();
    desk.drop_file(&bad);
    desk.running.wait_for_log("bad.glb", 1);
    // It still has the file, and still answers to it.
    desk.xvfb.xdotool(&["key", "v"]);
    desk.wait_for_color(slot(6), GREEN);

    let mut good = Gltf::new();
    good.card(9, unlit([1.0, 0.0, 0.0, 1.0]));
    desk.drop_model("good one.glb", &good);
    desk.wait_for_color(slot(9), RED);
    desk.wait_for_color(slot(6), BLACK);
    desk.close();
}

#[test]
fn a_large_file_replaces_the_built_in_scene_and_a_sign_shows_while_it_loads() {
    let mut desk = Desk::open(&Gltf::new(), "--resolution 320x320");
    let table = vec3(0.0, -0.6, -0.7);
    desk.wait_until("the table", |picture| pixel(picture, table) != BLACK);

    let mut large = Gltf::new();

    let image = png(4096, &vec![[0, 255, 0, 255]; 4096 * 4096]);
    // Four frames of uploading for each.
    for x in [-1.0, 0.0, 1.0] {
        let mut material = unlit([1.0; 4]);
        material["pbrMetallicRoughness"]["baseColorTexture"] =
            json!({"index": large.texture(&image)});
        large.panel(vec3(x, 2.6, -2.0), 0.4, material);
    }
    desk.drop_model("large.glb", &large);
    // Its beads are the linear colour (1, 0.45, 0.05).
    let is_bead = |&image::Rgb([r, g, b]): &image::Rgb<u8>| {
        r == 255 && g.abs_diff(179) < 2 && b.abs_diff(63) < 2
    };
    desk.wait_until("the sign", |picture| picture.pixels().any(is_bead));
    desk.wait_for_color(vec3(1.0, 1.0, -2.0), GREEN);
    desk.wait_until("the sign to go", |picture| !picture.pixels().any(is_bead));
    desk.wait_for_color(table, BLACK);
    desk.close();
}
