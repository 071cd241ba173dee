//! What a runtime says of itself, for a diagnosis.

use openxr::SessionState as State;

use super::Runtime;
use super::runtime::{extension_name, loader};
use crate::headset::HeadsetError;

impl Runtime {
    pub fn find_loader() -> Result<(), HeadsetError> {
        loader().map(drop)
    }

    pub fn name_and_version(&self) -> String {
        let version = self.instance.properties().map(|it| format!(" {}", it.runtime_version));
        format!("{}{}", self.name, version.unwrap_or_default())
    }

    /// Every extension that it offers, sorted.
    pub fn extensions(&self) -> Vec<String> {
        let offered = loader().ok().and_then(|entry| entry.enumerate_extensions().ok());
        let offered = offered.unwrap_or_default();
        let mut names: Vec<_> = offered.names().into_iter().map(extension_name).collect();
        names.sort();
        names
    }
}

pub fn name_of(state: State) -> &'static str {
    match state {
        State::IDLE => "idle",
        State::READY => "ready",
        State::SYNCHRONIZED => "synchronized",
        State::VISIBLE => "visible",
        State::FOCUSED => "focused",
        State::STOPPING => "stopping",
        State::LOSS_PENDING => "about to be lost",
        State::EXITING => "exiting",
        _ => "unknown",
    }
}
