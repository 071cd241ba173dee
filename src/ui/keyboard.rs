//! The keyboard that appears under a panel while a text field has the focus. It is a surface of its
//! own, so pressing a key does not take that focus away.

use egui::{Button, Event, Key, Modifiers, Ui};
use glam::DVec2;

/// Metres.
pub const SIZE: DVec2 = DVec2::new(0.74, 0.35);

const ROWS: [[&str; 4]; 2] = [
    ["1234567890-", "qwertyuiop/", "asdfghjkl;'", "zxcvbnm,.=\\"],
    ["!@#$%~&*()_", "QWERTYUIOP?", "ASDFGHJKL:\"", "ZXCVBNM<>+|"],
];

/// The event for a character, from this keyboard or the desktop's.
pub fn event(character: char) -> Option<Event> {
    let key = match character {
        '\u{8}' => Key::Backspace,
        '\u{7f}' => Key::Delete,
        '\r' | '\n' => Key::Enter,
        '\t' => Key::Tab,
        '\u{1b}' => Key::Escape,
        _ => return (!character.is_control()).then(|| Event::Text(character.into())),
    };
    Some(Event::Key {
        key,
        physical_key: None,
        pressed: true,
        repeat: false,
        modifiers: Modifiers::NONE,
    })
}

/// The character that was typed.
pub fn show(ui: &mut Ui, is_shifted: &mut bool) -> Option<char> {
    let mut typed = None;
    for row in ROWS[usize::from(*is_shifted)] {
        ui.columns(row.len(), |columns| {
            for (ui, letter) in columns.iter_mut().zip(row.chars()) {
                typed = typed.or(key(ui, &letter.to_string(), false).then_some(letter));
            }
        });
    }
    let mut toggles = typed.is_some() && *is_shifted;
    ui.columns_const(|[shift, rest @ ..]: &mut [Ui; 5]| {
        toggles |= key(shift, "Shift", *is_shifted);
        let keys = [("Space", ' '), ("Delete", '\u{8}'), ("Enter", '\r'), ("Close", '\u{1b}')];
        for (ui, (name, character)) in rest.iter_mut().zip(keys) {
            typed = typed.or(key(ui, name, false).then_some(character));
        }
    });
    *is_shifted ^= toggles;
    typed
}

fn key(ui: &mut Ui, name: &str, is_selected: bool) -> bool {
    ui.add_sized([ui.available_width(), 39.0], Button::new(name).selected(is_selected)).clicked()
}
