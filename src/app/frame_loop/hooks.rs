//! Extension hooks: a program's own Vulkan and OpenXR code, which is started again on each new connection.

use std::cell::Cell;
use std::rc::Rc;

use super::App;
use super::connection::{Connection, OpenXrHook};
use crate::app::Error;
use crate::headset::OpenXrHandles;
use crate::render::{CustomDraw, VulkanHandles, VulkanPass};

type StartVulkan = Box<dyn FnMut(&VulkanHandles) -> Result<CustomDraw, Error>>;
type StartOpenXr = Box<dyn FnMut(&OpenXrHandles<'_>) -> Result<OpenXrHook, Error>>;

#[derive(Default)]
pub(super) struct Hooks {
    vulkan: Vec<StartVulkan>,
    openxr: Vec<StartOpenXr>,
    /// The first error of a draw, kept until its frame has been ended properly.
    pub failed_draw: Rc<Cell<Option<Error>>>,
}

impl App {
    /// Adds your own Vulkan draws to the multiview pass.
    ///
    /// `start` makes your pipelines and buffers, and returns the closure that records them in each
    /// [pass](VulkanPass). When the device is lost or the app ends, that closure is dropped, with the GPU idle
    /// and the device still there: let it own your objects, and destroy them on drop. `start` is
    /// then called again with the next device. An error from either is the step's error; after one
    /// from the closure, the frame is still shown.
    #[doc(alias = "custom draw", alias = "hook")]
    pub fn extend_vulkan<Draw: FnMut(&VulkanPass) -> Result<(), Error> + 'static>(
        &mut self,
        start: impl FnMut(&VulkanHandles) -> Result<Draw, Error> + 'static,
    ) {
        self.add_vulkan_hook(start, false);
    }

    /// Like [`extend_vulkan`](Self::extend_vulkan), but the closure records once in each frame, before
    /// the eyes' pass and outside any other. Use it for copies, dispatches and passes of your own, and
    /// end it with the barriers that your draws need.
    pub fn extend_vulkan_before_pass<Record: FnMut(&VulkanPass) -> Result<(), Error> + 'static>(
        &mut self,
        start: impl FnMut(&VulkanHandles) -> Result<Record, Error> + 'static,
    ) {
        self.add_vulkan_hook(start, true);
    }

    fn add_vulkan_hook<Draw: FnMut(&VulkanPass) -> Result<(), Error> + 'static>(
        &mut self,
        mut start: impl FnMut(&VulkanHandles) -> Result<Draw, Error> + 'static,
        is_before_pass: bool,
    ) {
        let failed = Rc::clone(&self.hooks.failed_draw);
        self.hooks.vulkan.push(Box::new(move |handles| {
            let (mut draw, failed) = (start(handles)?, Rc::clone(&failed));
            let record =
                Box::new(move |pass: &VulkanPass| failed.set(failed.take().or(draw(pass).err())));
            Ok(CustomDraw { record, is_before_pass })
        }));
    }

    /// Enables those of `extensions` that the runtime offers, and hands you its objects. Call it
    /// before the first step, which makes the instance. A simulated headset never calls `start`.
    ///
    /// `start` is called for each new session, and returns the closure that is called in each
    /// frame, before your update. That closure is dropped before the session ends, with the GPU idle, so let it own
    /// whatever you make. An error from either is the step's error.
    ///
    /// # Safety
    /// Nothing but the returned closure may keep a clone of the instance or the session, or
    /// anything made from them: they must go before the Vulkan device does. Leave the session's
    /// state, the polling of events and the frame calls to Vergence.
    pub unsafe fn extend_openxr<Each>(
        &mut self,
        extensions: &[&str],
        mut start: impl FnMut(&OpenXrHandles<'_>) -> Result<Each, Error> + 'static,
    ) where
        Each: FnMut(&OpenXrHandles<'_>) -> Result<(), Error> + 'static,
    {
        self.connector
            .openxr_config
            .extensions
            .extend(extensions.iter().map(|&name| name.to_owned()));
        self.hooks.openxr.push(Box::new(move |handles| Ok(Box::new(start(handles)?))));
    }
}

impl Hooks {
    /// Starts whatever is not yet running on this connection, and calls the OpenXR hooks.
    pub fn run(&mut self, connection: &mut Connection) -> Result<(), Error> {
        let custom = &connection.views.whole.custom_draws;
        let running = custom.draws.borrow().len();
        for start in &mut self.vulkan[running..] {
            custom.draws.borrow_mut().push(start(&custom.handles)?);
        }
        let Some(handles) = connection.headset.openxr() else { return Ok(()) };
        let hooks = &mut connection.openxr_hooks;
        for start in &mut self.openxr[hooks.len()..] {
            hooks.push(start(&handles)?);
        }
        hooks.iter_mut().try_for_each(|hook| hook(&handles))
    }
}
