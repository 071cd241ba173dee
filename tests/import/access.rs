//! A model can make the importer open nothing but regular files.

use std::io::ErrorKind;
use std::net::TcpListener;

use vergence::import;

use crate::gltf_builder::{json, samples};
use crate::{assert_refused, write_model};

fn with_image_at(uri: &str) -> Vec<u8> {
    let mut gltf = samples::textured();
    gltf.json["images"][0] = json!({"uri": uri});
    gltf.glb()
}

#[test]
fn the_network_is_never_used() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let uri = format!("http://{}/data", server.local_addr().unwrap());

    assert_refused(samples::rigged().text(&uri).as_bytes(), "network");
    let (_folder, path) = write_model(&with_image_at(&uri));
    assert!(import::inspect(path).unwrap().warnings[0].contains("network"));
    assert_eq!(server.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

#[test]
fn an_absolute_path_is_not_followed() {
    let gltf = samples::rigged();
    let elsewhere = tempfile::tempdir().unwrap();
    let buffer = elsewhere.path().join("data.bin");
    std::fs::write(&buffer, &gltf.binary).unwrap();
    assert_refused(gltf.text(buffer.to_str().unwrap()).as_bytes(), "missing");
}

#[cfg(unix)]
#[test]
fn a_pipe_is_never_opened() {
    let (done, finished) = std::sync::mpsc::channel();
    // Nobody writes to the pipe, so opening it would block for ever.
    std::thread::spawn(move || {
        let (folder, path) = write_model(samples::rigged().text("link").as_bytes());
        let pipe = folder.path().join("pipe");
        assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        std::os::unix::fs::symlink(&pipe, folder.path().join("link")).unwrap();

        crate::assert_path_refused(&pipe, "a device or a pipe");
        crate::assert_path_refused(&path, "a device or a pipe");
        std::fs::write(&path, with_image_at("pipe")).unwrap();
        assert!(import::inspect(path).unwrap().warnings[0].contains("a device or a pipe"));
        done.send(()).unwrap();
    });
    finished.recv_timeout(std::time::Duration::from_secs(120)).unwrap();
}
