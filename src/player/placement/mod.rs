//! Decides where models go, for a viewer who stands at the origin and looks along -Z.
//!
//! A `site` is what is judged. It is the models, with a surface for each `point_cloud` and without
//! their `backdrop`. A `survey` of its surfaces gives its `bulk` and its `footprint`. Then `spawn`
//! chooses among the spots that a `probe` finds, or else a `floor` goes under an object. `units` and
//! `advice` suggest flags, partly from an object's `shape`. `assumptions` stand in for the units and
//! the up axis that a file leaves unstated.

mod advice;
mod assumptions;
mod backdrop;
mod bulk;
mod floor;
mod footprint;
mod point_cloud;
mod probe;
mod shape;
mod site;
mod spawn;
mod survey;
mod units;
mod up_axis;

use glam::{DQuat, DVec3, Vec3Swizzles};

pub(crate) use floor::add_floor;
pub use up_axis::UpAxis;

use crate::config::string_enum;
use crate::scene::{Bounds, Model, Transform};
use crate::text::rounded;
use assumptions::Assumptions;
use probe::Probe;
use site::Site;
use spawn::Start;
use units::ObjectKind;

const EYE_HEIGHT: f64 = 1.6;
/// Two eyes strain to meet on anything nearer.
const NEAREST: f64 = 0.35;
/// The tangent of the angle from straight ahead that every headset shows well: 32°.
const IN_VIEW: f64 = 0.625;
/// Anything larger stands on the floor.
const LARGEST_FLOATING: DVec3 = DVec3::new(2.0, 1.2, 2.0);
/// Metres. Few objects or rooms are this large.
const UNLIKELY_SIZE: f64 = 50.0;
/// Where placement itself needs no survey, a larger scene is not surveyed for advice alone.
const MAX_NODES_ADVISED: usize = 20_000;
/// In multiples of the display's white.
const OVEREXPOSED: f32 = 4.0;

/// Where a scene is put, relative to the viewer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Placement {
    /// At true scale: an object in front of the viewer, a room around them.
    Auto,
    /// As authored, with the scene's origin on the floor at the tracking origin.
    World,
    /// With the bounding box's diagonal scaled to 2 m, and its centre at `0, 1.6, -1.5`.
    Fit,
}

string_enum!(Placement, "placement", { Auto = "auto", World = "world", Fit = "fit" });

/// Where some models go.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Arrangement {
    /// For each model's root, so that they keep their places among themselves.
    pub transform: Transform,
    /// For an object that `auto` put in front: a disc about the origin that holds it and the viewer.
    pub floor_radius: Option<f64>,
    /// A sentence for the user, when `auto` finds a size that is unlikely to be in metres.
    pub hint: Option<String>,
    /// A sentence for each other flag that the files look as if they need.
    pub advice: Vec<String>,
    /// Only `auto` makes any. They are kept so that a model that is reloaded gets the same.
    assumptions: Option<Assumptions>,
}

impl Arrangement {
    fn moved(by: DVec3, scale: f64) -> Self {
        let transform = Transform::at(by).with_scale(DVec3::splat(scale));
        Self { transform, floor_radius: None, hint: None, advice: Vec::new(), assumptions: None }
    }
}

/// `scale` multiplies the size, except under [`Placement::Fit`].
pub(crate) fn place(models: &[Model], mode: Placement, scale: f64) -> Arrangement {
    let assumptions = (mode == Placement::Auto).then(|| Assumptions::new(models, scale));
    let assume = |model: &Model| assumptions.map_or(model.clone(), |it| it.apply(model.clone()));
    Arrangement { assumptions, ..arrange(&Vec::from_iter(models.iter().map(assume)), mode, scale) }
}

fn arrange(models: &[Model], mode: Placement, scale: f64) -> Arrangement {
    let nodes = models.iter().flat_map(|model| &model.data().nodes);
    let objects: usize = nodes.map(|it| it.instances.as_ref().map_or(1, |all| all.len())).sum();
    let is_surveyed = mode == Placement::Auto || objects <= MAX_NODES_ADVISED;
    let site = is_surveyed.then(|| Site::new(models, scale, DQuat::IDENTITY)).flatten();
    let mut probe = site.map(Probe::new);
    let start = probe.as_mut().filter(|_| mode == Placement::Auto).map(spawn::find_start);

    // Where a unit was assumed, the user has been told which, and how to change it.
    let doubts_units = models
        .iter()
        .map(Model::data)
        .all(|it| it.likely_unit.is_none() && !it.is_survey)
        && !matches!((&probe, start), (Some(probe), Some(Start::Facing(_))) if probe.site.has_sky);
    let mut arrangement = match (mode, start) {
        (Placement::Fit, _) => fit(models),
        (_, None) => Arrangement::moved(DVec3::ZERO, scale),
        (_, Some(Start::At(spot, room_height))) => Arrangement {
            // Out of doors, no size is unlikely.
            hint: room_height
                .filter(|_| doubts_units)
                .and_then(|height| units::for_room(height, scale)),
            ..Arrangement::moved(DVec3::ZERO - spot.feet, scale)
        },
        (_, Some(Start::Facing(bounds))) => {
            let is_sculpted = models.iter().all(|model| model.data().unit_is_unstated)
                && probe.as_ref().is_some_and(|probe| shape::is_sculpted(&probe.site.survey));
            let mut nodes = models.iter().flat_map(|model| &model.data().nodes);
            let kind = match nodes.all(|node| node.mesh.is_none() || node.skin.is_some()) {
                true => ObjectKind::Figure,
                false if is_sculpted => ObjectKind::Sculpture,
                false => ObjectKind::Other,
            };
            let hint = units::for_object(bounds.size(), kind, scale).filter(|_| doubts_units);
            in_front(bounds, scale, hint)
        }
    };
    let advice = &mut arrangement.advice;
    advice.extend(models.iter().filter_map(advice::hide));
    if let Some(probe) = &mut probe {
        advice.extend(models.iter().filter_map(|it| advice::unlit(it, probe.site.bounds.size())));
        // The floor of a model that lies on its side cannot be judged.
        advice.extend(
            advice::up(models, scale, probe, start).or_else(|| advice::double_sided(probe, start)),
        );
    }
    arrangement
}

