//! Mesh clean-up for every format. A reader makes an index list with `indices`, and then calls
//! [`build`], which runs `repair` and `tangents`.

pub mod indices;
mod repair;
mod tangents;

use super::error::{ReadError, Result, invalid};
use super::io::{job::Job, limits::Budget};
use crate::bake::DiskCache;
use crate::scene::{Bounds, Mesh, MeshData};
use indices::{has_high_valence, is_degenerate};

/// Repairs and optimises a mesh whose indices are in range. Returns `None` if it draws nothing.
/// Missing tangents are generated from UV set `tangent_uvs`. A `blended` mesh is not reordered.
pub fn build(
    mut mesh: MeshData,
    tangent_uvs: Option<usize>,
    blended: bool,
    budget: &Budget,
    job: &Job,
) -> Result<Option<Mesh>> {
    repair::repair(&mut mesh, job);
    if mesh.indices.chunks(mesh.topology.corners()).all(is_degenerate) {
        return Ok(None);
    }
    let in_clusters = job.optimize_meshes && !blended && mesh.suits_clusters();
    // Clusters are simplified a few at a time, so no valence can make that slow.
    let high_valence = (!in_clusters || tangent_uvs.is_some()) && has_high_valence(&mesh);
    if let Some(set) = tangent_uvs {
        tangents::generate(&mut mesh, set, high_valence, budget)?;
    }
    // A mesh stores an AABB for every joint up to the highest that it uses.
    let joints = mesh.influences.iter().flat_map(|set| set.joints.as_flattened());
    budget.reserve(joints.max().copied().unwrap_or(0).into(), size_of::<Bounds>())?;
    if in_clusters {
        mesh.validate().map_err(|problem| invalid!("{problem}"))?;
        let keep_going = |_| job.check_cancelled().ok();
        let mesh = Mesh::clustered(mesh, DiskCache::of_user().as_ref(), &keep_going);
        let mesh = mesh.ok_or(ReadError::Cancelled)?;
        if mesh.awaits_hierarchy() {
            job.leave_rest_to_clusters();
        }
        return Ok(Some(mesh));
    }
    let optimize = job.optimize_meshes && !high_valence && !blended;
    let mesh = if optimize { Mesh::optimized(mesh) } else { Mesh::new(mesh) };
    mesh.map(Some).map_err(|error| invalid!("{error}"))
}
