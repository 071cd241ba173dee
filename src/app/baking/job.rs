//! One bake: its snapshot is taken a part at a time on the render thread, and then another thread works.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use super::changes::Changes;
use super::schedule::Scope;
use crate::bake::{BakeProgress, BakedLight, DiskCache, Snapshot};
use crate::scene::{NodeKey, Scene};

/// Dropping it cancels it.
pub struct Job {
    /// Until it is whole: the snapshot, and the nodes that have yet to be looked at.
    collecting: Option<(Snapshot, std::vec::IntoIter<NodeKey>)>,
    scope: Scope,
    progress: Arc<BakeProgress>,
    result: Option<Receiver<Option<BakedLight>>>,
}

impl Drop for Job {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

impl Job {
    pub fn new(scene: &Scene, scope: Scope, fill: f32, changes: &mut Changes) -> Self {
        let snapshot = Snapshot::new(&scene.lighting, scene.section, fill);
        changes.start_snapshot(&snapshot);
        let nodes = Vec::from_iter(scene.nodes().keys()).into_iter();
        Self { collecting: Some((snapshot, nodes)), scope, progress: Arc::default(), result: None }
    }

    pub fn progress(&self) -> f32 {
        self.progress.fraction()
    }

    /// Does up to `budget` nodes' worth of collecting, and starts the thread after the last.
    pub fn collect(&mut self, scene: &Scene, changes: &mut Changes, mut budget: usize) {
        let Some((snapshot, nodes)) = &mut self.collecting else { return };
        while budget > 0
            && let Some(key) = nodes.next()
        {
            budget = budget.saturating_sub(changes.collect(
                scene,
                key,
                self.scope == Scope::Everything,
                snapshot,
            ));
        }
        if let Some((snapshot, _)) = self.collecting.take_if(|(_, nodes)| nodes.len() == 0) {
            self.result = Some(spawn(snapshot, Arc::clone(&self.progress)));
        }
    }

    /// Its result, if it ends within `timeout`. That is `None` for a scene that takes no light.
    pub fn finish(&self, timeout: Duration) -> Option<Option<BakedLight>> {
        match self.result.as_ref()?.recv_timeout(timeout) {
            Err(RecvTimeoutError::Timeout) => None,
            result => Some(result.ok().flatten()),
        }
    }
}

fn spawn(mut snapshot: Snapshot, progress: Arc<BakeProgress>) -> Receiver<Option<BakedLight>> {
    let (finish, result) = channel();
    let work = move || {
        snapshot.expand_instances();
        // A pool of its own never holds up a file that is being read. It leaves a core for the frames.
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let pool = rayon::ThreadPoolBuilder::new().num_threads((cores - 1).max(2));
        match pool.thread_name(|_| "light".into()).build() {
            Ok(pool) => {
                let bake = || BakedLight::bake(&snapshot, DiskCache::of_user().as_ref(), &progress);
                let _cancelled = finish.send(pool.install(bake));
            }
            Err(cause) => log::warn!("there will be no bounced light: {cause}"),
        }
    };
    if let Err(cause) = std::thread::Builder::new().name("light".into()).spawn(work) {
        log::warn!("there will be no bounced light: {cause}");
    }
    result
}
