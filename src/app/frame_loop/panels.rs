//! The panels' part in each frame. Without the `ui` feature there are never any.

pub use implementation::Panels;

#[cfg(feature = "ui")]
mod implementation {
    use glam::{DVec2, DVec3};

    use crate::camera::Pose;
    use crate::input::{DesktopInput, Input};
    use crate::scene::{Scene, SceneError, ShownPanel};
    use crate::ui::{Cursors, Pointers};

    #[derive(Default)]
    pub struct Panels {
        pub(in crate::app) pointers: Pointers,
        cursors: Cursors,
        desktop: DesktopInput,
        pub was_typing: bool,
    }

    impl Panels {
        /// Gives what is left for a simulated head: a drag on a panel does not turn it.
        pub fn take_mouse(&mut self, desktop: DesktopInput) -> DesktopInput {
            self.desktop = desktop;
            let turn = if self.pointers.has_mouse_down() { DVec2::ZERO } else { desktop.turn };
            DesktopInput { turn, ..desktop }
        }

        /// Gives the input for the built-in controls, if a panel has taken a hand from it.
        pub fn begin_frame(
            &mut self,
            scene: &mut Scene,
            origin: Pose,
            input: &Input,
            delta: f64,
        ) -> Option<Input> {
            self.was_typing = self.is_typing();
            self.pointers.update(scene, origin, input, self.desktop, delta);
            self.pointers.without_engaged(input)
        }

        pub fn show_cursors(&mut self, overlay: &mut Scene, head: DVec3) -> Result<(), SceneError> {
            self.cursors.show(overlay, &self.pointers, head)
        }

        pub fn is_typing(&self) -> bool {
            self.pointers.is_typing
        }

        pub fn shown(&self) -> &[ShownPanel] {
            &self.pointers.shown
        }
    }
}

#[cfg(not(feature = "ui"))]
mod implementation {
    use crate::input::{DesktopInput, Input};
    use crate::scene::{Scene, SceneError, ShownPanel};

    #[derive(Default)]
    pub struct Panels {}

    impl Panels {
        pub fn take_mouse(&mut self, desktop: DesktopInput) -> DesktopInput {
            desktop
        }

        pub fn begin_frame(
            &mut self,
            _: &mut Scene,
            _: crate::camera::Pose,
            _: &Input,
            _: f64,
        ) -> Option<Input> {
            None
        }

        pub fn show_cursors(&mut self, _: &mut Scene, _: glam::DVec3) -> Result<(), SceneError> {
            Ok(())
        }

        pub fn is_typing(&self) -> bool {
            false
        }

        pub fn shown(&self) -> &[ShownPanel] {
            &[]
        }
    }
}
