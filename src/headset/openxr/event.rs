use std::mem::MaybeUninit;

use openxr::{self as xr, sys};

/// One of the runtime's events. Vergence has already done what it needs to about it.
#[derive(Clone)]
pub struct OpenXrEvent(MaybeUninit<sys::EventDataBuffer>);

// SAFETY: it is plain data, whose `next` is null.
unsafe impl Send for OpenXrEvent {}
// SAFETY: likewise.
unsafe impl Sync for OpenXrEvent {}

impl OpenXrEvent {
    pub(super) fn poll(instance: &xr::Instance) -> xr::Result<Option<Self>> {
        let mut buffer = MaybeUninit::new(sys::EventDataBuffer {
            ty: sys::EventDataBuffer::TYPE,
            next: std::ptr::null(),
            varying: [0; _],
        });
        // SAFETY: the instance is alive, and the buffer has its type set.
        match unsafe { (instance.fp().poll_event)(instance.as_raw(), buffer.as_mut_ptr()) } {
            sys::Result::SUCCESS => Ok(Some(Self(buffer))),
            code if code.into_raw() < 0 => Err(code),
            _ => Ok(None),
        }
    }

    /// `None` if the `openxr` crate does not know its type.
    pub fn get(&self) -> Option<xr::Event<'_>> {
        // SAFETY: xrPollEvent filled it. With no `next`, nothing in it depends on where it is.
        unsafe { xr::Event::from_raw(&self.0) }
    }

    /// For an event of any type. The pointer is good for as long as this is.
    pub fn as_raw(&self) -> *const sys::EventDataBaseHeader {
        self.0.as_ptr().cast()
    }
}

impl std::fmt::Debug for OpenXrEvent {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // SAFETY: every event starts with this header.
        f.debug_tuple("OpenXrEvent").field(&unsafe { (*self.as_raw()).ty }).finish()
    }
}
