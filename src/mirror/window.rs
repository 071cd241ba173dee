use std::error::Error;
use std::num::NonZeroU32;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Weak;

use glam::DVec2;
use parking_lot::Mutex;
use winit::dpi::LogicalSize;
use winit::event::{KeyEvent, MouseButton, WindowEvent};
use winit::event_loop::ActiveEventLoop;
use winit::keyboard::{KeyCode, PhysicalKey};
use winit::window::{Window, WindowId};

use super::canvas::fit;
use super::desk::Desk;
use super::link::Shared;
use super::overlay::Overlay;
use crate::input::Event;

/// One window, on the windows' thread.
pub(super) struct MirrorWindow {
    overlay: Overlay,
    window: Rc<Window>,
    surface: softbuffer::Surface<Rc<Window>, Rc<Window>>,
    shared: Weak<Mutex<Shared>>,
    desk: Desk,
    size: [u32; 2],
    title: String,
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
        // In points, so that it looks as large on a dense screen as on any other.
        let screen: [u32; 2] = screen
            .map(|it| it.size().to_logical::<u32>(it.scale_factor()).into())
            .filter(|it: &[u32; 2]| it[1] > 200)
            .unwrap_or([1920, 1080]);
        let room = [0, 1].map(|axis| wanted[axis].clamp(480, 1600).min(screen[axis] * 4 / 5));
        let [width, height] = fit(f64::from(wanted[0]) / f64::from(wanted[1]), room);
        let attributes = Window::default_attributes()
            .with_title("Vergence")
            .with_inner_size(LogicalSize::new(width, height));
        let window = Rc::new(events.create_window(attributes)?);
        let surface = softbuffer::Surface::new(
            &softbuffer::Context::new(Rc::clone(&window))?,
            Rc::clone(&window),
        )?;
        let desk = Desk::new(shared.upgrade().ok_or("it is no longer wanted")?.lock().wanted);
        let (size, (overlay, title, dropped)) = (window.inner_size().into(), Default::default());
        Ok(Self { overlay, window, surface, shared, desk, size, title, occluded: false, dropped })
    }

    pub fn id(&self) -> WindowId {
        self.window.id()
    }

    fn share<T>(&self, change: impl FnOnce(&mut Shared) -> T) -> Option<T> {
        self.shared.upgrade().map(|shared| change(&mut shared.lock()))
    }

    /// The part of the window that the panel leaves to the picture.
    fn room(&self, [width, height]: [u32; 2]) -> [u32; 2] {
        let panel = if self.desk.wanted.panel { Overlay::panel_width(&self.window) } else { 0 };
        [width.saturating_sub(panel).max(width.min(1)), height]
    }

    /// Tells the frame loop what is wanted now, and keeps the title up to date.
    fn ask(&mut self) {
        self.desk.wanted.size = if self.occluded { [0, 0] } else { self.room(self.size) };
        self.desk.aim_probe();
        let (wanted, changes) = (self.desk.wanted, std::mem::take(&mut self.desk.changes));
        self.share(|shared| {
            shared.wanted = wanted;
            shared.changes.extend(changes);
        });
        let hint = if cfg!(feature = "panel") { "; Tab: panel" } else { "" };
        let title = format!("Vergence: {} ({}{hint})", self.desk.status.text, wanted.mode);
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
    }

    /// Takes in what the frame loop has sent. False once the window is no longer wanted.
    pub fn catch_up(&mut self) -> bool {
        let Some(shared) = self.shared.upgrade() else { return false };
        let composing = std::sync::Arc::clone(&shared.lock().composing);
        let composing = composing.lock();
        let (mut shared, desk) = (shared.lock(), &mut self.desk);
        let (close, snapshot, status) =
            (shared.close, shared.picture.take(), shared.status.clone());
        shared.setup.take().into_iter().for_each(|setup| desk.setup = setup);
        if desk.wanted.panel {
            desk.costs.clone_from(&shared.costs);
            desk.rendered = shared.rendered;
        }
        drop(shared);
        snapshot.into_iter().for_each(|snapshot| desk.take_in(snapshot));
        drop(composing);
        if desk.status.live && !status.live {
            desk.canvas.dim();
        }
        desk.status = status;
        self.ask();
        self.window.request_redraw();
        !close
    }

    pub fn handle(&mut self, event: WindowEvent) {
        self.overlay.handle(&self.window, &event, &self.desk);
        let scale = self.window.scale_factor();
        match event {
            WindowEvent::RedrawRequested => {
                if let Err(cause) = self.paint() {
                    log::debug!("the mirror could not be painted: {cause}");
                }
            }
            WindowEvent::Resized(size) => self.size = size.into(),
            WindowEvent::Occluded(occluded) => self.occluded = occluded,
            WindowEvent::DroppedFile(path) => self.dropped.push(path),
            WindowEvent::KeyboardInput {
                event: KeyEvent { physical_key: PhysicalKey::Code(key), state, repeat: false, .. },
                is_synthetic: false,
                ..
            } if state.is_pressed() && self.desk.press(key) => self.window.request_redraw(),
            _ if self.desk.point(&event, scale) => {}
            other => drop(self.share(|shared| note(shared, other, scale))),
        }
        self.ask();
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
        // Not asked of the window: winit panics if the X server dies before it answers.
        let size = self.size;
        let [Some(width), Some(height)] = size.map(NonZeroU32::new) else { return Ok(()) };
        self.surface.resize(width, height)?;
        let room = self.room(size);
        let mut buffer = self.surface.buffer_mut()?;
        self.desk.canvas.paint(&mut buffer, size[0], room);
        self.overlay.paint(&self.window, &mut buffer, size, &mut self.desk);
        self.window.pre_present_notify();
        buffer.present()
    }
}

/// What the person at the desk did. A point is `scale` pixels.
fn note(shared: &mut Shared, event: WindowEvent, scale: f64) {
    match event {
        WindowEvent::CloseRequested => shared.close = true,
        WindowEvent::Focused(false) => shared.controls.let_go(),
        WindowEvent::CursorMoved { position, .. } => {
            shared.controls.point_at(DVec2::new(position.x, position.y) / scale)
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
                _ => {
                    shared.events.extend(text.iter().flat_map(|text| text.chars()).map(Event::Key))
                }
            }
        }
        _ => {}
    }
}
