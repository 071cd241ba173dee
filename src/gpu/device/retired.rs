use super::Allocated;

/// An object that was dropped, and waits in the deletion queue for the GPU to finish with it.
pub struct Retired {
    pub raw: u64,
    pub memory: Option<Allocated>,
    pub destroy: unsafe fn(&ash::Device, u64),
}

impl Retired {
    /// Gives back the memory to be freed.
    ///
    /// # Safety
    ///
    /// The object is this device's, and the GPU has finished with it.
    pub unsafe fn destroy(self, device: &ash::Device) -> Option<Allocated> {
        // SAFETY: the function was chosen for this handle's kind; the caller promises the rest.
        unsafe { (self.destroy)(device, self.raw) };
        self.memory
    }
}
