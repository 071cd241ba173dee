//! The thread that runs the windows. winit allows one event loop in the life of a process, so it
//! is started once and stays.

use std::sync::mpsc::channel;
use std::sync::{OnceLock, Weak};
use std::time::Duration;

use parking_lot::Mutex;
use winit::application::ApplicationHandler;
use winit::error::EventLoopError;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop, EventLoopProxy};
use winit::window::WindowId;

use super::link::Shared;
use super::window::MirrorWindow;

pub struct Host {
    proxy: EventLoopProxy<Message>,
    display: String,
}

pub(super) enum Message {
    Open {
        shared: Weak<Mutex<Shared>>,
        size: [u32; 2],
    },
    /// Something that is shared has changed.
    Look,
}

/// Its name, or why there can be no window.
pub fn find_display() -> Result<&'static str, String> {
    Host::get().map(|host| host.display.as_str())
}

impl Host {
    pub fn get() -> Result<&'static Self, String> {
        static HOST: OnceLock<Result<Host, String>> = OnceLock::new();
        HOST.get_or_init(Self::start).as_ref().map_err(String::clone)
    }

    fn start() -> Result<Self, String> {
        let display = cfg_select! {
            target_os = "linux" => super::linux::display(),
            windows => Ok::<_, String>(String::from("the desktop")),
            _ => Err::<String, _>("it needs Linux or Windows"),
        }?;
        let (tell, told) = channel();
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
            super::linux::outlive_the_server();
            let _too_late = tell.send(built.as_ref().map(EventLoop::create_proxy).map_err(cause));
            if let Ok(Err(error)) = built.map(|events| events.run_app(&mut Windows::default())) {
                log::warn!("the mirror window was lost ({}); going on without it", cause(&error));
            }
        };
        std::thread::Builder::new()
            .name("mirror".into())
            .spawn(run)
            .map_err(|cause| cause.to_string())?;
        match told.recv_timeout(Duration::from_secs(5)).unwrap_or(Err("no answer".into())) {
            Ok(proxy) => Ok(Self { proxy, display }),
            Err(cause) => Err(format!("{display} would not open ({cause})")),
        }
    }

    pub(super) fn send(&self, message: Message) {
        let _display_lost = self.proxy.send_event(message);
    }
}

/// Without the place in winit's source that it starts with.
fn cause(error: &EventLoopError) -> String {
    let whole = error.to_string();
    let place = whole.split_once(": ").filter(|_| matches!(error, EventLoopError::Os(_)));
    place.map_or(whole.as_str(), |(_, cause)| cause).into()
}

#[derive(Default)]
struct Windows {
    open: Vec<MirrorWindow>,
    has_news: bool,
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
        // Not here: winit gives every waiting message before any key, so while pictures came faster
        // than they were composed, no key would ever be heard.
        self.has_news = true;
    }

    fn window_event(&mut self, _: &ActiveEventLoop, id: WindowId, event: WindowEvent) {
        if let Some(index) = self.open.iter().position(|window| window.id() == id) {
            match event {
                WindowEvent::Destroyed => self.open.remove(index).note_lost(),
                _ => self.open[index].handle(event),
            }
        }
    }

    fn about_to_wait(&mut self, _: &ActiveEventLoop) {
        if std::mem::take(&mut self.has_news) {
            self.open.retain_mut(MirrorWindow::catch_up);
        }
        self.open.iter_mut().for_each(MirrorWindow::finish_drop);
    }
}
