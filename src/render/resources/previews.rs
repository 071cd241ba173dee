//! A large mesh is drawn as its preview until its hierarchy has been built and uploaded.

use std::collections::HashSet;

use super::mesh_layout::MeshLayout;
use super::meshes::Meshes;
use super::objects::Objects;
use crate::gpu::GpuError;
use crate::scene::Mesh;

impl Objects {
    /// About how much the meshes that are still being built will take. A hierarchy doubles the indices.
    pub fn bytes_being_built(&self) -> u64 {
        let awaited = self.previews.iter().filter(|(_, real)| real.is_none());
        let meshes = HashSet::<_>::from_iter(awaited.map(|(&it, _)| &self.batches[it].key.mesh));
        let bytes = |mesh: &Mesh| {
            let indices = if mesh.awaits_hierarchy() { &*mesh.data().indices } else { &[] };
            MeshLayout::of(mesh).size + size_of_val(indices) as u64
        };
        meshes.into_iter().map(bytes).sum()
    }

    /// Starts uploading the meshes that have been built, and swaps in those that have arrived.
    pub(super) fn replace_previews(&mut self, meshes: &mut Meshes) -> Result<(), GpuError> {
        for (&index, real) in self.previews.iter_mut().filter(|(_, real)| real.is_none()) {
            let mesh = &self.batches[index].key.mesh;
            *real = (!mesh.awaits_hierarchy()).then(|| meshes.acquire(mesh)).transpose()?;
        }
        let arrived = self
            .previews
            .extract_if(.., |_, real| real.is_some_and(|it| meshes.resident[it].is_ready));
        for (index, real) in
            Vec::from_iter(arrived.filter_map(|(index, real)| Some((index, real?))))
        {
            let batch = &mut self.batches[index];
            meshes.release(std::mem::replace(&mut batch.mesh, real));
            // It gets the same pipelines back in this frame, and a new place among the draws.
            (batch.state, batch.opaque_state) = (None, None);
            self.mark_dirty(index);
            self.mark_mesh_dirty(index);
        }
        Ok(())
    }
}
