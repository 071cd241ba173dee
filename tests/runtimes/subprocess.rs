//! Lets a test act as a program that uses the library, by starting the test again under the layer.

use std::path::PathBuf;

use vergence::{App, Frame, Settings, Step};
use vergence_layer::{FOLDER_VARIABLE, Quirks};

use crate::case::Case;
use crate::rig::Vergence;

pub fn this_test() -> String {
    std::thread::current().name().unwrap().into()
}

pub fn case(test: &str, quirks: Quirks) -> Case {
    let arguments = format!("--exact {test} --include-ignored --nocapture");
    Case::of(Vergence::program(std::env::current_exe().unwrap(), &arguments), quirks)
}

/// The layer's folder, in a test that was started again.
pub fn layer_folder() -> Option<PathBuf> {
    std::env::var_os(FOLDER_VARIABLE).map(Into::into)
}

/// It is loading the case's scene. `more` are settings, as `key=value` words.
pub fn app(more: &str) -> App {
    let _already_set = env_logger::try_init();
    let mut settings = Settings::default();
    let words = format!(
        "backend=openxr mirror=off placement=world background=000000 environment=none \
         lighting=direct shadows=off tonemap=none resolution=64x64 msaa=1 {more}"
    );
    for (key, value) in words.split_whitespace().filter_map(|word| word.split_once('=')) {
        settings.set(key, value).unwrap();
    }
    let mut app = App::new(settings).unwrap();
    app.open("scene.glb").unwrap();
    app
}

/// Draws two fully loaded frames, and gives what `update` returned in the second.
pub fn draw<T>(app: &mut App, mut update: impl FnMut(&mut Frame<'_>) -> T) -> T {
    let (mut result, mut shown) = (None, 0);
    while shown < 2 {
        let step = app.step(|frame| {
            result = Some(update(frame));
            Ok(())
        });
        shown += u32::from(step.unwrap() == Step::Shown);
    }
    result.unwrap()
}
