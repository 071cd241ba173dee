use crate::app::{App, Backend, Error, Frame, Screenshot, Settings, Step};
use crate::camera::Pose;
use crate::mirror::MirrorMode;

/// Draws repeatable pictures under plain `cargo test`. It needs a Vulkan driver, which can be Mesa's
/// lavapipe, and no runtime, headset or display.
///
/// ```no_run
/// use vergence::{PictureTest, Settings, Tolerance, camera::Pose, glam::DVec3};
///
/// let mut settings = Settings::default();
/// settings.set("headset", "valve-index")?;
/// settings.set("resolution", "288x320")?;
/// let mut test = PictureTest::new(settings)?;
/// test.app_mut().open("tests/helmet.glb")?;
/// test.set_head(Pose::look_at(DVec3::new(1.0, 1.6, 1.0), DVec3::Y, DVec3::Y)?)?;
/// test.capture()?.compare("tests/helmet.png", Tolerance::default())?;
/// # Ok::<(), vergence::Error>(())
/// ```
///
/// For motion, give [`App::replay`] a recording: each picture is then its next frame.
#[derive(Debug)]
#[doc(alias = "golden image", alias = "snapshot test", alias = "screenshot test")]
pub struct PictureTest {
    app: App,
}

impl PictureTest {
    /// The settings' `backend` and `mirror` are passed over: it is simulated, with no window.
    pub fn new(settings: Settings) -> Result<Self, Error> {
        let settings =
            Settings { backend: Backend::Simulated, mirror: MirrorMode::Off, ..settings };
        Ok(Self { app: App::new(settings)?.repeatable() })
    }

    /// The app that draws the pictures.
    pub fn app(&self) -> &App {
        &self.app
    }

    /// The app, to fill its scene, open files or play a recording.
    pub fn app_mut(&mut self) -> &mut App {
        &mut self.app
    }

    /// Puts the head at this pose in tracking space, which is world space until the player moves.
    /// A replay takes no notice.
    pub fn set_head(&mut self, head: Pose) -> Result<(), Error> {
        self.app.place_simulated_head(head.validated()?);
        Ok(())
    }

    /// Draws the next frame that shows the whole scene, and keeps no picture of it. `update` is
    /// called for each frame drawn until then, with time standing still after the first.
    pub fn advance(
        &mut self,
        mut update: impl FnMut(&mut Frame<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        loop {
            match self.app.step(&mut update)? {
                Step::Shown => return Ok(()),
                Step::Ended => {
                    return Err(Error::NoScreenshot("the run or its recording has ended".into()));
                }
                Step::Waiting | Step::Loading => {}
            }
        }
    }

    /// Both eyes' colour and depth in the next frame that shows the whole scene.
    pub fn capture(&mut self) -> Result<Screenshot, Error> {
        self.capture_with(|_| Ok(()))
    }

    /// Like [`capture`](Self::capture), with an update as for [`advance`](Self::advance). Panels and
    /// lines last for one frame, so they need this.
    pub fn capture_with(
        &mut self,
        update: impl FnMut(&mut Frame<'_>) -> Result<(), Error>,
    ) -> Result<Screenshot, Error> {
        self.app.request_screenshot();
        self.advance(update)?;
        self.app.take_screenshot()
    }
}
