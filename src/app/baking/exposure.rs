//! Automatic exposure, from the light where the viewer is.

/// The most that a dark place is brightened, in stops.
const MAX_STOPS: f32 = 6.0;
/// The luminance that a dim place is shown at.
const DIM_TARGET: f32 = 0.35;
/// Daylight as the built-in sky gives it lies within this range, and is left as it is.
const DAYLIGHT: (f32, f32) = (0.2, 0.7);
/// The seconds in which it covers all but 1/e of a change.
const EASING_SECONDS: f32 = 0.8;

/// The share of the fill that a room's surfaces are taken to reflect.
const TYPICAL_ALBEDO: f32 = 0.6;

/// The radiance that a closed room with no lamps is lit with. It just takes the most exposure.
pub const FILL: f32 = DIM_TARGET / TYPICAL_ALBEDO / (1 << MAX_STOPS as u32) as f32;

/// In stops, for a meter's reading of baked light. A meter takes in all of the fill, but an eye sees
/// only what the surfaces reflect of it.
pub fn for_reading(reading: f32) -> f32 {
    for_luminance(reading - (1.0 - TYPICAL_ALBEDO) * FILL)
}

/// In stops, for surroundings of this mean luminance. More light never gives more exposure.
pub fn for_luminance(luminance: f32) -> f32 {
    const BRIGHT_TARGET: f32 = 0.4;
    let (luminance, (low, high)) = (luminance.max(1e-9), DAYLIGHT);
    let target = if luminance < low {
        DIM_TARGET + (low - DIM_TARGET) * luminance / low
    } else if luminance > high {
        BRIGHT_TARGET + (high - BRIGHT_TARGET) * high / luminance
    } else {
        luminance
    };
    (target / luminance).log2().min(MAX_STOPS)
}

pub fn ease(stops: f32, target: f32, seconds: f32) -> f32 {
    target + (stops - target) * (-seconds / EASING_SECONDS).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_falls_smoothly_as_the_light_grows_and_leaves_daylight_alone() {
        let stops =
            Vec::from_iter((-200..200).map(|step| for_luminance((step as f32 / 10.0).exp2())));
        assert!(stops.windows(2).all(|it| (0.0..0.2).contains(&(it[0] - it[1]))));
        assert_eq!([0.0, 0.25, 0.6].map(for_luminance), [6.0, 0.0, 0.0]);
    }
}
