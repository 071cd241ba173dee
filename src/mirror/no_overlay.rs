//! Without the `panel` feature the window has no text but its title.

use winit::event::WindowEvent;
use winit::window::Window;

use super::desk::Desk;

#[derive(Default)]
pub(super) struct Overlay(());

impl Overlay {
    pub fn panel_width(_: &Window) -> u32 {
        0
    }

    pub fn handle(&mut self, _: &Window, _: &WindowEvent, _: &Desk) {}

    pub fn paint(&mut self, _: &Window, _: &mut [u32], _: [u32; 2], _: &mut Desk) {}
}
