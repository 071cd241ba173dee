//! A user's own controller bindings.

use crate::rig::Vergence;

#[test]
fn a_mistake_in_a_bindings_file_is_named_with_its_line() {
    for (text, words) in [
        ("[\"a/b\"]\ntriger = \"input/x\"", ["line 2", "did you mean `trigger`"]),
        ("[\"a/b\"]\n\nmenu = \"/input/X\"", ["line 3", "like input/trigger/value"]),
        ("[touch]\nmenu = \"input/x\"", ["line 1", "oculus/touch_controller"]),
    ] {
        let run = Vergence::new("--backend simulated --frames 1 --bindings own.toml");
        run.with_file("own.toml", text).run().failed(2, &words);
    }
}
