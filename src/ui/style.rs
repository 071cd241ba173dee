//! egui's dark theme, with text and targets that suit a hand's ray at a metre.

use egui::epaint::AlphaFromCoverage;
use egui::{Color32, CornerRadius, Style, TextStyle, vec2};

pub fn apply(style: &mut Style) {
    for (kind, font) in &mut style.text_styles {
        font.size = match kind {
            TextStyle::Heading => 22.0,
            TextStyle::Small => 13.0,
            _ => 17.0,
        };
    }
    let spacing = &mut style.spacing;
    (spacing.interact_size, spacing.item_spacing) = (vec2(40.0, 32.0), vec2(6.0, 6.0));
    (spacing.button_padding, spacing.slider_rail_height) = (vec2(8.0, 4.0), 10.0);
    (spacing.icon_width, spacing.icon_width_inner, spacing.slider_width) = (22.0, 12.0, 140.0);
    spacing.scroll =
        egui::style::ScrollStyle { bar_width: 14.0, ..egui::style::ScrollStyle::solid() };
    // Either would repaint a panel that nobody touches.
    (style.animation_time, style.visuals.text_cursor.blink) = (0.0, false);
    style.interaction.selectable_labels = false;

    let visuals = &mut style.visuals;
    // Panels are blended in linear light.
    visuals.text_options.alpha_from_coverage = AlphaFromCoverage::Linear;
    let widgets = &mut visuals.widgets;
    for look in [
        &mut widgets.noninteractive,
        &mut widgets.inactive,
        &mut widgets.hovered,
        &mut widgets.active,
    ] {
        (look.fg_stroke.color, look.corner_radius) =
            (Color32::from_gray(235), CornerRadius::same(6));
    }
    widgets.hovered.weak_bg_fill = Color32::from_gray(90);
    visuals.selection.stroke.color = Color32::WHITE;
}
