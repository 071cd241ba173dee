//! The thread that runs the windows. winit allows a process only one event loop, ever, so the
//! thread is started once and never ends.

use std::sync::mpsc::channel;
use std::sync::{OnceLock, Weak};
use std::time::Duration;

use parking_lot::Mutex;
use winit::application::ApplicationHandler;
use winit::error::EventLoopError;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop, EventLoopProxy};
use winit::window::WindowId;

use super::mirror_window::MirrorWindow;
use crate::mirror::shared::Shared;

pub struct WindowThread {
    proxy: EventLoopProxy<Message>,
    display: String,
}

pub enum Message {
    Open {
        shared: Weak<Mutex<Shared>>,
        size: [u32; 2],
    },
    /// The shared state has changed.
    Update,
}

/// Returns the display's name, or the reason why no window can be opened.
pub fn find_display() -> Result<&'static str, String> {
    WindowThread::get().map(|thread| thread.display.as_str())
}

impl WindowThread {
    pub fn get() -> Result<&'static Self, String> {
        static HOST: OnceLock<Result<WindowThread, String>> = OnceLock::new();
        HOST.get_or_init(Self::start).as_ref().map_err(String::clone)
    }

    fn start() -> Result<Self, String> {
        let display = cfg_select! {
            target_os = "linux" => super::linux::display(),
            windows => Ok::<_, String>(String::from("the desktop")),
            _ => Err::<String, _>("it needs Linux or Windows"),
        }?;
        let (sender, receiver) = channel();
        let run = move || {
            let mut builder = EventLoop::with_user_event();
            #[cfg(target_os = "linux")]
            winit::platform::x11::EventLoopBuilderExtX11::with_any_thread(&mut builder, true);
            #[cfg(windows)]
            winit::platform::windows::EventLoopBuilderExtWindows::with_any_thread(
                &mut builder,
                true,
            );
            let built = builder.build();
            #[cfg(target_os = "linux")]
            super::linux::install_x11_error_handler();
            let _timed_out =
                sender.send(built.as_ref().map(EventLoop::create_proxy).map_err(cause));
            if let Ok(Err(error)) = built.map(|events| events.run_app(&mut Windows::default())) {
                log::warn!("the mirror window was lost ({}); continuing without it", cause(&error));
            }
        };
        std::thread::Builder::new()
            .name("mirror".into())
            .spawn(run)
            .map_err(|cause| cause.to_string())?;
        match receiver.recv_timeout(Duration::from_secs(5)).unwrap_or(Err("no answer".into())) {
            Ok(proxy) => Ok(Self { proxy, display }),
            Err(cause) => Err(format!("{display} would not open ({cause})")),
        }
    }

    pub fn send(&self, message: Message) {
        let _display_lost = self.proxy.send_event(message);
    }
}

/// The error's message, without the location in winit's source that it starts with.
fn cause(error: &EventLoopError) -> String {
    let message = error.to_string();
    let split = message.split_once(": ").filter(|_| matches!(error, EventLoopError::Os(_)));
    split.map_or(message.as_str(), |(_, cause)| cause).into()
}

#[derive(Default)]
struct Windows {
    open: Vec<MirrorWindow>,
    dirty: bool,
}

impl ApplicationHandler<Message> for Windows {
    fn resumed(&mut self, _: &ActiveEventLoop) {}

    fn user_event(&mut self, events: &ActiveEventLoop, message: Message) {
        if let Message::Open { shared, size } = message {
            match MirrorWindow::open(events, shared, size) {
                Ok(window) => self.open.push(window),
                Err(cause) => log::warn!("no mirror window: {cause}"),
            }
        }
        // The update waits for `about_to_wait`. winit delivers all user events before any input, so
        // composing here would starve the keyboard whenever images arrive faster than that.
        self.dirty = true;
    }

    fn window_event(&mut self, _: &ActiveEventLoop, id: WindowId, event: WindowEvent) {
        if let Some(index) = self.open.iter().position(|window| window.id() == id) {
            match event {
                WindowEvent::Destroyed => self.open.remove(index).handle_destroyed(),
                _ => self.open[index].handle(event),
            }
        }
    }

    fn about_to_wait(&mut self, _: &ActiveEventLoop) {
        if std::mem::take(&mut self.dirty) {
            self.open.retain_mut(MirrorWindow::update);
        }
        self.open.iter_mut().for_each(MirrorWindow::flush_dropped_files);
    }
}
