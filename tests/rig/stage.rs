//! The library in the test's own process, on a simulated headset.

use std::ops::{Deref, DerefMut};

use image::RgbImage;
use vergence::{App, PictureTest, Settings};

use super::server::Watchdog;
use super::{Validated, halves};

/// A repeatable app with plain settings: black behind, no sky, baked light, shadows or tone mapping.
pub struct Stage {
    pub test: PictureTest,
    watchdog: Watchdog,
    _validated: Validated,
}

impl Stage {
    /// `settings` are `key=value` words, spelled as on the command line.
    pub fn new(settings: &str) -> Self {
        let plain = "backend=simulated mirror=off placement=world background=000000 \
                     lighting=direct environment=none shadows=off tonemap=none resolution=200x200";
        let mut all = Settings::default();
        for word in plain.split_whitespace().chain(settings.split_whitespace()) {
            let (key, value) = word.split_once('=').unwrap();
            all.set(key, value).unwrap();
        }
        let (_validated, watchdog) = (Validated::start(), Watchdog::start());
        Self { test: PictureTest::new(all).unwrap(), watchdog, _validated }
    }

    /// Steps until the scene is fully loaded.
    pub fn show(&mut self) {
        self.watchdog.watch(|| self.test.advance(|_| Ok(()))).unwrap();
    }

    /// Left and right, of the next fully loaded frame.
    pub fn eyes(&mut self) -> [RgbImage; 2] {
        let shot = self.watchdog.watch(|| self.test.capture()).unwrap();
        let [width, height] = shot.eye_size();
        halves(
            &RgbImage::from_raw(width * 2, height, shot.pixels().as_flattened().to_vec()).unwrap(),
        )
    }
}

impl Deref for Stage {
    type Target = App;

    fn deref(&self) -> &App {
        self.test.app()
    }
}

impl DerefMut for Stage {
    fn deref_mut(&mut self) -> &mut App {
        self.test.app_mut()
    }
}
