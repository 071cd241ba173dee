//! Decides where models go, for a viewer who stands at the origin and looks along -Z.
//! `spawn` finds where to stand in a building or on land, and `floor` goes under anything else.
//! `assumptions` stand in for the units and the up axis that a file leaves unstated.

mod assumptions;
mod floor;
mod spawn;

use glam::{DVec3, Vec3Swizzles};

pub(crate) use floor::add_floor;

use crate::config::string_enum;
use crate::scene::{Bounds, Model, Scene, Transform};
use crate::text::rounded;
use assumptions::Assumptions;

const EYE_HEIGHT: f64 = 1.6;
/// Two eyes strain to meet on anything nearer.
const NEAREST: f64 = 0.35;
/// The tangent of the angle from straight ahead that every headset shows well: 32°.
const IN_VIEW: f64 = 0.625;
/// Anything larger stands on the floor.
const LARGEST_FLOATING: DVec3 = DVec3::new(2.0, 1.2, 2.0);
/// Metres. Few objects or rooms are this large.
const UNLIKELY_SIZE: f64 = 50.0;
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
    /// Only `auto` makes any. They are kept so that a model that is reloaded gets the same.
    assumptions: Option<Assumptions>,
}

/// `scale` multiplies the size, except under [`Placement::Fit`].
pub(crate) fn place(models: &[Model], mode: Placement, scale: f64) -> Arrangement {
    let assumptions = (mode == Placement::Auto).then(|| Assumptions::new(models, scale));
    let moved = |by: DVec3, scale: f64| Arrangement {
        transform: Transform::at(by).with_scale(DVec3::splat(scale)),
        floor_radius: None,
        hint: None,
        assumptions,
    };
    match mode {
        Placement::World => moved(DVec3::ZERO, scale),
        Placement::Fit => {
            let bounds = models.iter().map(Model::bounds).fold(Bounds::EMPTY, Bounds::union);
            if !is_measurable(bounds) {
                return moved(DVec3::ZERO, 1.0);
            }
            let scale = Some(2.0 / bounds.size().length()).filter(|s| s.is_finite()).unwrap_or(1.0);
            moved(DVec3::new(0.0, EYE_HEIGHT, -1.5) - bounds.center() * scale, scale)
        }
        Placement::Auto => {
            let assumed = |model: &Model| assumptions.map(|it| it.apply(model.clone()));
            let mut scene = assemble(&Vec::from_iter(models.iter().filter_map(assumed)), scale);
            let bounds = scene.world_aabbs().fold(Bounds::EMPTY, Bounds::union);
            if !is_measurable(bounds) {
                return moved(DVec3::ZERO, scale);
            }
            if let Some(spot) = spawn::find_spawn_point(&mut scene, bounds) {
                // Out of doors, no size is unlikely.
                let hint =
                    spot.room_height().and_then(|it| hint("The ceiling is", it, "high", scale));
                return Arrangement { hint, ..moved(DVec3::ZERO - spot.feet, scale) };
            }
            let (size, centre) = (bounds.size(), in_front(bounds.size()));
            let furthest = (centre.abs() + size / 2.0).xz().length();
            Arrangement {
                floor_radius: Some((1.25 * furthest).max(3.0)),
                hint: hint("The model is", size.max_element(), "across", scale),
                ..moved(centre - bounds.center(), scale)
            }
        }
    }
}

/// Applies the assumptions, and makes a model's lights and glass suit the size that it was given.
///
/// Lights in real units, such as a sun of 100,000 lux, would show nothing but white beside the sky's
/// light, so they are dimmed unless the model is wanted as authored.
pub(crate) fn adapt(mut model: Model, mode: Placement, arrangement: &Arrangement) -> Model {
    if let Some(assumptions) = arrangement.assumptions {
        assumptions.describe(&model).inspect(|note| log::info!("{note}"));
        model = assumptions.apply(model);
    }
    let brightness = if mode == Placement::World { 0.0 } else { model.estimated_brightness() };
    let dimming = if brightness > OVEREXPOSED { brightness } else { 1.0 };
    if dimming > 1.0 {
        let (name, times) = (model.name(), rounded(dimming.into(), 3));
        log::info!("{name}: its lights are dimmed {times} times; --placement world leaves them be");
    }
    model.rescaled(arrangement.transform.scale.x as f32, dimming.recip())
}

fn assemble(models: &[Model], scale: f64) -> Scene {
    let mut scene = Scene::new();
    for model in models {
        let root = scene.add_model(model);
        if let Ok(root) = scene.node_mut(root) {
            root.transform.scale = DVec3::splat(scale);
        }
    }
    scene.sync_transforms();
    scene
}

fn is_measurable(bounds: Bounds) -> bool {
    !bounds.is_empty() && bounds.center().is_finite() && bounds.size().length().is_finite()
}

/// Where the centre of an object of this size goes, for the whole of its near side to be in view.
fn in_front(size: DVec3) -> DVec3 {
    // Eyes at rest look a little downward.
    let floating = EYE_HEIGHT - 0.1 * size.max_element();
    let height = if size.cmple(LARGEST_FLOATING).all() { floating } else { size.y / 2.0 };
    let off_axis = (size.x / 2.0).max((height - EYE_HEIGHT).abs() + size.y / 2.0);
    DVec3::new(0.0, height, -(off_axis / IN_VIEW).max(NEAREST) - size.z / 2.0)
}

/// Suggests other units for a length that few objects or rooms have.
fn hint(subject: &str, metres: f64, extent: &str, scale: f64) -> Option<String> {
    let power = match metres {
        0.0 | 0.009..UNLIKELY_SIZE => return None,
        // Centimetres and millimetres are the usual mistakes.
        UNLIKELY_SIZE..1e3 => -2,
        1e3..5e4 => -3,
        _ => -(metres.log10().round() as i32),
    };
    let (metres, scale) = (rounded(metres, 3), rounded(scale * 10_f64.powi(power), 3));
    Some(format!(
        "{subject} {metres} m {extent}; if its file is not in metres, try --scale {scale}."
    ))
}

#[cfg(test)]
mod tests;
