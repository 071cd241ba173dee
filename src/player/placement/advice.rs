//! Says when files look as if they need `--up`, `--double-sided`, `--hide` or `--lighting unlit`.

use std::collections::HashSet;

use glam::{DQuat, DVec3, Vec3Swizzles};

use super::probe::Probe;
use super::site::Site;
use super::spawn::{Start, find_start};
use super::survey::spread;
use super::{UpAxis, shape};
use crate::scene::{Model, ModelData, ModelNode, Slot};

/// Parts of the names that BIM programs and game engines give to shapes that are not for drawing.
const NOT_FOR_DRAWING: [&str; 8] = [
    "ifcspace",
    "ifcopeningelement",
    "ifcspatialzone",
    "ucx_",
    "ubx_",
    "-colonly",
    "-convcolonly",
    "navmesh",
];

pub(super) fn hide(model: &Model) -> Option<String> {
    let data = model.data();
    let is_drawn = |node: &&ModelNode| node.mesh.is_some() || !node.children.is_empty();
    shown_nodes(data).filter(is_drawn).find_map(|node| {
        let name = node.name.to_ascii_lowercase();
        let (start, part) = NOT_FOR_DRAWING.iter().find_map(|it| Some((name.find(it)?, it)))?;
        let (before, part) = (if start == 0 { "" } else { "*" }, &node.name[start..][..part.len()]);
        Some(format!(
            "{}: shapes such as {:?} are seldom meant to be seen; try --hide '{before}{part}*'.",
            model.name(),
            node.name
        ))
    })
}

fn shown_nodes(data: &ModelData) -> impl Iterator<Item = &ModelNode> {
    let mut pending = data.scenes[data.default_scene].roots.clone();
    std::iter::from_fn(move || {
        let node =
            std::iter::from_fn(|| pending.pop().map(|it| &data.nodes[it])).find(|it| !it.hidden)?;
        pending.extend(&node.children);
        Some(node)
    })
}

/// A scanner writes photographs on lit materials, with no normals, other maps, lights or rigging.
pub(super) fn unlit(model: &Model, size: DVec3) -> Option<String> {
    let data = model.data();
    let surfaces = || data.meshes.iter().flatten().filter(|it| it.mesh.triangle_count() > 0);
    let triangles: usize = surfaces().map(|it| it.mesh.triangle_count()).sum();
    let is_dense = triangles >= 10_000;
    let is_photographed = surfaces().all(|primitive| {
        let (mesh, material) = (primitive.mesh.data(), &data.materials[primitive.material]);
        let has_photograph = match Vec::from_iter(material.textures())[..] {
            [] => is_dense && !mesh.colors.is_empty(),
            [(slot, _)] => slot == Slot::BaseColor,
            _ => false,
        };
        has_photograph && mesh.normals.is_empty() && !material.unlit
    });
    let is_scan = is_photographed
        && (is_dense || triangles > 0 && size.min_element() >= 2.0)
        && (has_many_colors(data)
            || data.materials.iter().any(|it| it.textures().next().is_some()))
        && data.skins.is_empty()
        && data.nodes.iter().all(|node| node.light.is_none());
    is_scan.then(|| {
        let name = model.name();
        format!(
            "{name} looks like a scan, whose colours hold their own light; try --lighting unlit."
        )
    })
}

/// A CAD program gives each part one of a few colours, while a photograph has a great many.
fn has_many_colors(data: &ModelData) -> bool {
    let mut colors = data.meshes.iter().flatten().flat_map(|primitive| {
        let colors = &primitive.mesh.data().colors;
        spread(colors.len(), 4096).map(|index| colors[index].to_array().map(f32::to_bits))
    });
    let mut seen = HashSet::new();
    colors.any(|color| seen.insert(color) && seen.len() > 64)
}

/// A floor that faces down, or a wall that faces out of the room, is not drawn.
pub(super) fn double_sided(probe: &mut Probe, start: Option<Start>) -> Option<String> {
    let lacks_walls = matches!(start, Some(Start::At(spot, Some(_))) if spot.missing_walls >= 2);
    (lacks_walls || has_reversed_floor(probe)).then(|| {
        "Some floors or walls face away from the viewer, so are not drawn; try --double-sided on."
            .into()
    })
}

