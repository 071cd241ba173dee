//! A picture of a controller with what each part does, and its showing on the first run.

use super::storage::Storage;
use crate::ui::egui::{Align2, Color32, FontId, Painter, Rect, Stroke, vec2};
use crate::ui::{Anchor, Panel};
use crate::{Error, Frame, Movement, Settings};

const HINT_SECONDS: f64 = 8.0;

#[derive(Default)]
pub struct FirstRunHint {
    has_checked: bool,
    /// With the seconds that it has left.
    showing: Option<(Panel, f64)>,
}

impl FirstRunHint {
    /// It waits for a hand, since until then there is nothing to work.
    pub fn update(&mut self, frame: &mut Frame<'_>, storage: &mut Storage) -> Result<(), Error> {
        let is_ready = frame.input.hands.iter().any(Option::is_some) && frame.progress.is_none();
        if is_ready
            && !frame.repeatable
            && !std::mem::replace(&mut self.has_checked, true)
            && !storage.history().has_seen_controls
        {
            storage.change_history(|history| history.has_seen_controls = true);
            let mut panel = Panel::new([0.62, 0.49], Anchor::BeforeViewer(1.2));
            panel.interactive = false;
            self.showing = Some((panel, HINT_SECONDS));
        }
        self.showing.take_if(|(_, seconds)| *seconds < 0.0 || frame.settings().menu);
        let Some((panel, seconds)) = &mut self.showing else { return Ok(()) };
        *seconds -= frame.delta;
        let settings = frame.settings().clone();
        frame.show_panel(panel, |ui| paint(ui.painter(), ui.max_rect(), &settings))
    }
}

/// The area is about 410 by 316 points.
pub fn paint(painter: &Painter, area: Rect, settings: &Settings) {
    let at = |x, y| area.min + vec2(x, y);
    let [body, part, accent] =
        [Color32::from_gray(85), Color32::from_gray(200), Color32::from_rgb(255, 190, 70)];
    let rounded = |from, to, color| painter.rect_filled(Rect::from_min_max(from, to), 26, color);
    rounded(at(50.0, 8.0), at(96.0, 50.0), part);
    rounded(at(84.0, 196.0), at(112.0, 252.0), part);
    rounded(at(42.0, 110.0), at(102.0, 305.0), body);
    painter.circle_filled(at(72.0, 92.0), 64.0, body);
    for (center, radius) in
        [(at(52.0, 72.0), 21.0), (at(104.0, 104.0), 11.0), (at(80.0, 130.0), 11.0)]
    {
        painter.circle_filled(center, radius, part);
    }
    let [main, other] = if settings.left_handed { ["Left", "Right"] } else { ["Right", "Left"] };
    let stick = match settings.movement {
        Movement::Teleport => format!("Stick forward: teleport\n{main} stick sideways: turn"),
        Movement::Smooth => format!("{other} stick: move\n{main} stick sideways: turn"),
        _ => "The sticks do not move you".into(),
    };
    for (from, height, text) in [
        (at(80.0, 18.0), 18.0, "Trigger: click, use a tool"),
        (at(52.0, 72.0), 66.0, &stick),
        (at(104.0, 104.0), 122.0, "Tap B or Y: the menu\nHold it: back to the start"),
        (at(80.0, 130.0), 172.0, "A or X: put a model back"),
        (at(107.0, 224.0), 224.0, "Grip: pick a model up\nBoth grips: resize it"),
    ] {
        painter.line_segment([from, at(162.0, height)], Stroke::new(2.0_f32, accent));
        painter.text(
            at(170.0, height),
            Align2::LEFT_CENTER,
            text,
            FontId::proportional(17.0),
            Color32::WHITE,
        );
    }
    let bare = "With bare hands, look at your\nopen left palm for the menu";
    painter.text(at(170.0, 286.0), Align2::LEFT_CENTER, bare, FontId::proportional(17.0), part);
}
