//! The scene that placement judges: the models without their backdrop, and where their bulk is.

use glam::{DQuat, DVec3};

use super::bulk::{contains, grown, holds, main_cluster, quantile};
use super::footprint::Footprint;
use super::survey::{Sample, Survey};
use super::{backdrop, is_measurable, point_cloud};
use crate::scene::{Bounds, Model, Scene};

pub(super) struct Site {
    pub scene: Scene,
    /// Its samples are those of the bulk.
    pub survey: Survey,
    /// The bulk, with whatever is near it.
    pub bounds: Bounds,
    /// The same, without lines and points.
    pub surfaces: Region,
    pub has_sky: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Region {
    pub bounds: Bounds,
    pub footprint: Footprint,
}

impl Region {
    fn new(bounds: Bounds, samples: &[Sample]) -> Self {
        let points = samples.iter().map(|it| it.position).filter(|&it| holds(bounds, it));
        Self { bounds, footprint: Footprint::new(bounds, &Vec::from_iter(points)) }
    }
}

impl Site {
    /// `None` if there is nothing to measure.
    pub fn new(models: &[Model], scale: f64, rotation: DQuat) -> Option<Self> {
        let mut scene = Scene::new();
        for model in models {
            let root = scene.add_model(&point_cloud::with_surfaces(model));
            let transform = &mut scene.node_mut(root).ok()?.transform;
            (transform.scale, transform.rotation) = (DVec3::splat(scale), rotation);
        }
        scene.sync_transforms();
        let whole = scene.world_aabbs().fold(Bounds::EMPTY, Bounds::union);
        if !is_measurable(whole) {
            return None;
        }
        let mut survey = Survey::of(&scene);
        let has_sky = remove(&mut scene, &mut survey, backdrop::sky);
        remove(&mut scene, &mut survey, backdrop::slabs_overhead);

        let weighted = || survey.samples.iter().map(|it| (it.position, it.area)).collect();
        let core = main_cluster(&survey.loose_vertices().unwrap_or_else(weighted));
        let core = if is_measurable(core) { core } else { whole };
        let reach = grown(core, 1.5 * core.size().max_element());
        survey.samples.retain(|it| holds(reach, it.position));
        let (mut bounds, mut surfaces) = (core, core);
        for (instance, world_from_mesh) in scene.visible_instances() {
            let object = instance.bounds().transformed(&world_from_mesh);
            if contains(reach, object) {
                bounds = bounds.union(object);
                if instance.mesh.triangle_count() > 0 {
                    surfaces = surfaces.union(object);
                }
            }
        }
        let surfaces = Region::new(surfaces, &survey.samples);
        Some(Self { scene, survey, bounds, surfaces, has_sky })
    }

    /// Where the things that stand on the ground are: a house, without its lawn.
    pub fn things(&self) -> Option<Region> {
        let samples = self.survey.samples.iter();
        let floors = samples.clone().filter(|it| self.survey.faces_up(it));
        let ground = quantile(floors.map(|it| (it.position.y, it.area)), 0.25);
        let mut upright =
            Vec::from_iter(samples.filter(|it| it.is_upright() && !it.is_rim).copied());
        if upright.iter().any(|it| it.position.y > ground + 0.05) {
            upright.retain(|it| it.position.y > ground + 0.05);
        }
        let bounds = main_cluster(&Vec::from_iter(upright.iter().map(|it| (it.position, it.area))));
        (!bounds.is_empty()).then(|| Region::new(bounds, &upright))
    }
}

/// Takes some objects out of the scene, and surveys it again. Returns whether there were any.
fn remove(scene: &mut Scene, survey: &mut Survey, find: fn(&Survey) -> Vec<usize>) -> bool {
    let found = find(survey).into_iter().map(|index| &survey.objects[index]);
    let mut parts = Vec::from_iter(found.map(|it| (it.node, it.part)));
    // Later parts go first, so that the indices of the others stay right.
    parts.sort_unstable_by(|a, b| b.cmp(a));
    parts.dedup();
    for &(node, part) in &parts {
        _ = scene.node_mut(node).map(|node| node.parts.remove(part));
    }
    if !parts.is_empty() {
        scene.sync_transforms();
        *survey = Survey::of(scene);
    }
    !parts.is_empty()
}
