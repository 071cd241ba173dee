//! Gives a point cloud the surface that it was scanned from, so that rays can hit it.

use glam::{DMat3, DVec3, Vec3};

use super::bulk::quantile;
use super::survey::spread;
use crate::scene::{Bounds, Mesh, MeshData, Model, Primitive, Topology, fit_plane};

/// How many of a model's points are read.
const MAX_POINTS: usize = 32_768;
/// Fewer are markers rather than a scan.
const MIN_POINTS: usize = 200;
const PATCH_POINTS: std::ops::RangeInclusive<usize> = 5..=128;

/// A rectangle through some points, a little wider than they are so that it meets its neighbours.
struct Patch {
    corners: [DVec3; 4],
    /// Roughly the distance between its points.
    spacing: f64,
}

/// The model with flat patches through its points, if it has more points than triangles.
pub(super) fn with_surfaces(model: &Model) -> Model {
    let meshes = || model.data().meshes.iter().flatten().map(|it| &it.mesh);
    let points: usize = meshes().map(point_count).sum();
    if points < MIN_POINTS.max(meshes().map(Mesh::triangle_count).sum()) {
        return model.clone();
    }
    let quota = |mesh| (MAX_POINTS as f64 * point_count(mesh) as f64 / points as f64) as usize;
    let all = Vec::from_iter(meshes().map(|mesh| patches(mesh, quota(mesh))));
    // Scattered noise makes a few patches by chance, and their points are far apart.
    let spacings = all.iter().flatten().map(|patch| (patch.spacing, 1.0));
    let widest_spacing = 6.0 * quantile(spacings, 0.5);

    let (mut data, mut all) = (model.data().clone(), all.into_iter());
    for primitives in &mut data.meshes {
        let surfaces =
            Vec::from_iter(primitives.iter().zip(&mut all).filter_map(|(cloud, patches)| {
                let dense = patches.iter().filter(|patch| patch.spacing <= widest_spacing);
                let land = model.data().is_survey.then(|| land(&cloud.mesh)).flatten();
                let mesh = land.or_else(|| surface(dense, cloud.mesh.bounds()))?;
                Some(Primitive { mesh, ..cloud.clone() })
            }));
        primitives.extend(surfaces);
    }
    Model::new(data)
}

fn point_count(mesh: &Mesh) -> usize {
    if mesh.data().topology == Topology::Points { mesh.data().indices.len() } else { 0 }
}

/// The ground of a survey that is too wide to be one building, through the lowest points of a grid.
/// Seen from the air, trees and fields are too rough and too sparse for patches.
fn land(cloud: &Mesh) -> Option<Mesh> {
    const SIDE: u32 = 32;
    const NARROWEST: f64 = 100.0;
    let (bounds, MeshData { positions, indices, .. }) = (cloud.bounds(), cloud.data());
    let size = Some(bounds.size().truncate()).filter(|size| size.min_element() >= NARROWEST)?;
    let mut lowest = vec![None::<Vec3>; (SIDE * SIDE) as usize];
    for point in
        spread(point_count(cloud), 8 * MAX_POINTS).map(|it| positions[indices[it] as usize])
    {
        let across = (point.as_dvec3() - bounds.min).truncate() / size * f64::from(SIDE);
        let [x, y] = across.to_array().map(|it| (it as u32).min(SIDE - 1));
        let cell = &mut lowest[(y * SIDE + x) as usize];
        *cell = cell.filter(|other| other.z <= point.z).or(Some(point));
    }
    let corners = (0..SIDE * (SIDE - 1)).filter(|at| at % SIDE < SIDE - 1);
    let triangles =
        corners.flat_map(|at| [[at, at + 1, at + SIDE], [at + 1, at + SIDE + 1, at + SIDE]]);
    let whole = triangles.filter(|it| it.iter().all(|&corner| lowest[corner as usize].is_some()));
    let indices = whole.flatten().collect();
    Mesh::new(MeshData::new(lowest.iter().map(|it| it.unwrap_or_default()).collect(), indices)).ok()
}

/// Splits space in half until each cell's points lie in a plane.
fn patches(cloud: &Mesh, quota: usize) -> Vec<Patch> {
    let MeshData { positions, indices, .. } = cloud.data();
    let read = spread(point_count(cloud), quota).map(|it| positions[indices[it] as usize].into());
    let (mut cells, mut patches) = (vec![Vec::<DVec3>::from_iter(read)], Vec::new());
    while let Some(cell) = cells.pop() {
        if cell.len() < *PATCH_POINTS.start() {
            continue;
        }
        if let Some(patch) = PATCH_POINTS.contains(&cell.len()).then(|| fit(&cell)).flatten() {
            patches.push(patch);
            continue;
        }
        let bounds = Bounds::around(cell.iter().copied());
        let axis = bounds.size().max_position();
        let (low, high): (Vec<_>, Vec<_>) =
            cell.into_iter().partition(|it| it[axis] < bounds.center()[axis]);
        if !low.is_empty() && !high.is_empty() {
            cells.extend([low, high]);
        }
    }
    patches
}

/// Each patch gets two front faces, since a point has no back.
fn surface<'a>(patches: impl Iterator<Item = &'a Patch>, within: Bounds) -> Option<Mesh> {
    let corners = patches.flat_map(|patch| patch.corners);
    let corners = Vec::from_iter(corners.map(|it| it.clamp(within.min, within.max).as_vec3()));
    let faces = |patch| [0, 1, 2, 0, 2, 3, 2, 1, 0, 3, 2, 0].map(|it| 4 * patch + it);
    let indices = (0..corners.len() as u32 / 4).flat_map(faces).collect();
    Mesh::new(MeshData::new(corners, indices)).ok()
}

/// `None` unless the points lie in a plane.
fn fit(points: &[DVec3]) -> Option<Patch> {
    let (mean, normal) = fit_plane(points)?;
    let along = DVec3::AXES[normal.abs().min_position()].reject_from_normalized(normal).normalize();
    let from_plane = DMat3::from_cols(along, normal.cross(along), normal);
    let bounds = Bounds::around(points.iter().map(|&it| from_plane.transpose() * (it - mean)));
    let (size, side) = (bounds.size(), (points.len() as f64).sqrt());
    let corner = |(x, y): (f64, f64)| {
        let offset = (0.5 + 0.75 / side) * size * DVec3::new(x, y, 0.0);
        mean + from_plane * (bounds.center() + offset).with_z(0.0)
    };
    (size.z <= 0.12 * size.x.min(size.y)).then(|| Patch {
        corners: [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(corner),
        spacing: size.length() / side,
    })
}
