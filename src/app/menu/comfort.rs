//! The settings that concern the wearer.

use super::controls;
use super::page::{Page, cell};
use crate::{Frame, Movement};

/// Metres from the floor to a standing person's eyes.
const STANDING_HEIGHT: f64 = 1.7;

#[derive(Default)]
pub struct Comfort {
    shows_controls: bool,
}

impl Comfort {
    pub fn fill(&mut self, page: &mut Page, frame: &mut Frame<'_>) {
        self.shows_controls ^= page
            .button(cell(7, 0..12), if self.shows_controls { "Back" } else { "Show the controls" });
        let mut settings = frame.settings().clone();
        if self.shows_controls {
            return page.picture(cell(0, 0..12).spanning(7), move |painter, area| {
                controls::paint(painter, area, &settings)
            });
        }
        let movements = [
            (Movement::Teleport, "Teleport"),
            (Movement::Smooth, "Smooth"),
            (Movement::Off, "Off"),
        ];
        choose(page, 0, "Movement", &movements, &mut settings.movement);
        choose(
            page,
            1,
            "Snap turn",
            &[(0.0, "Off"), (15.0, "15°"), (30.0, "30°"), (45.0, "45°")],
            &mut settings.snap_turn,
        );
        choose(
            page,
            2,
            "Posture",
            &[(None, "Standing"), (Some(STANDING_HEIGHT), "Seated")],
            &mut settings.seated_height,
        );
        choose(
            page,
            3,
            "Main hand",
            &[(true, "Left"), (false, "Right")],
            &mut settings.left_handed,
        );
        choose(
            page,
            4,
            "Resolution",
            &[(0.5, "50%"), (0.75, "75%"), (1.0, "100%"), (1.5, "150%")],
            &mut settings.render_scale,
        );
        let rates = [
            (None, "Auto"),
            (Some(72.0), "72"),
            (Some(90.0), "90"),
            (Some(120.0), "120"),
            (Some(144.0), "144"),
        ];
        choose(page, 5, "Hertz", &rates, &mut settings.refresh_rate);
        settings.vignette ^= page.switch(cell(6, 0..6), "Vignette", settings.vignette);
        settings.passthrough ^= page.switch(cell(6, 6..12), "Passthrough", settings.passthrough);
        if settings != *frame.settings() {
            *frame.settings_mut() = settings;
        }
    }
}

fn choose<T: Copy + PartialEq>(
    page: &mut Page,
    row: u8,
    title: &str,
    options: &[(T, &str)],
    setting: &mut T,
) {
    *setting = page.choice(row, title, options, *setting).unwrap_or(*setting);
}
