//! The menu's widgets, on a grid of large cells.
//!
//! A tool lists its widgets while it can still use the frame, and they are drawn afterwards. So what
//! the user does to one is known when the tool lists it again, a frame later.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use crate::ui::egui::{self, Align, Button, Layout, Rect, RichText, Ui, UiBuilder, pos2, vec2};

/// Metres.
pub const SIZE: [f64; 2] = [0.8, 0.56];
/// In points. Each includes the gap that follows it.
const ROW_PITCH: f32 = 46.0;
const COLUMN_PITCH: f32 = 416.0 / 12.0;
const TABS_WIDTH: f32 = 126.0;
const GAP: f32 = 6.0;
const MAX_CHARACTERS: usize = 600;

#[derive(Clone, Copy, PartialEq)]
pub struct Cell(Rect);

/// There are eight rows, and twelve columns beside the tabs.
pub fn cell(row: u8, columns: Range<u8>) -> Cell {
    let [left, right] =
        [columns.start, columns.end].map(|it| TABS_WIDTH + COLUMN_PITCH * f32::from(it));
    Cell::between(row, left, right)
}

pub fn tab(row: u8) -> Cell {
    Cell::between(row, 0.0, TABS_WIDTH - GAP)
}

impl Cell {
    fn between(row: u8, left: f32, right: f32) -> Self {
        Self(Rect::from_min_size(
            pos2(left, ROW_PITCH * f32::from(row)),
            vec2(right - left - GAP, ROW_PITCH - GAP),
        ))
    }

    pub fn spanning(self, rows: u8) -> Self {
        Self(self.0.with_max_y(self.0.min.y + ROW_PITCH * f32::from(rows) - GAP))
    }
}

type Paint = dyn FnOnce(&egui::Painter, Rect);

