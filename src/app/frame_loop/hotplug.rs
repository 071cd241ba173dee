//! Looks out for a real headset while `Backend::Auto` is simulating one.

use std::ops::ControlFlow::{self, Break, Continue};
use std::time::{Duration, Instant};

use crate::headset::{Discovery, HeadsetConfig, HeadsetError, OpenXrConfig, manifest};

/// Each look can launch SteamVR, so they become rarer, and then stop.
const MIN_INTERVAL: Duration = Duration::from_secs(2);
const TIMEOUT: Duration = Duration::from_secs(300);

pub struct Hotplug {
    discovery: Discovery,
    started: Instant,
    last_look: Instant,
}

impl Hotplug {
    /// `None` unless waiting may fix the error that led to simulating.
    pub fn after(error: &HeadsetError, discovery: Discovery) -> Option<Self> {
        let may_appear = matches!(error, HeadsetError::NoRuntime(_) | HeadsetError::NoHeadset(_));
        let now = Instant::now();
        (may_appear && manifest::is_installed()).then(|| Self {
            discovery,
            started: now,
            last_look: now,
        })
    }

    /// It never waits for the runtime. It breaks with true for a headset, or false on giving up.
    pub fn poll(&mut self) -> ControlFlow<bool> {
        if self.discovery.running_for().is_none() {
            let age = self.started.elapsed();
            if age > TIMEOUT {
                return Break(false);
            }
            if self.last_look.elapsed() < MIN_INTERVAL.max(age / 10) {
                return Continue(());
            }
            self.last_look = Instant::now();
            if manifest::active().is_none() {
                return Continue(());
            }
        }
        match self.discovery.poll(
            HeadsetConfig::default(),
            &OpenXrConfig::default(),
            Duration::ZERO,
        ) {
            Some(Ok(_system)) => Break(true),
            _ => Continue(()),
        }
    }
}
