//! A library user's program, which `scripts/install-check` builds outside the repository and runs
//! beside the other files here. It checks its own picture of them, and the one that it is given.

use vergence::{PictureTest, Settings, Tolerance};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let theirs = std::env::args().nth(1).ok_or("name the command's screenshot")?;
    let mut settings = Settings::default();
    settings.apply_file("square.settings.toml")?;
    let mut test = PictureTest::new(settings)?;
    test.app_mut().open("square.gltf")?;
    let shot = test.capture()?;

    // The square is 1 m wide and 2 m away, where a metre is 32 pixels. Each eye is 2 pixels aside.
    assert_eq!(shot.eye_size(), [128, 128]);
    for (index, &pixel) in shot.pixels().iter().enumerate() {
        let (x, y) = (index % 256, index / 256);
        let inside = (48..80).contains(&y) && matches!(x, 50..82 | 174..206);
        assert_eq!(pixel, if inside { [255, 0, 0] } else { [0, 0, 255] }, "at {x},{y}");
    }
    let mut colors_alone = Tolerance::default();
    colors_alone.depth = f32::INFINITY;
    shot.compare(theirs, colors_alone)?;
    println!("both pictures are right");
    Ok(())
}