enum Widget {
    Text(RichText),
    Button(String, bool),
    Slider(String, RangeInclusive<f64>, f64),
    Field(&'static str, String),
    /// Each id is scrolled on its own.
    List(egui::Id, Arc<[String]>, Option<usize>),
    Picture(Box<Paint>),
}

enum Answer {
    Clicked,
    Value(f64),
    Text(String),
    /// With its text, in case the list has changed since.
    Item(usize, String),
}

#[derive(Default)]
pub struct Page {
    widgets: Vec<(Cell, Widget)>,
    answer: Option<(Cell, Answer)>,
}

/// What could rearrange or hide the text around it is replaced.
pub fn plain(text: &str) -> String {
    let is_control = |it: char| {
        it.is_control()
            || matches!(it, '\u{61c}' | '\u{200e}' | '\u{200f}')
            || matches!(it, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    text.chars().take(MAX_CHARACTERS).map(|it| if is_control(it) { '?' } else { it }).collect()
}

impl Page {
    pub fn text(&mut self, cell: Cell, text: &str) {
        self.add(cell, Widget::Text(plain(text).into()));
    }

    /// A line or two of help, along the bottom.
    pub fn status(&mut self, text: &str) {
        self.add(cell(7, 0..12), Widget::Text(RichText::new(plain(text)).size(15.0)));
    }

    pub fn button(&mut self, cell: Cell, text: &str) -> bool {
        self.switch(cell, text, false)
    }

    /// A button that can be shown as chosen.
    pub fn switch(&mut self, cell: Cell, text: &str, is_on: bool) -> bool {
        matches!(self.add(cell, Widget::Button(plain(text), is_on)), Some(Answer::Clicked))
    }

    /// A row with a title and a button for each option. It gives the one that is newly chosen.
    pub fn choice<T: Copy + PartialEq>(
        &mut self,
        row: u8,
        title: &str,
        options: &[(T, &str)],
        current: T,
    ) -> Option<T> {
        let Cell(all) = cell(row, 3..12);
        let pitch = (all.width() + GAP) / options.len() as f32;
        self.text(cell(row, 0..3), title);
        options.iter().enumerate().fold(None, |chosen, (index, &(option, name))| {
            let left = all.min.x + pitch * index as f32;
            let clicked =
                self.switch(Cell::between(row, left, left + pitch), name, option == current);
            chosen.or((clicked && option != current).then_some(option))
        })
    }

    /// It gives the new value.
    pub fn slider(
        &mut self,
        cell: Cell,
        title: &str,
        range: RangeInclusive<f64>,
        value: f64,
    ) -> Option<f64> {
        let moved = if let Some(Answer::Value(moved)) = self.take_answer(cell) {
            Some(moved)
        } else {
            None
        };
        self.add(cell, Widget::Slider(title.into(), range, moved.unwrap_or(value)));
        moved
    }

    /// It says whether the text has changed.
    pub fn field(&mut self, cell: Cell, hint: &'static str, text: &mut String) -> bool {
        let typed =
            if let Some(Answer::Text(typed)) = self.take_answer(cell) { Some(typed) } else { None };
        let has_changed = typed.map(|typed| *text = typed).is_some();
        self.add(cell, Widget::Field(hint, text.clone()));
        has_changed
    }

    /// From this row down to the status. It gives the index of an item that was clicked.
    pub fn list(
        &mut self,
        row: u8,
        name: impl std::hash::Hash,
        items: Arc<[String]>,
        chosen: Option<usize>,
    ) -> Option<usize> {
        let list = Widget::List(egui::Id::new(name), Arc::clone(&items), chosen);
        match self.add(cell(row, 0..12).spanning(7 - row), list)? {
            Answer::Item(index, text) => (*items.get(index)? == text).then_some(index),
            _ => None,
        }
    }

    pub fn picture(&mut self, cell: Cell, paint: impl FnOnce(&egui::Painter, Rect) + 'static) {
        self.add(cell, Widget::Picture(Box::new(paint)));
    }

    fn add(&mut self, cell: Cell, widget: Widget) -> Option<Answer> {
        self.widgets.push((cell, widget));
        self.take_answer(cell)
    }

    fn take_answer(&mut self, cell: Cell) -> Option<Answer> {
        self.answer.take_if(|(at, _)| *at == cell).map(|(_, answer)| answer)
    }

    pub fn discard_answer(&mut self) {
        self.answer = None;
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let corner = ui.max_rect().min.to_vec2();
        self.answer = self.widgets.drain(..).fold(None, |answer, (cell, widget)| {
            let id = egui::Id::new([cell.0.min.x, cell.0.min.y].map(f32::to_bits));
            let mut within =
                ui.new_child(UiBuilder::new().id(id).max_rect(cell.0.translate(corner)));
            within.shrink_clip_rect(within.max_rect().expand(GAP / 2.0));
            answer.or(widget.show(&mut within).map(|it| (cell, it)))
        });
    }
}

impl Widget {
    fn show(self, ui: &mut Ui) -> Option<Answer> {
        let area = ui.max_rect();
        match self {
            Self::Text(text) => {
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.add(egui::Label::new(text).wrap())
                });
                None
            }
            Self::Button(text, is_on) => ui
                .put(area, Button::new(text).selected(is_on).truncate())
                .clicked()
                .then_some(Answer::Clicked),
            Self::Slider(title, range, value) => {
                slider(ui, &title, range, value).map(Answer::Value)
            }
            Self::Field(hint, mut text) => {
                let edit = egui::TextEdit::singleline(&mut text)
                    .hint_text(hint)
                    .vertical_align(Align::Center);
                ui.put(area, edit.char_limit(MAX_CHARACTERS))
                    .changed()
                    .then_some(Answer::Text(text))
            }
            Self::List(id, items, chosen) => {
                let (list, height) =
                    (egui::ScrollArea::vertical().id_salt(id).auto_shrink(false), ROW_PITCH - GAP);
                let shown = list.show_rows(ui, height, items.len(), |ui, rows| {
                    rows.fold(None, |clicked, index| {
                        let button =
                            Button::new((plain(&items[index]), egui::Atom::grow())).truncate();
                        let response = ui.add_sized(
                            [ui.available_width(), height],
                            button.selected(chosen == Some(index)),
                        );
                        clicked.or(response.clicked().then_some(index))
                    })
                });
                shown.inner.map(|index| Answer::Item(index, items[index].clone()))
            }
            Self::Picture(paint) => {
                paint(ui.painter(), area);
                None
            }
        }
    }
}

/// The whole cell is the target, since egui's own rail is too thin for a ray.
fn slider(ui: &mut Ui, title: &str, range: RangeInclusive<f64>, value: f64) -> Option<f64> {
    let area = ui.max_rect();
    let response = ui.allocate_rect(area, egui::Sense::drag());
    let (look, painter) = (ui.style().interact(&response), ui.painter());
    let share = egui::emath::inverse_lerp(range.clone(), value).unwrap_or(0.0).clamp(0.0, 1.0);
    painter.rect_filled(area, look.corner_radius, look.weak_bg_fill);
    painter.rect_filled(
        area.split_left_right_at_fraction(share as f32).0,
        look.corner_radius,
        ui.visuals().selection.bg_fill,
    );
    let font = egui::TextStyle::Button.resolve(ui.style());
    painter.text(area.center(), egui::Align2::CENTER_CENTER, title, font, look.text_color());
    let pointer = response
        .interact_pointer_pos()
        .filter(|_| response.drag_started() || response.drag_delta().x != 0.0)?;
    Some(egui::lerp(range, f64::from(egui::remap_clamp(pointer.x, area.x_range(), 0.0..=1.0))))
}
