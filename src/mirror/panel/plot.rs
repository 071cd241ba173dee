use std::collections::VecDeque;

use egui::{Color32, Rect, Sense, Ui, pos2, vec2};

use crate::mirror::shared::{FrameCost, PLOTTED_FRAMES};

const WITHIN_BUDGET: Color32 = Color32::from_rgb(90, 190, 120);
const OVER_BUDGET: Color32 = Color32::from_rgb(240, 170, 50);
const MISSED: Color32 = Color32::from_rgb(240, 60, 60);

/// A bar for each frame. The line halfway up is the budget, and a red mark is a missed refresh.
pub fn show(
    ui: &mut Ui,
    name: &str,
    costs: &VecDeque<FrameCost>,
    time: fn(&FrameCost) -> Option<f64>,
) {
    ui.label(match costs.iter().rev().find_map(|cost| Some((time(cost)?, cost.budget_ms))) {
        Some((last, budget)) => format!("{name} {last:.2} ms of {budget:.2}"),
        None => format!("{name} not measured"),
    });
    let (area, _) = ui.allocate_exact_size(vec2(ui.available_width(), 36.0), Sense::hover());
    let (painter, step) = (ui.painter_at(area), area.width() / PLOTTED_FRAMES as f32);
    painter.rect_filled(area, 0.0, Color32::BLACK);
    for (age, cost) in costs.iter().rev().enumerate() {
        let right = area.right() - age as f32 * step;
        let bar = |top, bottom| Rect::from_min_max(pos2(right - step, top), pos2(right, bottom));
        let fraction = (time(cost).unwrap_or(0.0) / cost.budget_ms) as f32;
        let top = area.bottom() - fraction.min(2.0) * area.height() / 2.0;
        let color = if fraction > 1.0 { OVER_BUDGET } else { WITHIN_BUDGET };
        painter.rect_filled(bar(top, area.bottom()), 0.0, color);
        if cost.missed {
            painter.rect_filled(bar(area.top(), area.top() + 5.0), 0.0, MISSED);
        }
    }
    painter.hline(area.x_range(), area.center().y, (1.0, Color32::WHITE));
}
