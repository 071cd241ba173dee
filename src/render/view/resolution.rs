use crate::camera::{Fov, View};

/// Chooses how much of the swapchain to draw to, so that the GPU keeps up with the display.
///
/// It drops at once and climbs slowly, with hysteresis between the two.
pub struct DynamicResolution {
    full: [u32; 2],
    /// Of each side.
    scale: f64,
    /// Of each side of a foveated periphery, on top of that. It is the first to go.
    pub edge_scale: f64,
    min_edge_scale: f64,
    /// Seconds between the display's own refreshes.
    period: f64,
    late_frames: u32,
    easy_frames: u32,
    /// The heaviest of the easy frames.
    easy_load: f64,
}

impl DynamicResolution {
    const MIN_SCALE: f64 = 0.6;
    /// Parts of the display's period: what it aims at, and the band around that.
    const TARGET_LOAD: f64 = 0.8;
    const HIGH_LOAD: f64 = 0.9;
    const LOW_LOAD: f64 = 0.7;
    /// One late frame is a hitch, not a load.
    const LATE_FRAMES: u32 = 3;
    const EASY_FRAMES: u32 = 90;
    const MAX_INCREASE: f64 = 1.05;

    pub fn new(full: [u32; 2], is_foveated: bool) -> Self {
        Self {
            full,
            scale: 1.0,
            edge_scale: 1.0,
            min_edge_scale: if is_foveated { Self::MIN_SCALE } else { 1.0 },
            period: f64::INFINITY,
            late_frames: 0,
            easy_frames: 0,
            easy_load: 0.0,
        }
    }

    /// What is drawn.
    pub fn size(&self) -> [u32; 2] {
        self.full.map(|side| (f64::from(side) * self.scale).ceil() as u32)
    }

    /// What the runtime is given. A compositor's filter reaches a pixel past that, where an older
    /// and larger picture would show as a line; so the last row and column are drawn for it alone.
    pub fn shown(&self) -> [u32; 2] {
        let size = self.size();
        [0, 1].map(|axis| size[axis] - u32::from(size[axis] < self.full[axis]))
    }

    /// The view to draw, for this one to fill what is [`shown`](Self::shown).
    pub fn widen(&self, view: View) -> View {
        let (size, shown) = (self.size(), self.shown());
        if size == shown {
            return view;
        }
        let [wider, taller] = [0, 1].map(|axis| f64::from(size[axis]) / f64::from(shown[axis]));
        let [left, right, up, down] = view.fov.tangents();
        let (right, down) = (left + (right - left) * wider, up + (down - up) * taller);
        View { fov: Fov::from_tangents(left, right, up, down).unwrap_or(view.fov), ..view }
    }

    /// A frame of this size took `seconds` on the GPU, while the runtime gave frames this period.
    pub fn observe(&mut self, size: [u32; 2], seconds: f64, period: f64) {
        // A runtime asks a slow program for every second or third frame. That is no reason to relax.
        let refreshes = period / self.period;
        if !(refreshes > 1.5 && (refreshes - refreshes.round()).abs() < 0.05) {
            self.period = period;
        }
        let load = seconds / self.period;
        // It was in flight when the size last changed.
        if size != self.size() || !load.is_finite() {
            return;
        }
        self.late_frames = if load > Self::HIGH_LOAD { self.late_frames + 1 } else { 0 };
        (self.easy_frames, self.easy_load) = if load < Self::LOW_LOAD {
            (self.easy_frames + 1, self.easy_load.max(load))
        } else {
            (0, 0.0)
        };
        // Time goes with the area, so with the square of the scale.
        let change = match () {
            () if self.late_frames == Self::LATE_FRAMES => (Self::TARGET_LOAD / load).sqrt(),
            () if self.easy_frames == Self::EASY_FRAMES => {
                (Self::TARGET_LOAD / self.easy_load).sqrt().min(Self::MAX_INCREASE)
            }
            () => return,
        };
        if change < 1.0 && self.edge_scale > self.min_edge_scale
            || change > 1.0 && self.scale == 1.0
        {
            // The periphery is about half of the work.
            self.edge_scale = (self.edge_scale * change * change).clamp(self.min_edge_scale, 1.0);
        } else {
            self.scale = (self.scale * change).clamp(Self::MIN_SCALE, 1.0);
        }
        (self.late_frames, self.easy_frames, self.easy_load) = (0, 0, 0.0);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::VecDeque;

    use super::*;

    /// The width of each frame, on a GPU whose load at full size is given, and that reports two
    /// frames late with 5% of noise.
    fn widths(full_load: impl Fn(usize) -> f64, frames: usize) -> Vec<u32> {
        let mut control = DynamicResolution::new([2000, 2000], false);
        let mut in_flight = VecDeque::new();
        (0..frames)
            .map(|frame| {
                let size = control.size();
                let area = (f64::from(size[0]) / 2000.0).powi(2);
                let noise = 1.0 + 0.05 * (frame as f64 * 2.4).sin();
                in_flight.push_back((size, full_load(frame) * (0.1 + 0.9 * area) * noise));
                if let Some((size, load)) = in_flight.pop_front_if(|_| frame >= 2) {
                    // As a runtime that halves the rate once frames are late would.
                    control.observe(size, load, if frame > 2 && load > 1.0 { 2.0 } else { 1.0 });
                }
                size[0]
            })
            .collect()
    }

    #[test]
    fn it_converges_within_the_period_under_any_steady_load_that_the_floor_can_carry() {
        for tenths in 1..=20 {
            let load = f64::from(tenths) / 10.0;
            let widths = widths(|_| load, 3000);
            assert!(
                widths[1000..].iter().all(|&width| width == widths[1000]),
                "oscillates at {load}"
            );
            let steady = load * (0.1 + 0.9 * (f64::from(widths[1000]) / 2000.0).powi(2));
            assert!(steady < 0.95, "{steady} at {load}");
            assert!(widths[1000] == 2000 || steady > 0.65, "wastes the GPU at {load}");
        }
    }

    #[test]
    fn it_stops_at_the_floor_and_comes_all_the_way_back() {
        let widths = widths(|frame| if frame < 100 { 10.0 } else { 0.3 }, 2000);
        assert_eq!((widths[10], widths.iter().min(), widths[1999]), (1200, Some(&1200), 2000));
    }

    #[test]
    fn with_foveation_the_edge_goes_before_the_centre_and_comes_back_after_it() {
        let (mut control, mut states) = (DynamicResolution::new([2000, 2000], true), Vec::new());
        for frame in 0..5000 {
            control.observe(control.size(), if frame < 100 { 0.95 } else { 0.3 }, 1.0);
            states.push((control.edge_scale, control.size()[0]));
        }
        assert!(states.iter().all(|&(edge, width)| width == 2000 || edge == 0.6));
        assert!(states.iter().any(|&(edge, _)| edge > 0.6 && edge < 1.0));
        assert_eq!((states[99], states[4999]), ((0.6, 1200), (1.0, 2000)));
    }

    #[test]
    fn one_slow_frame_changes_nothing() {
        assert!(
            widths(|frame| if frame == 50 { 5.0 } else { 0.5 }, 200)
                .iter()
                .all(|&width| width == 2000)
        );
    }
}
