//! Loads files on worker threads while frames go on, and puts them in the scene in the order in
//! which they were asked for. `overrides` applies the user's settings to them, `watcher` hot-reloads
//! them, and the `indicator` shows the progress.

mod environment;
mod indicator;
mod overrides;
mod watcher;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

pub use self::environment::{background, initial_lighting};
pub use self::indicator::LoadingIndicator;
use self::overrides::Overrides;
use self::watcher::Preparation;
pub use self::watcher::Watcher;
use super::{Error, Settings};
use crate::import::{self, PendingClusters, Progress};
use crate::player::placement::{Arrangement, add_floor, place};
use crate::scene::PendingInsert;
use crate::scene::{Environment, Lighting, Model, NodeId, Scene};

/// So many are added, or freed, in about a millisecond.
const NODES_PER_FRAME: usize = 1024;

#[derive(Default)]
pub struct Loader {
    jobs: VecDeque<Job>,
    /// Those whose models are shown as previews, while their threads build the clusters.
    building: Vec<Job>,
    /// Models that have been read, and whose nodes are still going in.
    pending_inserts: VecDeque<(NodeId, PendingInsert)>,
    /// Those that are in, while others that were opened with them are not.
    inserted: Vec<NodeId>,
    was_busy: bool,
    /// It stays as long as any of the models that it was put under.
    floor: Option<(NodeId, Vec<NodeId>)>,
    /// Roots that were filled, until a frame is told.
    pub opened: Vec<NodeId>,
    /// Likewise, the errors of files that a frame asked for.
    pub failed: Vec<Error>,
    /// Set when a file starts to go in: about how bright its own lights make it.
    pub arriving_brightness: Option<f32>,
    /// `None` while pictures must depend on their inputs alone.
    pub watcher: Option<Watcher>,
}

struct Job {
    paths: Vec<PathBuf>,
    roots: Vec<NodeId>,
    /// Whether a failure is told to a frame, and is not the error of a step.
    is_for_frame: bool,
    progress: Arc<[Progress]>,
    result: Receiver<Result<Loaded, Error>>,
}

/// What a job's thread hands over, and what it does after that.
type Work = (Loaded, Vec<PendingClusters>);

enum Loaded {
    /// With about how bright their own lights make them.
    Models(Vec<Model>, Box<Preparation>, f32),
    Environment(Environment),
}

impl Drop for Job {
    fn drop(&mut self) {
        self.progress.iter().for_each(Progress::cancel);
    }
}

fn build_clusters(pending: Vec<PendingClusters>, progress: &[Progress]) {
    for (pending, progress) in pending.into_iter().zip(progress) {
        let _else_nobody_waits = pending.build(progress);
    }
}

impl Loader {
    /// There is a root for each path. They are empty until the models are inserted.
    pub fn open_models(
        &mut self,
        paths: Vec<PathBuf>,
        roots: Vec<NodeId>,
        settings: &Settings,
        is_for_frame: bool,
    ) -> Result<(), Error> {
        let (placement, scale, passthrough) =
            (settings.placement, settings.scale, settings.passthrough);
        let overrides = Overrides::new(settings);
        let watched =
            paths.iter().map(|it| std::path::absolute(it).unwrap_or(it.clone())).collect();
        let job = self.start(paths.len(), move |progress| {
            let each =
                paths.iter().zip(progress).map(|(path, progress)| import::read(path, progress));
            let models = each.map(|it| it.map(|model| overrides.apply(model)));
            let models = models.collect::<Result<Vec<_>, _>>()?;
            overrides.warn_of_unmatched_patterns(&models);
            let mut pending = Vec::from_iter(models.iter().map(PendingClusters::of));
            if !PendingClusters::make_previews(&pending) {
                build_clusters(std::mem::take(&mut pending), progress);
            }
            let mut arrangement = place(&models, placement, scale);
            // The real floor is in sight.
            arrangement.floor_radius.take_if(|_| passthrough);
            let models =
                Vec::from_iter(models.into_iter().map(|it| overrides.finish(it, &arrangement)));
            let scale = arrangement.transform.scale.x;
            let brightness = models.iter().map(|it| it.estimated_brightness(scale)).sum();
            let preparation = Box::new(Preparation { overrides, arrangement });
            Ok((Loaded::Models(models, preparation, brightness), pending))
        })?;
        (job.paths, job.roots, job.is_for_frame) = (watched, roots, is_for_frame);
        Ok(())
    }

    pub fn open_environment(&mut self, path: PathBuf) -> Result<(), Error> {
        let load = move |_: &[Progress]| {
            let panorama = import::load_hdr(path)?;
            let environment = Environment::from_panorama(panorama.size, &panorama.pixels)?;
            Ok((Loaded::Environment(environment), Vec::new()))
        };
        self.start(1, load).map(drop)
    }

    fn start(
        &mut self,
        files: usize,
        work: impl FnOnce(&[Progress]) -> Result<Work, Error> + Send + 'static,
    ) -> Result<&mut Job, Error> {
        let progress: Arc<[Progress]> = (0..files).map(|_| Progress::default()).collect();
        let ((finish, result), shared) = (channel(), Arc::clone(&progress));
        let thread = std::thread::Builder::new().name("loader".into());
        let run = move || match work(&shared) {
            Ok((loaded, pending)) => {
                let _cancelled = finish.send(Ok(loaded));
                build_clusters(pending, &shared);
            }
            Err(error) => drop(finish.send(Err(error))),
        };
        thread.spawn(run).map_err(Error::Thread)?;
        Ok(self.jobs.push_back_mut(Job {
            paths: Vec::new(),
            roots: Vec::new(),
            is_for_frame: false,
            progress,
            result,
        }))
    }

