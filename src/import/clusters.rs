//! The last step of a load: the hierarchies of the large meshes that the cache did not have.

use std::collections::HashSet;

use rayon::prelude::*;

use super::io::job::Progress;
use crate::bake::DiskCache;
use crate::scene::{Mesh, Model};

/// The meshes of a model that has been read, whose hierarchies are yet to be built.
pub(crate) struct PendingClusters(Vec<Mesh>);

impl PendingClusters {
    pub fn of(model: &Model) -> Self {
        let meshes = model.data().meshes.iter().flatten().map(|primitive| &primitive.mesh);
        let distinct = HashSet::<_>::from_iter(meshes.filter(|mesh| mesh.awaits_hierarchy()));
        Self(distinct.into_iter().cloned().collect())
    }

    /// Makes previews for these models, if they will take long. Says whether it did.
    pub fn make_previews(all: &[Self]) -> bool {
        Mesh::make_previews(&Vec::from_iter(all.iter().flat_map(|it| it.0.iter().cloned())))
    }

    /// Says whether it ran to the end, and was not cancelled.
    pub fn build(self, progress: &Progress) -> bool {
        let total: usize = self.0.iter().map(Mesh::triangle_count).sum();
        let cache = DiskCache::of_user();
        self.0.into_par_iter().for_each(|mesh| {
            let share = mesh.triangle_count() as f64 / total as f64;
            mesh.build_hierarchy(cache.as_ref(), &|done| progress.advance_clusters(share * done));
        });
        progress.advance_clusters(0.0).and_then(|()| progress.advance_clusters(1.0)).is_some()
    }
}
