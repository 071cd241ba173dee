use std::error::Error;
use std::num::NonZeroU32;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Weak;

use glam::DVec2;
use parking_lot::Mutex;
use winit::dpi::PhysicalSize;
use winit::event::{KeyEvent, MouseButton, WindowEvent};
use winit::event_loop::ActiveEventLoop;
use winit::keyboard::{KeyCode, PhysicalKey};
use winit::window::{Window, WindowId};

use super::MirrorMode;
use super::canvas::{Canvas, fit};
use super::link::{Shared, Status};
use crate::input::Event;

/// One window, on the windows' thread.
pub(super) struct MirrorWindow {
    window: Rc<Window>,
    surface: softbuffer::Surface<Rc<Window>, Rc<Window>>,
    shared: Weak<Mutex<Shared>>,
    canvas: Canvas,
    status: Status,
    occluded: bool,
    /// Files that are dropped together arrive one by one.
    dropped: Vec<PathBuf>,
}

impl MirrorWindow {
    pub fn open(
        events: &ActiveEventLoop,
        shared: Weak<Mutex<Shared>>,
        wanted: [u32; 2],
    ) -> Result<Self, Box<dyn Error>> {
        let screen = events.primary_monitor().or_else(|| events.available_monitors().next());
        let screen: [u32; 2] = screen
            .map(|it| it.size().into())
            .filter(|it: &[u32; 2]| it[1] > 200)
            .unwrap_or([1920, 1080]);
        let room = [0, 1].map(|axis| wanted[axis].clamp(480, 1600).min(screen[axis] * 4 / 5));
        let [width, height] = fit(f64::from(wanted[0]) / f64::from(wanted[1]), room);
        let attributes = Window::default_attributes()
            .with_title("Vergence")
            .with_inner_size(PhysicalSize::new(width, height));
        let window = Rc::new(events.create_window(attributes)?);
        let surface = softbuffer::Surface::new(
            &softbuffer::Context::new(Rc::clone(&window))?,
            Rc::clone(&window),
        )?;
        let (canvas, status, dropped) = Default::default();
        let opened = Self { window, surface, shared, canvas, status, occluded: false, dropped };
        opened.report_size();
        Ok(opened)
    }

    pub fn id(&self) -> WindowId {
        self.window.id()
    }

    fn share<T>(&self, change: impl FnOnce(&mut Shared) -> T) -> Option<T> {
        self.shared.upgrade().map(|shared| change(&mut shared.lock()))
    }

    fn report_size(&self) {
        let size = if self.occluded { [0, 0] } else { self.window.inner_size().into() };
        self.share(|shared| shared.wanted.size = size);
    }

    /// Takes in what the frame loop has sent. False once the window is no longer wanted.
    pub fn catch_up(&mut self) -> bool {
        let news =
            self.share(|shared| (shared.close, shared.picture.take(), shared.status.clone()));
        let Some((false, picture, status)) = news else { return false };
        if let Some((picture, aspect)) = picture {
            self.canvas.copy(&picture, aspect);
        }
        if status != self.status {
            self.window.set_title(&format!("Vergence: {}", status.text));
            if self.status.live && !status.live {
                self.canvas.dim();
            }
            self.status = status;
        }
        self.window.request_redraw();
        true
    }

    pub fn handle(&mut self, event: WindowEvent) {
        match event {
            WindowEvent::RedrawRequested => {
                if let Err(cause) = self.paint() {
                    log::debug!("the mirror could not be painted: {cause}");
                }
            }
            WindowEvent::Resized(_) => self.report_size(),
            WindowEvent::Occluded(occluded) => {
                self.occluded = occluded;
                self.report_size();
            }
            WindowEvent::DroppedFile(path) => self.dropped.push(path),
            other => drop(self.share(|shared| note(shared, other))),
        }
    }

    pub fn finish_drop(&mut self) {
        if !self.dropped.is_empty() {
            let paths = std::mem::take(&mut self.dropped);
            self.share(|shared| shared.events.push(Event::Dropped(paths)));
        }
    }

    /// Something else destroyed it, which is as good as closing it.
    pub fn note_lost(self) {
        self.share(|shared| shared.close = true);
    }

    fn paint(&mut self) -> Result<(), softbuffer::SoftBufferError> {
        let size: [u32; 2] = self.window.inner_size().into();
        let [Some(width), Some(height)] = size.map(NonZeroU32::new) else { return Ok(()) };
        self.surface.resize(width, height)?;
        let mut buffer = self.surface.buffer_mut()?;
        self.canvas.paint(&mut buffer, size);
        self.window.pre_present_notify();
        buffer.present()
    }
}

/// What the person at the desk did.
fn note(shared: &mut Shared, event: WindowEvent) {
    match event {
        WindowEvent::CloseRequested => shared.close = true,
        WindowEvent::Focused(false) => shared.controls.let_go(),
        WindowEvent::CursorMoved { position, .. } => {
            shared.controls.point_at(DVec2::new(position.x, position.y))
        }
        WindowEvent::MouseInput {
            state, button: MouseButton::Left | MouseButton::Right, ..
        } => {
            shared.controls.button(state.is_pressed());
        }
        WindowEvent::KeyboardInput {
            event: KeyEvent { physical_key: PhysicalKey::Code(key), state, text, repeat: false, .. },
            is_synthetic: false,
            ..
        } => {
            shared.controls.key(key, state.is_pressed());
            match key {
                _ if !state.is_pressed() => {}
                KeyCode::Escape => shared.close = true,
                KeyCode::Digit1 => shared.wanted.mode = MirrorMode::Left,
                KeyCode::Digit2 => shared.wanted.mode = MirrorMode::Right,
                KeyCode::Digit3 => shared.wanted.mode = MirrorMode::Both,
                _ => {
                    shared.events.extend(text.iter().flat_map(|text| text.chars()).map(Event::Key))
                }
            }
        }
        _ => {}
    }
}
