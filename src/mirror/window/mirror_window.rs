use std::error::Error;
use std::num::NonZeroU32;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Weak;

use glam::DVec2;
use parking_lot::Mutex;
use winit::dpi::LogicalSize;
use winit::event::{KeyEvent, MouseButton, MouseScrollDelta, WindowEvent};
use winit::event_loop::ActiveEventLoop;
use winit::keyboard::{KeyCode, PhysicalKey};
use winit::window::{Window, WindowId};

use crate::input::Event;
use crate::mirror::panel::Panel;
use crate::mirror::shared::Shared;
use crate::mirror::state::WindowState;
use crate::mirror::views::compose::fit;

/// One window. It lives on the window thread.
pub struct MirrorWindow {
    panel: Panel,
    window: Rc<Window>,
    surface: softbuffer::Surface<Rc<Window>, Rc<Window>>,
    shared: Weak<Mutex<Shared>>,
    state: WindowState,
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
        ideal: [u32; 2],
    ) -> Result<Self, Box<dyn Error>> {
        let screen = events.primary_monitor().or_else(|| events.available_monitors().next());
        // In logical pixels, so that the window looks the same size on a HiDPI screen.
        let screen: [u32; 2] = screen
            .map(|it| it.size().to_logical::<u32>(it.scale_factor()).into())
            .filter(|it: &[u32; 2]| it[1] > 200)
            .unwrap_or([1920, 1080]);
        let limit = [0, 1].map(|axis| ideal[axis].clamp(480, 1600).min(screen[axis] * 4 / 5));
        let [width, height] = fit(f64::from(ideal[0]) / f64::from(ideal[1]), limit);
        let attributes = Window::default_attributes()
            .with_title("Vergence")
            .with_inner_size(LogicalSize::new(width, height));
        let window = Rc::new(events.create_window(attributes)?);
        let surface = softbuffer::Surface::new(
            &softbuffer::Context::new(Rc::clone(&window))?,
            Rc::clone(&window),
        )?;
        let state =
            WindowState::new(shared.upgrade().ok_or("it was already closed")?.lock().settings);
        let (size, (panel, title, dropped)) = (window.inner_size().into(), Default::default());
        Ok(Self { panel, window, surface, shared, state, size, title, occluded: false, dropped })
    }

    pub fn id(&self) -> WindowId {
        self.window.id()
    }

    fn with_shared<T>(&self, change: impl FnOnce(&mut Shared) -> T) -> Option<T> {
        self.shared.upgrade().map(|shared| change(&mut shared.lock()))
    }

    /// The part of the window that the panel leaves for the image.
    fn viewport(&self, [width, height]: [u32; 2]) -> [u32; 2] {
        let taken = if self.state.settings.panel { Panel::width(&self.window) } else { 0 };
        [width.saturating_sub(taken).max(width.min(1)), height]
    }

    /// Sends the settings and the panel's requests to the frame loop, and updates the title.
    fn publish(&mut self) {
        self.state.settings.size = if self.occluded { [0, 0] } else { self.viewport(self.size) };
        self.state.update_probe();
        let (settings, panel_requests) =
            (self.state.settings, std::mem::take(&mut self.state.panel_requests));
        self.with_shared(|shared| {
            shared.settings = settings;
            shared.panel_requests.extend(panel_requests);
        });
        let hint = if cfg!(feature = "panel") { "; Tab: panel" } else { "" };
        let title = format!("Vergence: {} ({}{hint})", self.state.status.text, settings.mode);
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
    }

    /// Takes what the frame loop has sent. Returns false once the window should close.
    pub fn update(&mut self) -> bool {
        let Some(shared) = self.shared.upgrade() else { return false };
        let composing = std::sync::Arc::clone(&shared.lock().composing);
        let composing = composing.lock();
        let (mut shared, state) = (shared.lock(), &mut self.state);
        let (close, snapshot, status) =
            (shared.close, shared.snapshot.take(), shared.status.clone());
        shared.panel_info.take().into_iter().for_each(|panel_info| state.panel_info = panel_info);
        if state.settings.panel {
            state.costs.clone_from(&shared.costs);
            state.stats = shared.stats;
        }
        drop(shared);
        snapshot.into_iter().for_each(|snapshot| state.receive(snapshot));
        drop(composing);
        if state.status.live && !status.live {
            state.canvas.dim();
        }
        state.status = status;
        self.publish();
        self.window.request_redraw();
        !close
    }

    pub fn handle(&mut self, event: WindowEvent) {
        self.panel.handle(&self.window, &event, &self.state);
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
                event: KeyEvent { text: Some(text), state, .. }, ..
            } if state.is_pressed() && self.with_shared(|it| it.is_typing) == Some(true) => {
                self.with_shared(|shared| shared.events.extend(text.chars().map(Event::Key)));
            }
            WindowEvent::KeyboardInput {
                event: KeyEvent { physical_key: PhysicalKey::Code(key), state, repeat: false, .. },
                is_synthetic: false,
                ..
            } if state.is_pressed() && self.state.handle_key(key) => self.window.request_redraw(),
            _ if self.state.handle_pointer(&event, scale) => {}
            other => drop(self.with_shared(|shared| forward_input(shared, other, scale))),
        }
        self.publish();
    }

    pub fn flush_dropped_files(&mut self) {
        if !self.dropped.is_empty() {
            let paths = std::mem::take(&mut self.dropped);
            self.with_shared(|shared| shared.events.push(Event::Dropped(paths)));
        }
    }

    /// Something else destroyed the window, which counts as closing it.
    pub fn handle_destroyed(self) {
        self.with_shared(|shared| shared.close = true);
    }

    fn paint(&mut self) -> Result<(), softbuffer::SoftBufferError> {
        // The size is cached, because winit panics if the X server dies during a query.
        let size = self.size;
        let [Some(width), Some(height)] = size.map(NonZeroU32::new) else { return Ok(()) };
        self.surface.resize(width, height)?;
        let viewport = self.viewport(size);
        let mut buffer = self.surface.buffer_mut()?;
        self.state.canvas.paint(&mut buffer, size[0], viewport);
        self.panel.paint(&self.window, &mut buffer, size, &mut self.state);
        self.window.pre_present_notify();
        buffer.present()
    }
}

/// Passes the user's input on to the frame loop. `scale` is the window's scale factor.
fn forward_input(shared: &mut Shared, event: WindowEvent, scale: f64) {
    match event {
        WindowEvent::CloseRequested => shared.close = true,
        WindowEvent::Focused(false) => shared.controls.release_all(),
        WindowEvent::CursorMoved { position, .. } => {
            shared.controls.move_pointer(DVec2::new(position.x, position.y) / scale)
        }
        WindowEvent::MouseInput {
            state, button: MouseButton::Left | MouseButton::Right, ..
        } => {
            shared.controls.button(state.is_pressed());
        }
        WindowEvent::MouseWheel { delta, .. } => shared.controls.turn_wheel(match delta {
            MouseScrollDelta::LineDelta(_, lines) => lines,
            MouseScrollDelta::PixelDelta(pixels) => (pixels.y / scale / 40.0) as f32,
        }),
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
