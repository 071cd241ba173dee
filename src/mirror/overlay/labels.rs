//! What is written over the picture.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Ui, vec2};

use crate::mirror::MirrorMode;
use crate::mirror::compose::depth_color;
use crate::mirror::desk::Desk;
use crate::render::LOD_COLORS;

const BACKING: Color32 = Color32::from_rgb(16, 16, 20);
const MARGIN: f32 = 8.0;

pub fn show(ui: &Ui, desk: &Desk) {
    let room = ui.available_rect_before_wrap();
    let painter = &ui.painter_at(room);
    let corner = room.left_bottom() + vec2(MARGIN, -MARGIN);
    if !desk.status.live {
        label(painter, room.center(), Align2::CENTER_CENTER, &desk.status.text, 20.0);
    } else if desk.depthless {
        let why = "This runtime's depth cannot be read. Turn depth-layer off.";
        label(painter, room.center(), Align2::CENTER_CENTER, why, 16.0);
    }
    match desk.wanted.mode {
        MirrorMode::Depth => {
            let color = |share: f32| depth_color(10_f32.powf(share * 5.0 - 1.5)).map(|it| it as u8);
            legend(painter, corner, &["0.1 m", "1 m", "10 m", "100 m", "1000 m"], color);
        }
        MirrorMode::Outside if desk.wanted.color_levels => {
            let color = |share: f32| LOD_COLORS[(share * 8.0) as usize];
            legend(painter, corner, &["full", "1", "2", "3", "4", "5", "6", "7"], color);
        }
        _ => {}
    }
    let top = room.left_top() + vec2(MARGIN, MARGIN);
    if desk.wanted.mode == MirrorMode::Outside && desk.wanted.frozen.is_some() {
        label(painter, top, Align2::LEFT_TOP, "culling is frozen (F2)", 13.0);
    } else if let Some(reading) = desk.reading.as_ref().filter(|_| desk.wanted.probe.is_some()) {
        label(painter, top, Align2::LEFT_TOP, &reading.to_string(), 13.0);
    }
}

fn label(painter: &Painter, at: Pos2, anchor: Align2, text: &str, size: f32) {
    let width = painter.clip_rect().width() - 2.0 * MARGIN;
    let text = painter.layout(text.into(), FontId::proportional(size), Color32::WHITE, width);
    let place = anchor.anchor_size(at, text.size());
    painter.rect_filled(place.expand(4.0), 0.0, BACKING);
    painter.galley(place.min, text, Color32::WHITE);
}

/// A bar of colours from 0 to 1, with the marks in the middles of equal parts of it.
fn legend(painter: &Painter, bottom_left: Pos2, marks: &[&str], color: impl Fn(f32) -> [u8; 3]) {
    const WIDTH: u16 = 280;
    let corner = bottom_left - vec2(0.0, 28.0);
    let whole = Rect::from_min_size(corner, vec2(WIDTH.into(), 28.0));
    painter.rect_filled(whole.expand(4.0), 0.0, BACKING);
    for x in (0..WIDTH).map(f32::from) {
        let [red, green, blue] = color((x + 0.5) / whole.width());
        let stripe = Rect::from_min_size(corner + vec2(x, 0.0), vec2(2.0, 12.0));
        painter.rect_filled(stripe, 0.0, Color32::from_rgb(red, green, blue));
    }
    for (i, mark) in marks.iter().enumerate() {
        let at = corner + vec2((i as f32 + 0.5) * whole.width() / marks.len() as f32, 14.0);
        painter.text(at, Align2::CENTER_TOP, mark, FontId::proportional(12.0), Color32::WHITE);
    }
}
