//! The work that the CPU does for each see-through object: it keeps those in view, and sorts the
//! blended ones into one order for both eyes.

use ash::vk;
use glam::DVec3;

use super::Options;
use super::cache::SceneCache;
use super::counts::Tally;
use super::variant::Pass;
use super::vertices::Instance;
use crate::camera::{CameraError, Frustum, View};
use crate::gpu::{BufferSlice, Commands, GpuError, StagingBuffer};

/// What the eyes may see, once they have been located again.
pub struct Sight {
    /// Distances are measured from here.
    from: DVec3,
    /// `None` keeps everything.
    frusta: Option<[Frustum; 2]>,
}

impl Sight {
    /// More than a prediction changes by while a frame is recorded: metres, and radians.
    const MARGIN: (f64, f64) = (0.02, 0.05);

    pub fn new(from: DVec3, eyes: &[View; 2], options: &Options) -> Result<Self, CameraError> {
        let [left, right] = eyes.each_ref().map(|eye| Frustum::from_view(eye, options.near));
        Ok(Self { from, frusta: options.culling.then_some([left?, right?]) })
    }

    /// Each object of these batches that may be seen, and its distance.
    fn objects_in<'a>(
        &'a self,
        cache: &'a SceneCache,
        batches: &'a [usize],
    ) -> impl Iterator<Item = Seen> {
        batches.iter().flat_map(move |&batch| {
            let shape = &cache.shapes.table.rows()[batch];
            cache.objects.batches[batch].objects.iter().filter_map(move |&object| {
                let world_from_mesh =
                    cache.objects.table.rows()[object as usize].world_from_mesh()?;
                let center = world_from_mesh.transform_point3(shape.center.into());
                let distance = center.distance(self.from);
                let radius = (world_from_mesh.matrix3.abs() * shape.half_size.as_dvec3()).length();
                let radius = radius + Self::MARGIN.0 + Self::MARGIN.1 * distance;
                let sees = |frusta: &[Frustum; 2]| {
                    frusta.iter().any(|it| it.intersects_sphere(center, radius))
                };
                self.frusta.as_ref().is_none_or(sees).then_some(Seen { distance, batch, object })
            })
        })
    }

    pub fn sees_transmission(&self, cache: &SceneCache) -> bool {
        self.objects_in(cache, &cache.list.transmissive).next().is_some()
    }
}

struct Seen {
    distance: f64,
    batch: usize,
    object: u32,
}

#[derive(Default)]
pub struct Blended {
    /// Far to near, each with its place before sorting.
    order: Vec<(usize, Seen)>,
    instances: BufferSlice,
}

impl Blended {
    pub fn sort(
        &mut self,
        sight: &Sight,
        cache: &SceneCache,
        staging: &mut StagingBuffer,
    ) -> Result<(), GpuError> {
        self.order.clear();
        self.order.extend(sight.objects_in(cache, &cache.list.blended).enumerate());
        // Surfaces at one place keep the scene's order, which is how authors layer them.
        let age = |seen: &Seen| cache.objects.batches[seen.batch].serial;
        self.order.sort_unstable_by(|(i, a), (j, b)| {
            b.distance.total_cmp(&a.distance).then_with(|| (age(a), i).cmp(&(age(b), j)))
        });
        let each =
            self.order.iter().map(|(_, it)| Instance { object: it.object, ..Instance::default() });
        self.instances = staging.put_each(self.order.len(), each)?;
        Ok(())
    }

    /// Each run of one batch is one instanced draw.
    fn runs<'a>(
        &'a self,
        cache: &'a SceneCache,
    ) -> impl Iterator<Item = (usize, vk::DrawIndexedIndirectCommand, u32)> {
        let mut end = 0;
        self.order.chunk_by(|(_, a), (_, b)| a.batch == b.batch).map(move |run| {
            let (batch, instance_count) = (run[0].1.batch, run.len() as u32);
            let shape = &cache.shapes.table.rows()[batch];
            end += instance_count;
            let draw = vk::DrawIndexedIndirectCommand {
                index_count: shape.levels[0].index_count,
                instance_count,
                first_index: shape.levels[0].first_index,
                vertex_offset: shape.vertex_offset,
                first_instance: end - instance_count,
            };
            (batch, draw, shape.levels[0].triangles)
        })
    }

    pub fn count(&self, cache: &SceneCache) -> Tally {
        self.runs(cache).fold(Default::default(), |mut tally, (_, draw, triangles)| {
            tally.triangles += u64::from(triangles) * u64::from(draw.instance_count);
            tally.objects += draw.instance_count;
            tally.draws += 1;
            tally
        })
    }

    pub fn draw(&self, commands: &Commands<'_>, cache: &SceneCache, pass: Pass) {
        let geometry = cache.meshes.arena.slice();
        let mut bound = None;
        for (batch, draw, _) in self.runs(cache) {
            let Some(style) =
                cache.objects.batches[batch].style.as_ref().filter(|it| it.is_in(pass))
            else {
                continue;
            };
            if bound.replace(style.key) != Some(style.key) {
                commands.bind_vertices([geometry, self.instances]);
                style
                    .bind(commands, pass, geometry)
                    .inspect(|pipeline| commands.push(pipeline, &0_u32));
            }
            commands.draw_indexed(draw);
        }
    }
}
