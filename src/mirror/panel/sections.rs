use egui::{CollapsingHeader, ComboBox, Grid, RichText, Slider, Ui};
use glam::{DMat4, DVec3, EulerRot};

use super::plot;
use crate::camera::{Projection, View};
use crate::mirror::MirrorMode;
use crate::mirror::shared::PanelRequest;
use crate::mirror::state::WindowState;
use crate::mirror::views::snapshot::FrameInfo;

const KEYS: [(&str, &str); 15] = [
    ("1 to 8", "the views above"),
    ("Tab", "this panel"),
    ("P", "log and copy the probe"),
    ("F2, F3", "freeze culling, colour by detail"),
    ("F12", "screenshot"),
    ("drag, arrows", "look round"),
    ("W A S D, Q E", "move; Shift is faster"),
    ("Home", "back to the start"),
    ("drag, wheel", "outside: circle, zoom"),
    ("right drag", "outside: slide"),
    ("Space, C V N K", "viewer: pause; clip, variant, scene, camera"),
    ("T, Z X", "simulated hands: teleport, turn"),
    ("F, G H, - =", "trigger, grab with each hand, resize"),
    ("R, B, Y", "true scale, second button, left stick"),
    ("Esc", "quit"),
];

pub fn show(ui: &mut Ui, state: &mut WindowState) {
    let mut section = |name, open, fill: fn(&mut Ui, &mut WindowState)| {
        CollapsingHeader::new(name).default_open(open).show(ui, |ui| fill(ui, state));
    };
    section("Headset", true, headset);
    section("Optimisations", true, switches);
    section("View", true, view);
    section("Cost", true, cost);
    section("Left eye", false, |ui, state| eye(ui, state, 0));
    section("Right eye", false, |ui, state| eye(ui, state, 1));
    section("Keys", false, |ui, _| {
        Grid::new("keys").max_col_width(190.0).show(ui, |ui| {
            for (keys, meaning) in KEYS {
                ui.strong(keys);
                ui.label(meaning);
                ui.end_row();
            }
        });
    });
}

fn headset(
    ui: &mut Ui,
    WindowState { panel_info, status, frame, panel_requests, .. }: &mut WindowState,
) {
    if panel_info.headsets.is_empty() {
        ui.strong(&status.text);
    } else {
        let list = ComboBox::from_id_salt("headset").width(280.0).height(400.0);
        list.selected_text(&status.text).show_ui(ui, |ui| {
            for (index, name) in panel_info.headsets.iter().enumerate() {
                if ui.selectable_label(false, name).clicked() {
                    panel_requests.push(PanelRequest::Headset(index));
                }
            }
        });
    }
    if let Some(FrameInfo { eyes: [left, right], head, .. }) = frame {
        let mut ipd_mm = left.pose.position.distance(right.pose.position) * 1e3;
        let [left, right] = [left, right].map(|eye| {
            let back = head.orientation.inverse() * eye.pose.orientation * DVec3::Z;
            back.x.atan2(back.z).to_degrees()
        });
        ui.label(format!("Eyes {ipd_mm:.1} mm apart, each canted {:.1}°", (left - right) / 2.0));
        if !panel_info.headsets.is_empty() {
            ui.spacing_mut().slider_width = 280.0;
            let slider =
                Slider::new(&mut ipd_mm, 0.0..=140.0).clamping(egui::SliderClamping::Edits);
            if ui.add(slider.step_by(0.5).show_value(false)).changed() {
                panel_requests.push(PanelRequest::EyeDistance(ipd_mm / 1e3));
            }
        }
    }
    let session = if status.live { panel_info.state } else { "none" };
    ui.label(format!("Runtime: {}; session: {session}", panel_info.runtime));
    ui.add(egui::Label::new(&panel_info.gpu).truncate());
}

fn switches(ui: &mut Ui, WindowState { panel_info, panel_requests, .. }: &mut WindowState) {
    ui.horizontal_wrapped(|ui| {
        for (index, (name, on)) in panel_info.switches.iter_mut().enumerate() {
            if ui.checkbox(on, name.as_str()).changed() {
                panel_requests.push(PanelRequest::Switch(index, *on));
            }
        }
    });
}

fn view(ui: &mut Ui, state: &mut WindowState) {
    ui.horizontal_wrapped(|ui| {
        for (key, &mode) in (1..).zip(MirrorMode::SHOWN) {
            ui.selectable_value(&mut state.settings.mode, mode, format!("{key} {mode}"));
        }
    });
    ui.add_enabled_ui(state.settings.mode == MirrorMode::Outside, |ui| {
        ui.horizontal(|ui| {
            let mut frozen = state.settings.frozen.is_some();
            if ui.checkbox(&mut frozen, "freeze culling").changed() {
                state.freeze(frozen);
            }
            ui.checkbox(&mut state.settings.show_lods, "colour by detail");
        });
    });
    ui.horizontal_wrapped(|ui| {
        if ui.button("Screenshot").clicked() {
            state.save_screenshot();
        }
        ui.label(&state.screenshot_status);
    });
}

fn cost(ui: &mut Ui, WindowState { costs, stats, .. }: &mut WindowState) {
    plot::show(ui, "CPU", costs, |cost| Some(cost.cpu_ms));
    plot::show(ui, "GPU", costs, |cost| cost.gpu_ms);
    let missed = costs.iter().filter(|cost| cost.missed).count();
    let ([width, height], memory) = (stats.size, costs.back().map_or(0, |it| it.memory_bytes));
    ui.label(format!(
        "{missed} of the last {} frames were late\n{} draws, {} objects, {} triangles\n\
         {width}x{height} an eye, {} MiB of GPU memory",
        costs.len(),
        stats.draw_calls,
        stats.objects,
        stats.triangles,
        memory >> 20
    ));
}

fn eye(ui: &mut Ui, state: &mut WindowState, index: usize) {
    let Some(frame) = &state.frame else { return };
    let text = |number| describe(&frame.eyes[index], frame.near, number);
    if ui.button("Copy, with every digit").clicked() {
        state.clipboard = Some(text(|number| number.to_string()));
    }
    ui.label(RichText::new(text(|number| format!("{number:8.3}"))).monospace().size(10.0));
}

fn describe(eye: &View, near: f64, number: fn(f64) -> String) -> String {
    let row =
        |numbers: &[f64]| Vec::from_iter(numbers.iter().map(|&it| number(it + 0.0))).join(", ");
    let rows = |matrix: DMat4| [0, 1, 2, 3].map(|i| row(&matrix.row(i).to_array())).join("\n");
    let angles = <[f64; 3]>::from(eye.pose.orientation.to_euler(EulerRot::YXZ));
    let clip_from_view = Projection::headset(eye.fov, near).map(|it| it.clip_from_view());
    [
        ("position in the world, metres", row(&eye.pose.position.to_array())),
        ("orientation x, y, z, w", row(&eye.pose.orientation.to_array())),
        ("yaw, pitch, roll, degrees", row(&angles.map(f64::to_degrees))),
        ("left, right, up, down, degrees", row(&eye.fov.angles().map(f64::to_degrees))),
        ("view_from_world, by rows", eye.pose.view_from_world().map(rows).unwrap_or_default()),
        ("clip_from_view, by rows", clip_from_view.map(rows).unwrap_or_default()),
    ]
    .map(|(name, numbers)| format!("{name}\n{numbers}"))
    .join("\n")
}
