use std::fs;
use std::io::{Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::Path;
use std::sync::atomic::{AtomicU16, Ordering};

use vergence::camera::{Pose, View};

use super::server::{ADVICE, DEADLINE, wait_for};

/// The driver's whole state: a signature, two eyes, the head, and two controllers.
type Packet = [u8; 376];

const SIGNATURE: &[u8] = b"mndrmt3\0";
const EYES: [usize; 2] = [8, 56];
const HEAD: usize = 104;
const EYES_ARE_SET: usize = 132;
const CONTROLLERS: [usize; 2] = [136, 256];

/// An Index controller, in Monado's tracking space.
#[derive(Clone, Copy, Default)]
pub struct Controller {
    pub pose: Pose,
    /// Of every finger, from 0 to 1; `None` leaves the hand untracked.
    pub curl: Option<f64>,
    pub trigger: f64,
    pub squeeze: f64,
    pub squeeze_force: f64,
    pub stick: [f64; 2],
    pub trackpad: [f64; 2],
}

impl Controller {
    pub fn at(pose: Pose) -> Self {
        Self { pose, ..Self::default() }
    }
}

/// The controls of Monado's remote driver. Each change is in force by the time that it returns.
pub struct Remote {
    port: u16,
}

impl Remote {
    /// Writes the file that makes a Monado with this config home use the driver.
    pub(super) fn configure(config_home: &Path) -> Self {
        assert!(
            network_is_private(),
            "Monado's remote driver listens on every interface, so it may start only in a private \
             network namespace; {ADVICE}"
        );
        let port = unused_port();
        let config = format!(
            r#"{{"active": "remote", "remote": {{"version": 0, "port": {port}, "view_count": 2}}}}"#
        );
        let folder = config_home.join("monado");
        fs::create_dir_all(&folder).expect("Monado's config folder");
        fs::write(folder.join("config_v0.json"), config).expect("Monado's config file");
        Self { port }
    }

    /// Puts the head at a pose in Monado's tracking space.
    pub fn set_head(&self, head: Pose) {
        self.change(|packet| put(packet, HEAD, floats(head)));
    }

    /// Gives the left and right eyes their angles, and their poses relative to the head.
    pub fn set_eyes(&self, eyes: [View; 2]) {
        self.change(|packet| {
            for (eye, offset) in eyes.into_iter().zip(EYES) {
                put(packet, offset, eye.fov.angles().into_iter().chain(floats(eye.pose)));
            }
            packet[EYES_ARE_SET] = 1;
        });
    }

    /// Left and right; `None` is switched off, as both are at the start.
    pub fn set_controllers(&self, controllers: [Option<Controller>; 2]) {
        self.change(|packet| {
            for (controller, offset) in controllers.into_iter().zip(CONTROLLERS) {
                let Controller { pose, curl, trigger, squeeze, squeeze_force, stick, trackpad } =
                    controller.unwrap_or_default();
                let axes = [
                    trigger,
                    squeeze,
                    squeeze_force,
                    stick[0],
                    stick[1],
                    0.0,
                    trackpad[0],
                    trackpad[1],
                ];
                let (velocities, curls) = ([0.0; 6], [curl.unwrap_or(0.0); 5]);
                put(packet, offset, floats(pose).chain(velocities).chain(curls).chain(axes));
                packet[offset + 104] = curl.is_some().into();
                packet[offset + 105] = controller.is_some().into();
            }
        });
    }

    fn change(&self, edit: impl FnOnce(&mut Packet)) {
        let (mut stream, mut packet) = self.connect();
        // The greeting comes unsigned.
        packet[..SIGNATURE.len()].copy_from_slice(SIGNATURE);
        edit(&mut packet);
        stream.write_all(&packet).expect("the remote driver to take a packet");
        drop(stream);
        // The driver sends no receipt, but serves one connection at a time, in order.
        assert_eq!(self.connect().1, packet, "the remote driver did not keep what it was sent");
    }

    /// The driver greets each connection with its starting state and then its present one.
    fn connect(&self) -> (TcpStream, Packet) {
        let address = (Ipv4Addr::LOCALHOST, self.port);
        let mut stream = wait_for("the remote driver", || TcpStream::connect(address).ok());
        stream.set_read_timeout(Some(DEADLINE)).expect("a timeout");
        let mut packet: Packet = [0; _];
        for _ in 0..2 {
            stream.read_exact(&mut packet).expect("the remote driver's greeting");
        }
        (stream, packet)
    }
}

fn floats(pose: Pose) -> impl Iterator<Item = f64> {
    pose.orientation.to_array().into_iter().chain(pose.position.to_array())
}

fn put(packet: &mut Packet, offset: usize, values: impl Iterator<Item = f64>) {
    for (bytes, value) in packet[offset..].as_chunks_mut().0.iter_mut().zip(values) {
        *bytes = (value as f32).to_le_bytes();
    }
}

/// Whether this is the rig, and nothing but loopback has a route or an address in it.
fn network_is_private() -> bool {
    let ipv4_routes = fs::read_to_string("/proc/net/route");
    let ipv6_addresses = fs::read_to_string("/proc/net/if_inet6").unwrap_or_default();
    std::env::var_os("VERGENCE_RIG").is_some()
        && ipv4_routes.is_ok_and(|table| table.lines().skip(1).all(|row| row.starts_with("lo\t")))
        && ipv6_addresses.lines().all(|row| row.ends_with(" lo"))
}

/// Counts up from below the ephemeral range, so that parallel tests never race for a port.
fn unused_port() -> u16 {
    static NEXT: AtomicU16 = AtomicU16::new(4242);
    wait_for("a free port", || {
        let port = NEXT.fetch_add(1, Ordering::Relaxed);
        TcpListener::bind((Ipv4Addr::LOCALHOST, port)).ok().map(|_| port)
    })
}
