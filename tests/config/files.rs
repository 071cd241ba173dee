//! What both readers tolerate and refuse, whatever the keys.

use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;
use vergence::{ConfigError, HeadsetGeometry, Settings};

/// A file called `mine.toml`, which lasts as long as the folder.
pub fn file(contents: impl AsRef<[u8]>) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("mine.toml");
    fs::write(&path, contents).expect("a temporary file");
    (folder, path)
}

pub fn settings_from(contents: impl AsRef<[u8]>) -> Result<Settings, ConfigError> {
    let (mut settings, (_folder, path)) = (Settings::default(), file(contents));
    settings.apply_file(path).map(|()| settings)
}

#[track_caller]
pub fn assert_says<T: std::fmt::Debug>(result: Result<T, ConfigError>, phrases: &[&str]) {
    let message = result.expect_err("a refusal").to_string();
    assert!(phrases.iter().all(|phrase| message.contains(phrase)), "{message} lacks {phrases:?}");
}

#[test]
fn any_editors_file_reads_the_same() {
    let text = "\u{FEFF}# Größe\r\nmsaa = 2.0\r\nnear = 1\rresolution = [640.0, 0x1E0]\r\n";
    let wide: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &wide, &wide[2..]] {
        let settings = settings_from(bytes).unwrap();
        assert_eq!((settings.msaa, settings.near, settings.resolution), (2, 1.0, Some([640, 480])));
    }
}

#[test]
fn mistakes_name_the_file_the_line_and_the_fix() {
    assert_says(settings_from("\nmssa = 2"), &["mine.toml, line 2", "`mssa`", "mean `msaa`"]);
    assert_says(settings_from("zzz = 2"), &["`zzz`", "backend, wait, headset"]);
    assert_says(
        settings_from("\n\nmirror = left"),
        &["line 3", "`mirror = left`", "key = \"text\""],
    );
    assert_says(settings_from(r#"environment = "C:\skies\a.hdr""#), &["single quotes"]);
    assert_says(settings_from("mirror = “left”"), &["straight quotes"]);
    assert_says(settings_from("msaa =\u{A0}2"), &["no-break"]);
    assert_says(settings_from("version = 2\nnew-key = 1"), &["version 2", "update Vergence"]);
    assert_says(settings_from(b"#\n# Gr\xF6\xDFe"), &["line 2", "UTF-8"]);
    assert_says(settings_from(r#""\u001b[2J" = 1"#), &[r"`\u{1b}[2J`"]);
    assert_says(settings_from(format!("head = {}", "[".repeat(100_000))), &["line 1"]);
}

#[test]
fn only_regular_files_of_a_sane_size_are_read() {
    let (folder, huge) = file(vec![b'\n'; (1 << 20) + 1]);
    assert_says(HeadsetGeometry::from_file(huge), &["mine.toml", "over 1 MiB"]);
    assert_says(HeadsetGeometry::from_file(folder.path()), &["a folder"]);
    let missing = Settings::default().apply_file(folder.path().join("absent.toml"));
    assert!(matches!(&missing, Err(ConfigError::Unreadable { cause, .. })
        if cause.kind() == std::io::ErrorKind::NotFound));
    assert_says(missing, &["absent.toml", "check the path"]);
}

#[cfg(unix)]
#[test]
fn a_pipe_is_refused_without_waiting_for_a_writer() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe.toml");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::spawn(move || sender.send(Settings::default().apply_file(pipe)));
    assert_says(receiver.recv_timeout(std::time::Duration::from_secs(60)).unwrap(), &["a pipe"]);
}