fn fit(models: &[Model]) -> Arrangement {
    let bounds = models.iter().map(Model::bounds).fold(Bounds::EMPTY, Bounds::union);
    if !is_measurable(bounds) {
        return Arrangement::moved(DVec3::ZERO, 1.0);
    }
    let scale = Some(2.0 / bounds.size().length()).filter(|s| s.is_finite()).unwrap_or(1.0);
    Arrangement::moved(DVec3::new(0.0, EYE_HEIGHT, -1.5) - bounds.center() * scale, scale)
}

/// Puts an object in front of the viewer. One that is too small to see is enlarged by a power of
/// ten, unless the user chose its size.
fn in_front(bounds: Bounds, scale: f64, hint: Option<String>) -> Arrangement {
    let across = bounds.size().max_element();
    let is_speck = scale == 1.0 && (1e-12..units::SMALLEST_SEEN).contains(&across);
    let times = if is_speck { 10_f64.powi((0.5 / across).log10().floor() as i32) } else { 1.0 };
    let hint = if is_speck {
        let millimetres = rounded(across * 1e3, 3);
        Some(format!(
            "The model is only {millimetres} mm across, so it is shown {times} times as large; \
             --placement world keeps its true size."
        ))
    } else {
        hint
    };
    let size = bounds.size() * times;
    let centre = centre_in_front(size);
    let furthest = (centre.abs() + size / 2.0).xz().length();
    Arrangement {
        floor_radius: Some((1.25 * furthest).max(3.0)),
        hint,
        ..Arrangement::moved(centre - bounds.center() * times, scale * times)
    }
}

/// Applies the assumptions, and makes a model's lights and glass suit the size that it was given.
///
/// Lights in real units, such as a sun of 100,000 lux, would show nothing but white beside the sky's
/// light, so with `dims_lights` they are dimmed.
pub(crate) fn adapt(mut model: Model, dims_lights: bool, arrangement: &Arrangement) -> Model {
    if let Some(assumptions) = arrangement.assumptions {
        assumptions.describe(&model).inspect(|note| log::info!("{note}"));
        model = assumptions.apply(model);
    }
    let brightness = if dims_lights { model.estimated_brightness(1.0) } else { 0.0 };
    let dimming = if brightness > OVEREXPOSED { brightness } else { 1.0 };
    if dimming > 1.0 {
        let (name, times) = (model.name(), rounded(dimming.into(), 3));
        log::info!("{name}: its lights are dimmed {times} times; --placement world leaves them be");
    }
    model.rescaled(arrangement.transform.scale.x as f32, dimming.recip())
}

fn is_measurable(bounds: Bounds) -> bool {
    !bounds.is_empty() && bounds.center().is_finite() && bounds.size().length().is_finite()
}

/// Where the centre of an object of this size goes, for the whole of its near side to be in view.
fn centre_in_front(size: DVec3) -> DVec3 {
    let floats = size.cmple(LARGEST_FLOATING).all();
    if floats && size.y < 0.5 * size.xz().min_element() {
        // Something flat would be edge-on at eye height, so it lies as low as is still in view.
        let near = (size.max_element() / 2.0 / IN_VIEW).max(NEAREST);
        return DVec3::new(0.0, EYE_HEIGHT - near * IN_VIEW + size.y / 2.0, -near - size.z / 2.0);
    }
    // Eyes at rest look a little downward.
    let floating = EYE_HEIGHT - 0.1 * size.max_element();
    let height = if floats { floating } else { size.y / 2.0 };
    let off_axis = (size.x / 2.0).max((height - EYE_HEIGHT).abs() + size.y / 2.0);
    DVec3::new(0.0, height, -(off_axis / IN_VIEW).max(NEAREST) - size.z / 2.0)
}

#[cfg(test)]
mod tests;
