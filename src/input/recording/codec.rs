//! A frame as bytes, and the checked records that hold them. All is little-endian.

use glam::{DQuat, DVec3, Vec2};

use super::RecordedFrame;
use crate::camera::{Fov, Pose, View};
use crate::input::{Hand, Joint};

const ABSENT: u8 = 0;
const CONTROLLER: u8 = 1;
const WITH_JOINTS: u8 = 2;

/// Appends a length, the kind, what `fill` appends, and a checksum of them all.
pub fn put_record(out: &mut Vec<u8>, kind: u8, fill: impl FnOnce(&mut Vec<u8>)) {
    let start = out.len();
    out.extend([0, 0, 0, 0, kind]);
    fill(out);
    let length = (out.len() - start - 4) as u32;
    out[start..][..4].copy_from_slice(&length.to_le_bytes());
    out.extend(crc32fast::hash(&out[start..]).to_le_bytes());
}

pub fn put_text(out: &mut Vec<u8>, text: &str) {
    out.extend((text.len() as u32).to_le_bytes());
    out.extend(text.bytes());
}

pub fn put_frame(out: &mut Vec<u8>, frame: &RecordedFrame) {
    fn doubles(out: &mut Vec<u8>, numbers: &[f64]) {
        out.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
    }
    fn singles(out: &mut Vec<u8>, numbers: &[f32]) {
        out.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
    }
    fn pose_array(Pose { position: p, orientation: q }: Pose) -> [f64; 7] {
        [p.x, p.y, p.z, q.x, q.y, q.z, q.w]
    }
    doubles(out, &[frame.time, frame.delta, frame.period]);
    doubles(out, &pose_array(frame.origin));
    for eye in frame.eyes {
        doubles(out, &pose_array(eye.pose));
        doubles(out, &eye.fov.angles());
    }
    for hand in &frame.hands {
        let Some(hand) = hand else {
            out.push(ABSENT);
            continue;
        };
        out.extend([if hand.joints.is_some() { WITH_JOINTS } else { CONTROLLER }, hand.buttons]);
        doubles(out, &pose_array(hand.grip));
        doubles(out, &pose_array(hand.aim));
        singles(out, &[hand.trigger, hand.squeeze, hand.stick.x, hand.stick.y]);
        for joint in hand.joints.iter().flatten() {
            singles(out, &pose_array(joint.pose).map(|number| number as f32));
            singles(out, &[joint.radius]);
        }
    }
    put_text(out, &frame.keys);
    frame.gaze.inspect(|gaze| doubles(out, &gaze.to_array()));
}

/// What is left to read. Each method gives `None` for what is missing or is invalid.
pub struct Bytes<'a>(pub &'a [u8]);

impl<'a> Bytes<'a> {
    pub fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.0.split_off(..N)?.try_into().ok()
    }

    pub fn u32(&mut self) -> Option<u32> {
        self.take().map(u32::from_le_bytes)
    }

    pub fn text(&mut self) -> Option<&'a str> {
        let length = self.u32()? as usize;
        str::from_utf8(self.0.split_off(..length)?).ok()
    }

    /// The content of the next record of this kind. It stops before a record that is truncated or corrupt.
    pub fn record_of(&mut self, kind: u8) -> Option<Bytes<'a>> {
        std::iter::from_fn(|| self.record()).find_map(|it| it.0.strip_prefix(&[kind]).map(Bytes))
    }

    fn record(&mut self) -> Option<Bytes<'a>> {
        let mut rest = Bytes(self.0);
        let length = rest.u32()? as usize;
        let content = rest.0.split_off(..length)?;
        (rest.u32()? == crc32fast::hash(&self.0[..4 + length])).then(|| {
            *self = rest;
            Bytes(content)
        })
    }

    pub fn frame(&mut self) -> Option<RecordedFrame> {
        let [time, delta, period] = self.doubles()?;
        let origin = pose(self.doubles()?)?;
        let (eyes, hands) = ([self.eye()?, self.eye()?], [self.hand()?, self.hand()?]);
        let keys = self.text()?.into();
        let gaze = self.doubles().map(DVec3::from_array).filter(|it| it.is_normalized());
        let frame = RecordedFrame { time, delta, period, origin, eyes, hands, keys, gaze };
        (delta >= 0.0 && period >= 0.0).then_some(frame)
    }

    fn numbers<const N: usize>(&mut self, read: fn(&mut Self) -> Option<f64>) -> Option<[f64; N]> {
        let mut numbers = [0.0; N];
        for number in &mut numbers {
            *number = read(self).filter(|number| number.is_finite())?;
        }
        Some(numbers)
    }

    fn doubles<const N: usize>(&mut self) -> Option<[f64; N]> {
        self.numbers(|bytes| bytes.take().map(f64::from_le_bytes))
    }

    fn singles<const N: usize>(&mut self) -> Option<[f64; N]> {
        self.numbers(|bytes| bytes.take().map(|it| f32::from_le_bytes(it).into()))
    }

    fn eye(&mut self) -> Option<View> {
        let (pose, [left, right, up, down]) = (pose(self.doubles()?)?, self.doubles()?);
        Some(View { pose, fov: Fov::from_angles(left, right, up, down).ok()? })
    }

    fn hand(&mut self) -> Option<Option<Hand>> {
        let mut joints = match self.take()? {
            [ABSENT] => return Some(None),
            [CONTROLLER] => None,
            [WITH_JOINTS] => Some([Joint::default(); 26]),
            _ => return None,
        };
        let ([buttons], grip, aim) = (self.take()?, pose(self.doubles()?)?, pose(self.doubles()?)?);
        let [trigger, squeeze, x, y] = self.singles()?.map(|number| number as f32);
        for joint in joints.iter_mut().flatten() {
            *joint = Joint { pose: pose(self.singles()?)?, radius: self.singles::<1>()?[0] as f32 };
        }
        let stick = Vec2::new(x, y);
        Some(Some(Hand { grip, aim, trigger, squeeze, stick, joints, buttons, ..Hand::default() }))
    }
}

fn pose([x, y, z, orientation @ ..]: [f64; 7]) -> Option<Pose> {
    Pose::new(DVec3::new(x, y, z), DQuat::from_array(orientation)).validated().ok()
}
