use std::sync::Arc;

use glam::DQuat;

use crate::scene::{Light, Material, Slot, Texture};

/// An animation clip: channels of keyframes that play together.
#[derive(Clone, Debug)]
pub(crate) struct Clip {
    pub name: String,
    pub channels: Vec<Channel>,
}

/// The keyframes of one property.
#[derive(Clone, Debug)]
pub(crate) struct Channel {
    pub target: Target,
    pub interpolation: Interpolation,
    /// Seconds: finite, never decreasing, at least one.
    pub times: Arc<[f32]>,
    /// The components in one value: as many as the target takes, and at least one.
    pub width: usize,
    /// One value for each time; for a cubic spline, an in-tangent, a value and an out-tangent.
    pub values: Arc<[f32]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Interpolation {
    Step,
    Linear,
    CubicSpline,
}

/// What a channel animates. Indices are into the model's nodes or materials.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Target {
    Node(usize, NodeProperty),
    Light(usize, Setter<Light>),
    Material(usize, Setter<Material>),
    Texture(usize, Slot, Setter<Texture>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum NodeProperty {
    Translation,
    Rotation,
    Scale,
    Weights,
    /// The weight of one morph target.
    Weight(usize),
    Visible,
}

/// Writes a sampled value of the channel's width to one property.
#[derive(Debug)]
pub(crate) struct Setter<T> {
    /// Identifies the property, to detect two channels that animate the same one.
    pub property: &'static str,
    pub set: fn(&mut T, &[f32]),
}

impl<T> Clone for Setter<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Setter<T> {}

impl Clip {
    /// Seconds until its last keyframe.
    pub fn duration(&self) -> f32 {
        self.channels.iter().filter_map(|channel| channel.times.last()).fold(0.0, |a, &b| a.max(b))
    }
}

impl Channel {
    /// Replaces `out` with the value at `time`, which is held before and after the keyframes.
    pub fn sample(&self, time: f32, out: &mut Vec<f32>) {
        let element = |index: usize| &self.values[index * self.width..][..self.width];
        let cubic = self.interpolation == Interpolation::CubicSpline;
        let value = |key: usize| element(if cubic { key * 3 + 1 } else { key });
        out.clear();

        let next = self.times.partition_point(|&key| key <= time);
        let previous = next.saturating_sub(1);
        if next == 0 || next == self.times.len() || self.interpolation == Interpolation::Step {
            return out.extend(value(previous));
        }
        let span = self.times[next] - self.times[previous];
        let t = (time - self.times[previous]) / span;
        let (from, to) = (value(previous), value(next));
        if cubic {
            let (out_tangent, in_tangent) = (element(previous * 3 + 2), element(next * 3));
            let blend = t * t * (3.0 - 2.0 * t);
            out.extend((0..self.width).map(|i| {
                let slopes = out_tangent[i] * (1.0 - t) - in_tangent[i] * t;
                from[i] + (to[i] - from[i]) * blend + span * t * (1.0 - t) * slopes
            }));
        } else if matches!(self.target, Target::Node(_, NodeProperty::Rotation)) {
            out.extend(quaternion(from).as_quat().slerp(quaternion(to).as_quat(), t).to_array());
        } else {
            out.extend(from.iter().zip(to).map(|(from, to)| from + (to - from) * t));
        }
    }
}

/// Normalises four components to a unit quaternion, or to the identity if that fails.
pub(crate) fn quaternion(xyzw: &[f32]) -> DQuat {
    let unit = glam::Vec4::from_slice(xyzw).as_dvec4().try_normalize();
    unit.map_or(DQuat::IDENTITY, DQuat::from_vec4)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_samples(channel: &Channel, expected: &[(f32, &[f32])]) {
        let mut value = vec![9.0];
        for &(time, expected) in expected {
            channel.sample(time, &mut value);
            assert_eq!(value.len(), expected.len());
            let close = value.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6);
            assert!(close, "at {time} s: {value:?} is not {expected:?}");
        }
    }

    fn weights(
        interpolation: Interpolation,
        times: &[f32],
        width: usize,
        values: &[f32],
    ) -> Channel {
        let target = Target::Node(0, NodeProperty::Weights);
        Channel { target, interpolation, times: times.into(), width, values: values.into() }
    }

    #[test]
    fn a_step_holds_until_the_next_keyframe() {
        let steps = weights(Interpolation::Step, &[1.0, 2.0], 1, &[10.0, 20.0]);
        assert_samples(&steps, &[(0.0, &[10.0]), (1.99, &[10.0]), (2.0, &[20.0]), (9.0, &[20.0])]);
    }

    #[test]
    fn linear_interpolation_jumps_where_two_keyframes_coincide() {
        let line = weights(Interpolation::Linear, &[1., 5., 5.], 2, &[0., 8., 4., 0., 7., 7.]);
        assert_samples(&line, &[(0., &[0., 8.]), (2., &[1., 6.]), (5., &[7., 7.])]);
    }

    #[test]
    fn a_spline_scales_its_tangents_by_the_span() {
        // At t = 1/4 the Hermite weights are 27/32, 9/64, 5/32 and -3/64. Over a span of 2 s:
        // 27/32 · 1 + 9/64 · 2 · 4 + 5/32 · 3 - 3/64 · 2 · -8 = 3.1875.
        let spline =
            weights(Interpolation::CubicSpline, &[1., 3.], 1, &[99., 1., 4., -8., 3., 99.]);
        assert_samples(&spline, &[(0., &[1.]), (1., &[1.]), (1.5, &[3.1875]), (4., &[3.])]);
    }

    #[test]
    fn a_rotation_is_slerped_along_the_shortest_arc() {
        // To 120° about Z, whichever sign it is written with. A quarter of the way is 30°.
        let (sin, cos) = 15_f32.to_radians().sin_cos();
        for sign in [1.0, -1.0] {
            let values = [0., 0., 0., 1., 0., 0., sign * 0.75_f32.sqrt(), sign * 0.5];
            let mut turn = weights(Interpolation::Linear, &[0., 4.], 4, &values);
            turn.target = Target::Node(0, NodeProperty::Rotation);
            assert_samples(&turn, &[(1., &[0., 0., sin, cos])]);
        }
    }
}