    /// From 0 to 1, while anything has yet to reach the scene.
    pub fn progress(&self) -> Option<f32> {
        let files = self.jobs.iter().chain(&self.building).flat_map(|job| job.progress.iter());
        let count = files.clone().count();
        self.has_jobs()
            .then(|| files.map(Progress::fraction).sum::<f32>() / count.max(1) as f32)
            .or(self.pending_inserts.front().map(|_| 1.0))
    }

    /// Whether there is nothing to do but wait for a file.
    pub fn is_reading(&self) -> bool {
        self.has_jobs() && self.pending_inserts.is_empty()
    }

    fn has_jobs(&self) -> bool {
        !self.jobs.is_empty() || !self.building.is_empty()
    }

    /// Whether the last [`Loader::collect`] had anything to do.
    pub fn was_busy(&self) -> bool {
        self.was_busy
    }

    /// Takes in the next job if it finishes within `timeout`. One that failed leaves no trace.
    pub fn collect(&mut self, scene: &mut Scene, timeout: Duration) -> Result<(), Error> {
        self.floor
            .take_if(|(_, models)| models.iter().all(|&root| scene.node(root).is_err()))
            .inspect(|&(floor, _)| drop(scene.remove(floor)));
        let budget = NODES_PER_FRAME;
        scene.free_removed(budget);
        let watcher = self.watcher.as_mut().filter(|_| self.pending_inserts.is_empty());
        let reloading = watcher.is_some_and(|watcher| watcher.collect(scene, budget));
        let loading = self.progress().is_some();
        self.drop_built(scene, if self.jobs.is_empty() { timeout } else { Duration::ZERO });
        let taken =
            if self.pending_inserts.is_empty() { self.take_job(scene, timeout) } else { Ok(()) };
        self.advance_inserts(scene, budget);
        self.was_busy = loading || reloading;
        taken
    }

    /// Drops the jobs whose threads have ended, and so cancels those whose models have all gone.
    fn drop_built(&mut self, scene: &Scene, mut timeout: Duration) {
        self.building.retain(|job| {
            let waited = job.result.recv_timeout(std::mem::take(&mut timeout));
            matches!(waited, Err(RecvTimeoutError::Timeout))
                && job.roots.iter().any(|&root| scene.node(root).is_ok())
        });
    }

    fn advance_inserts(&mut self, scene: &mut Scene, mut budget: usize) {
        while let Some((root, insert)) = self.pending_inserts.pop_front_if(|_| budget > 0) {
            match insert.advance(scene, &mut budget) {
                Some(unfinished) => self.pending_inserts.push_front((root, unfinished)),
                None => self.inserted.push(root),
            }
        }
        if self.pending_inserts.is_empty() {
            self.opened.extend(self.inserted.drain(..).filter(|&root| scene.model(root).is_ok()));
        }
    }

    fn take_job(&mut self, scene: &mut Scene, timeout: Duration) -> Result<(), Error> {
        let Some(job) = self.jobs.front_mut() else { return Ok(()) };
        let result = match job.result.recv_timeout(timeout) {
            Err(RecvTimeoutError::Timeout) => return Ok(()),
            other => {
                other.unwrap_or_else(|stopped| Err(Error::Thread(std::io::Error::other(stopped))))
            }
        };
        let (roots, is_for_frame) = (job.roots.clone(), job.is_for_frame);
        if let (Some(watcher), Ok(Loaded::Models(_, preparation, _))) = (&mut self.watcher, &result)
        {
            for ((&root, path), progress) in
                roots.iter().zip(job.paths.drain(..)).zip(&*job.progress)
            {
                watcher.watch(root, path, progress, Preparation::clone(preparation));
            }
        }
        let is_building = |job: &Job| job.progress.iter().any(|it| it.fraction() < 1.0);
        self.building
            .extend(self.jobs.pop_front().filter(|job| result.is_ok() && is_building(job)));
        match result.inspect_err(|_| roots.iter().for_each(|&root| drop(scene.remove(root)))) {
            Err(error) if is_for_frame => self.failed.push(error),
            Err(error) => return Err(error),
            Ok(Loaded::Environment(environment)) => {
                scene.lighting = Lighting {
                    background: scene.lighting.background,
                    ..Lighting::from_environment(environment)
                };
            }
            Ok(Loaded::Models(models, preparation, brightness)) => {
                self.arriving_brightness = Some(brightness);
                self.add(scene, roots, &models, preparation.arrangement)
            }
        }
        Ok(())
    }

    fn add(
        &mut self,
        scene: &mut Scene,
        roots: Vec<NodeId>,
        models: &[Model],
        arrangement: Arrangement,
    ) {
        arrangement.hint.iter().chain(&arrangement.advice).for_each(|hint| log::warn!("{hint}"));
        for (&root, model) in roots.iter().zip(models) {
            // The program may have moved or removed it while it was empty.
            let Ok(node) = scene.node_mut(root) else { continue };
            node.name = model.name().into();
            node.transform.translation += arrangement.transform.translation;
            node.transform.scale *= arrangement.transform.scale;
            self.pending_inserts
                .extend(scene.begin_insert(root, model).map(|insert| (root, insert)));
        }
        if let Some(radius) =
            arrangement.floor_radius.filter(|_| scene.lighting.background.is_none())
        {
            let (old_floor, mut models) = self.floor.take().unzip();
            old_floor.inspect(|&floor| drop(scene.remove(floor)));
            models.get_or_insert_default().extend(roots);
            self.floor = Some((add_floor(scene, radius), models.unwrap_or_default()));
        }
    }
}
