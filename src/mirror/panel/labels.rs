//! The notices, legends and probe reading that are drawn over the image.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Ui, vec2};

use crate::mirror::MirrorMode;
use crate::mirror::state::WindowState;
use crate::mirror::views::compose::depth_color;
use crate::render::LOD_COLORS;

const BACKGROUND: Color32 = Color32::from_rgb(16, 16, 20);
const MARGIN: f32 = 8.0;

pub fn show(ui: &Ui, state: &WindowState) {
    let area = ui.available_rect_before_wrap();
    let painter = &ui.painter_at(area);
    let corner = area.left_bottom() + vec2(MARGIN, -MARGIN);
    if !state.status.advice.is_empty() {
        let above_legend = area.center_bottom() - vec2(0.0, 6.0 * MARGIN);
        label(painter, above_legend, Align2::CENTER_BOTTOM, &state.status.advice, 15.0);
    }
    if !state.status.live {
        label(painter, area.center(), Align2::CENTER_CENTER, &state.status.text, 20.0);
    } else if state.depth_missing {
        let why = "This runtime's depth cannot be read. Turn depth-layer off.";
        label(painter, area.center(), Align2::CENTER_CENTER, why, 16.0);
    }
    match state.settings.mode {
        MirrorMode::Depth => {
            let color = |t: f32| depth_color(10_f32.powf(t * 5.0 - 1.5)).map(|it| it as u8);
            legend(painter, corner, &["0.1 m", "1 m", "10 m", "100 m", "1000 m"], color);
        }
        MirrorMode::Outside if state.settings.show_lods => {
            let color = |t: f32| LOD_COLORS[(t * 8.0) as usize];
            legend(painter, corner, &["full", "1", "2", "3", "4", "5", "6", "7"], color);
        }
        _ => {}
    }
    let top = area.left_top() + vec2(MARGIN, MARGIN);
    if state.settings.mode == MirrorMode::Outside && state.settings.frozen.is_some() {
        label(painter, top, Align2::LEFT_TOP, "culling is frozen (F2)", 13.0);
    } else if let Some(reading) = state.reading.as_ref().filter(|_| state.settings.probe.is_some())
    {
        label(painter, top, Align2::LEFT_TOP, &reading.to_string(), 13.0);
    }
}

fn label(painter: &Painter, at: Pos2, anchor: Align2, text: &str, size: f32) {
    let width = painter.clip_rect().width() - 2.0 * MARGIN;
    let text = painter.layout(text.into(), FontId::proportional(size), Color32::WHITE, width);
    let rect = anchor.anchor_size(at, text.size());
    painter.rect_filled(rect.expand(4.0), 0.0, BACKGROUND);
    painter.galley(rect.min, text, Color32::WHITE);
}

/// A colour bar from 0 to 1, split into equal parts with a label centred under each.
fn legend(painter: &Painter, bottom_left: Pos2, marks: &[&str], color: impl Fn(f32) -> [u8; 3]) {
    const WIDTH: u16 = 280;
    let corner = bottom_left - vec2(0.0, 28.0);
    let rect = Rect::from_min_size(corner, vec2(WIDTH.into(), 28.0));
    painter.rect_filled(rect.expand(4.0), 0.0, BACKGROUND);
    for x in (0..WIDTH).map(f32::from) {
        let [red, green, blue] = color((x + 0.5) / rect.width());
        let stripe = Rect::from_min_size(corner + vec2(x, 0.0), vec2(2.0, 12.0));
        painter.rect_filled(stripe, 0.0, Color32::from_rgb(red, green, blue));
    }
    for (i, mark) in marks.iter().enumerate() {
        let at = corner + vec2((i as f32 + 0.5) * rect.width() / marks.len() as f32, 14.0);
        painter.text(at, Align2::CENTER_TOP, mark, FontId::proportional(12.0), Color32::WHITE);
    }
}
