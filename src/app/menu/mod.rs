//! The menu, and its tools for reviewing a model. It uses only the public API.
//!
//! Each tool fills a `page`, and has the trigger for as long as its tab is the chosen one: `open`,
//! `view`, `measure` (with `snap`), `section`, `parts`, `viewpoints` (with `photograph`) and `comfort`.
//! They act on the `models`, whose `review`s are kept in `storage`, and move the viewer by `travel`.
//! `toggle` opens the menu, and `controls` is the picture of the controllers.

mod comfort;
mod controls;
mod measure;
mod models;
mod open;
mod page;
mod parts;
mod photograph;
mod review;
mod section;
mod snap;
mod storage;
mod toggle;
mod travel;
mod view;
mod viewpoints;

use self::models::Models;
use self::page::{Page, cell, tab};
use self::storage::Storage;
use self::travel::Travel;
use crate::glam::DVec3;
use crate::ui::{Anchor, Panel};
use crate::{Error, Frame};

/// Metres that the head can move before the menu comes to it.
const MAX_WANDER: f64 = 0.8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Tool {
    #[default]
    Open,
    View,
    Measure,
    Section,
    Parts,
    Viewpoints,
    Comfort,
}

const TOOLS: [(Tool, &str); 7] = [
    (Tool::Open, "Open"),
    (Tool::View, "View"),
    (Tool::Measure, "Measure"),
    (Tool::Section, "Section"),
    (Tool::Parts, "Parts"),
    (Tool::Viewpoints, "Viewpoints"),
    (Tool::Comfort, "Comfort"),
];

#[derive(Default)]
pub struct Menu {
    /// Made when it is first opened.
    panel: Option<Panel>,
    /// Where the head was, in tracking space, when that was last placed.
    placed_from: DVec3,
    page: Page,
    tool: Tool,
    toggle: toggle::Toggle,
    models: Models,
    storage: Storage,
    travel: Travel,
    /// What went wrong, until the user has read it.
    problems: Vec<String>,
    open: open::Open,
    view: view::View,
    measure: measure::Measure,
    section: section::SectionTool,
    parts: parts::Parts,
    viewpoints: viewpoints::Viewpoints,
    comfort: comfort::Comfort,
    hint: controls::FirstRunHint,
}

impl Menu {
    pub fn update(&mut self, frame: &mut Frame<'_>) -> Result<(), Error> {
        if self.toggle.update(frame) {
            frame.settings_mut().menu ^= true;
            self.viewpoints.photographer.cancel();
        }
        self.problems.extend(frame.failed.iter().map(Error::to_string));
        self.open.update(frame, &self.models, &mut self.storage);
        self.models.update(frame, &mut self.storage)?;
        self.travel.update(frame, &self.models)?;
        self.viewpoints.photographer.update(frame, &self.models, &mut self.storage);

        if frame.settings().menu && !self.viewpoints.photographer.is_waiting() {
            self.show(frame)?;
        } else {
            self.page.discard_answer();
            self.placed_from = frame.input.head.position;
        }
        match self.tool {
            Tool::View => self.view.point(frame, &self.models, &mut self.travel)?,
            Tool::Measure => self.measure.point(frame, &mut self.models)?,
            Tool::Section => self.section.point(frame),
            Tool::Parts => self.parts.point(frame, &self.models)?,
            Tool::Open | Tool::Viewpoints | Tool::Comfort => {}
        }
        self.section.follow_model(frame, &self.models)?;
        self.models.save(&mut self.storage);
        self.hint.update(frame, &mut self.storage)?;
        self.problems.extend(self.storage.problems().inspect(|problem| log::warn!("{problem}")));
        Ok(())
    }

    fn show(&mut self, frame: &mut Frame<'_>) -> Result<(), Error> {
        let Self { page, models, travel, .. } = self;
        for (row, (tool, name)) in (0..).zip(TOOLS) {
            if page.switch(tab(row), name, self.tool == tool) {
                self.tool = tool;
            }
        }
        if page.button(tab(7), "Close") {
            frame.settings_mut().menu = false;
        }
        if let Some(problem) = self.problems.first() {
            page.text(cell(0, 0..12).spanning(6), problem);
            if page.button(cell(6, 0..4), "OK") {
                self.problems.remove(0);
            }
        } else {
            match self.tool {
                Tool::Open => self.open.fill(page, frame, models, &mut self.storage),
                Tool::View => self.view.fill(page, frame, models, &mut self.open)?,
                Tool::Measure => self.measure.fill(page, models),
                Tool::Section => self.section.fill(page, frame, models)?,
                Tool::Parts => self.parts.fill(page, frame, models)?,
                Tool::Viewpoints => self.viewpoints.fill(page, frame, models, travel)?,
                Tool::Comfort => self.comfort.fill(page, frame),
            }
        }
        let panel =
            self.panel.get_or_insert_with(|| Panel::new(page::SIZE, Anchor::BeforeViewer(1.0)));
        // Or it could be left in a new wall, or at the desk that the headset was lying on.
        let head = frame.input.head.position;
        if !frame.opened.is_empty()
            || frame.fade == 1.0
            || head.distance(self.placed_from) > MAX_WANDER
        {
            panel.recenter();
            self.placed_from = head;
        }
        frame.show_panel(panel, |ui| page.show(ui))
    }
}
