//! Without the `panel` feature the window has no text but its title.

use winit::event::WindowEvent;
use winit::window::Window;

use super::state::WindowState;

#[derive(Default)]
pub struct Panel(());

impl Panel {
    pub fn width(_: &Window) -> u32 {
        0
    }

    pub fn handle(&mut self, _: &Window, _: &WindowEvent, _: &WindowState) {}

    pub fn paint(&mut self, _: &Window, _: &mut [u32], _: [u32; 2], _: &mut WindowState) {}
}
