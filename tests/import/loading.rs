//! Progress, cancellation, threads and the log.

use std::sync::Mutex;

use vergence::import::{self, ImportError, Progress};

use crate::gltf_builder::{Gltf, TRIANGLE, json, samples};
use crate::{assert_refused, write_model};

#[test]
fn progress_ends_at_one() {
    let ((_folder, path), progress) =
        (write_model(&samples::compressed().glb()), Progress::default());
    assert_eq!(progress.fraction(), 0.0);
    assert_eq!(import::load_with_progress(path, &progress).unwrap().name(), "model.glb");
    assert_eq!(progress.fraction(), 1.0);
}

#[test]
fn a_cancelled_load_stops_early() {
    let ((_folder, path), progress) = (write_model(&samples::rigged().glb()), Progress::default());
    progress.cancel();
    // From another thread, which the types must allow.
    let error = std::thread::scope(|scope| {
        scope.spawn(|| import::load_with_progress(&path, &progress)).join().unwrap().unwrap_err()
    });
    let error: Box<dyn std::error::Error + Send + Sync> = error.into();
    assert!(matches!(error.downcast_ref(), Some(ImportError::Cancelled { .. })));
    assert!(progress.fraction() < 0.2);
}

#[test]
fn the_first_of_many_errors_is_reported() {
    let mut gltf = Gltf::new();
    let positions = gltf.floats(&TRIANGLE);
    for wrong in 3..200_u8 {
        let indices = gltf.scalars(&[0, 1, wrong]);
        gltf.show(json!({"attributes": {"POSITION": positions}, "indices": indices}));
    }
    assert_refused(&gltf.glb(), "mesh 0: index 3 ");
}

struct Recorder(Mutex<Vec<String>>);

impl log::Log for Recorder {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        self.0.lock().unwrap().push(format!("{} {}", record.level(), record.args()));
    }

    fn flush(&self) {}
}

#[test]
fn each_warning_is_logged_once_and_names_the_file() {
    static LOG: Recorder = Recorder(Mutex::new(Vec::new()));
    log::set_logger(&LOG).unwrap();
    log::set_max_level(log::LevelFilter::Warn);

    let mut gltf = samples::textured();
    gltf.json["extensionsUsed"] = json!(["EXT_holograms", "EXT_holograms"]);
    gltf.json["images"][0] = json!({"uri": "gone.png"});
    let (_folder, path) = write_model(&gltf.glb());
    import::load(&path).unwrap();

    let start = format!("WARN {}: ", path.display());
    let log = LOG.0.lock().unwrap();
    let ours: Vec<_> = log.iter().filter(|line| line.starts_with(&start)).collect();
    assert!(
        matches!(ours[..], [a, b] if a.contains("gone.png") && b.contains("EXT_holograms")),
        "{ours:?}"
    );
}
