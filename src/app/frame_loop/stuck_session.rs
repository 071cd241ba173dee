//! Detects a session that will never want another frame. After the headset has gone, VDXR keeps
//! its session visible and holds `shouldRender` false until the session is destroyed.

use std::time::{Duration, Instant};

use crate::headset::HeadsetError;

const FIRST_TIMEOUT: Duration = Duration::from_secs(8);
/// Used when a new session did not help, since each one uploads the scene again.
const LATER_TIMEOUT: Duration = Duration::from_secs(30);

#[derive(Default)]
pub struct StuckSession {
    /// Since when a visible session has wanted no frames.
    pub since: Option<Instant>,
    restarted: bool,
}

impl StuckSession {
    /// Reports the session as lost once it has been stuck for a while. One that is not visible is
    /// left alone, since another program may be using the headset.
    pub fn check(&mut self, visible: bool, should_render: bool) -> Result<(), HeadsetError> {
        self.restarted &= !should_render;
        let timeout = if self.restarted { LATER_TIMEOUT } else { FIRST_TIMEOUT };
        if should_render || !visible {
            self.since = None;
        } else if self.since.get_or_insert_with(Instant::now).elapsed() > timeout {
            self.restarted = true;
            let seconds = timeout.as_secs();
            let why =
                format!("it has wanted no frames for {seconds} s, so a new one is being made");
            return Err(HeadsetError::Lost(why));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_visible_session_is_restarted_and_then_less_often() {
        let after = |seconds, restarted, visible| {
            let since = Instant::now().checked_sub(Duration::from_secs(seconds));
            StuckSession { since, restarted }.check(visible, false).is_err()
        };
        assert!(after(9, false, true) && !after(9, false, false));
        assert!(after(31, true, true) && !after(9, true, true));
    }
}