fn has_reversed_floor(probe: &mut Probe) -> bool {
    // Solids and whole rooms have as much area facing down as up. That is quicker to check than rays.
    let survey = &probe.site.survey;
    let down = survey.area(|it| it.normal.y < -0.95 && !survey.objects[it.object].double_sided);
    if down < 2.0_f64.max(1.1 * survey.area(|it| it.normal.y > 0.95)) {
        return false;
    }
    let (mut covered, mut reversed) = (0, 0);
    for point in probe.site.surfaces.footprint.grid() {
        let layers = probe.layers(point);
        let Some((last, above)) = layers.split_last() else { continue };
        // The underside of a solid comes after its top.
        let is_sheet = above.last().is_none_or(|hit| !hit.front_face)
            && 2 * above.iter().filter(|hit| hit.front_face).count() <= above.len();
        covered += 1;
        reversed += usize::from(is_sheet && last.normal.y > 0.95 && !probe.is_drawn(last));
    }
    reversed > 0 && 4 * reversed >= covered
}

/// Names an axis if the models are tall and thin as they are, and rooms or land with that axis up.
/// In a format that has no rule for the axis, an object's shape is evidence too.
pub(super) fn up(
    models: &[Model],
    scale: f64,
    probe: &mut Probe,
    start: Option<Start>,
) -> Option<String> {
    if models.iter().any(|model| model.data().up_axis_is_given) {
        return None;
    }
    let file_from_model = models.first()?.data().model_from_file.inverse();
    let mut likely = [UpAxis::X, UpAxis::Y, UpAxis::Z].into_iter().filter(|axis| {
        let turn = axis.rotation_to_y().unwrap_or_default() * file_from_model;
        is_better_turned(models, scale, turn, probe)
    });
    let axis = likely.next().filter(|_| likely.next().is_none()).or_else(|| {
        let is_unknown = |it: &Model| it.data().up_axis_is_unstated && !it.data().likely_z_up;
        let is_object = matches!(start, Some(Start::Facing(_)));
        (is_object && models.iter().all(is_unknown) && shape::has_z_up(&probe.site))
            .then_some(UpAxis::Z)
    })?;
    Some(format!("The model seems to lie on its side; try --up {axis}."))
}

fn is_better_turned(models: &[Model], scale: f64, turn: DQuat, probe: &mut Probe) -> bool {
    let (Site { survey, surfaces, .. }, up) = (&probe.site, turn.inverse() * DVec3::Y);
    let size = surfaces.bounds.size();
    let height = size.dot(up.abs());
    // A facade is wide and thin too, but it rises from the origin's level.
    let may_be_land = survey.area(|it| it.normal.dot(up).abs() > 0.8) > 0.6 * survey.area(|_| true)
        && surfaces.bounds.min.y.abs() > 0.25 * size.y
        && size.y.min(size.xz().max_element()) > (3.0 * height).max(30.0);
    if size.y <= 1.2 * height || height < 2.0 && !may_be_land {
        return false;
    }
    let Some(mut turned) = Site::new(models, scale, turn).map(Probe::new) else { return false };
    let start = find_start(&mut turned);
    may_be_land && matches!(start, Start::At(..)) || is_better_room((&turned, start), probe)
}

/// Whether it is a room of a usual height when turned, with its furniture on the floor.
fn is_better_room((turned, start): (&Probe, Start), unturned: &mut Probe) -> bool {
    let Start::At(spot, Some(height)) = start else { return false };
    let is_usual = |height: f64, unit: f64| (2.1..4.5).contains(&(height * unit));
    let Some(unit) = [1.0, 0.01, 0.001].into_iter().find(|&unit| is_usual(height, unit)) else {
        return false;
    };
    let furniture = |probe: &Probe, floor: f64| {
        let is_table_high = |y: f64| (0.3..1.2).contains(&((y - floor) * unit));
        probe.site.survey.area(|it| it.normal.y > 0.8 && is_table_high(it.position.y))
    };
    let after = furniture(turned, spot.feet.y);
    match find_start(unturned) {
        Start::At(spot, Some(height)) if is_usual(height, unit) => {
            after > 1.5 * furniture(unturned, spot.feet.y)
        }
        Start::At(spot, _) => {
            after >= furniture(unturned, spot.feet.y) && (after > 0.0 || unit == 1.0)
        }
        Start::Facing(_) => after > 0.0 || unit == 1.0,
    }
}
