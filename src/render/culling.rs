//! Has the GPU choose what a pass draws, and draws it.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use super::cache::SceneCache;
use super::counts::Tally;
use super::draw_list::{BINS, CASTS_SHADOW, DrawList, OCCLUDES, Style};
use super::variant::Pass;
use super::vertices::Instance;
use super::{Options, shaders};
use crate::camera::View;
use crate::gpu::{
    Buffer, BufferSlice, Commands, Gpu, GpuError, Memory, Pipeline, PipelineFactory, ResourceState,
};

const DRAW_BYTES: u64 = size_of::<ash::vk::DrawIndexedIndirectCommand>() as u64;
const INSTANCE_BYTES: u64 = size_of::<Instance>() as u64;
/// How far a level of detail may be wrong at its worst point; an outline moves a fifth as much.
const TOLERATED_PIXELS: f32 = 1.25;

/// Whom the objects are chosen for.
#[derive(Clone, Copy)]
pub enum Viewer {
    Eyes { pyramid: Option<BufferSlice> },
    Occluders,
    Cascade { index: u32, texel: f32 },
}

bitflags::bitflags! {
    /// As in `cull.glsl`.
    struct Switches: u32 {
        const FRUSTUM_CULLING = 1;
        const OCCLUSION_CULLING = 2;
    }
}

/// As in `cull.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Push {
    addresses: [u64; 12],
    object_count: u32,
    chunk_count: u32,
    first_volume: u32,
    volume_count: u32,
    needed_roles: u32,
    switches: u32,
    fixed_tolerance: f32,
    tolerance_per_metre: f32,
}

/// The parts of the work buffer. Passes take turns with it.
#[derive(Clone, Copy, Default)]
struct Work {
    /// All that must start at zero.
    cleared: BufferSlice,
    tally: BufferSlice,
    draw_counts: BufferSlice,
    occupied_bins: BufferSlice,
    masks: BufferSlice,
    draws: BufferSlice,
    entries: BufferSlice,
    instances: BufferSlice,
}

pub struct Culling {
    classify: Pipeline,
    gather: Pipeline,
    buffer: Option<Buffer>,
    work: Work,
    frustum: bool,
    /// The angle of one pixel, in radians; `None` draws every mesh in full.
    pixel: Option<f32>,
}

impl Culling {
    pub fn new(factory: &PipelineFactory) -> Result<Self, GpuError> {
        Ok(Self {
            classify: factory.compute("classify", shaders::CLASSIFY_COMP, &[])?,
            gather: factory.compute("gather", shaders::GATHER_COMP, &[])?,
            buffer: None,
            work: Work::default(),
            frustum: true,
            pixel: None,
        })
    }

    /// Once a frame: takes the options, and makes room for the list as it now is.
    pub fn prepare(
        &mut self,
        gpu: &Arc<Gpu>,
        list: &DrawList,
        options: &Options,
        views: &[View; 2],
    ) -> Result<(), GpuError> {
        self.frustum = options.culling;
        self.pixel = options.levels_of_detail.then(|| pixel_angle(views, options.detail_size));
        let sizes = [
            size_of::<Tally>() as u64,
            4 * list.groups.len() as u64,
            4 * list.chunks.rows().len() as u64,
            4 * u64::from(list.mask_words),
            DRAW_BYTES * list.groups.last().map_or(0, |group| u64::from(group.draws.end)),
            INSTANCE_BYTES * u64::from(list.entries),
            INSTANCE_BYTES * u64::from(list.entries),
        ];
        let total: u64 = sizes.iter().sum();
        let whole =
            match self.buffer.as_ref().map(Buffer::whole).filter(|whole| whole.size >= total) {
                Some(whole) => whole,
                None => self
                    .buffer
                    .insert(Buffer::new(gpu, "culling", total * 2, Memory::Device)?)
                    .whole(),
            };
        let mut end = 0;
        let [tally, draw_counts, occupied_bins, masks, draws, entries, instances] =
            sizes.map(|size| {
                end += size;
                whole.part(end - size, size)
            });
        let uncleared = entries.size
            + instances.size
            + if gpu.capabilities.draw_indirect_count { draws.size } else { 0 };
        let cleared = whole.part(0, total - uncleared);
        self.work =
            Work { cleared, tally, draw_counts, occupied_bins, masks, draws, entries, instances };
        Ok(())
    }

    /// Outside a pass. What it chooses holds until the next call.
    pub fn cull(&self, commands: &Commands<'_>, cache: &SceneCache, viewer: Viewer) {
        let (list, work) = (&cache.list, self.work);
        let (pyramid, needed_roles) = match viewer {
            Viewer::Eyes { pyramid } => (pyramid, 0),
            Viewer::Occluders => (None, OCCLUDES),
            Viewer::Cascade { .. } => (None, CASTS_SHADOW),
        };
        let (first_volume, volume_count, fixed_tolerance, tolerance_per_metre) = match viewer {
            Viewer::Cascade { index, texel } => {
                (2 + index, 1, self.pixel.map_or(0.0, |_| texel / 2.0), 0.0)
            }
            _ => (0, 2, 0.0, self.pixel.map_or(0.0, |pixel| pixel * TOLERATED_PIXELS)),
        };
        let mut switches = Switches::empty();
        switches.set(Switches::FRUSTUM_CULLING, self.frustum);
        switches.set(Switches::OCCLUSION_CULLING, pyramid.is_some());
        let memberships = &cache.objects.memberships;
        let push = Push {
            addresses: [
                memberships.slice(),
                list.first_chunks.slice(),
                list.chunks.slice(),
                cache.shapes.table.slice(),
                work.tally,
                work.draw_counts,
                work.occupied_bins,
                work.masks,
                work.draws,
                work.entries,
                work.instances,
                pyramid.unwrap_or_default(),
            ]
            .map(|slice| slice.address),
            object_count: memberships.rows().len() as u32,
            chunk_count: list.chunks.rows().len() as u32,
            first_volume,
            volume_count,
            needed_roles,
            switches: switches.bits(),
            fixed_tolerance,
            tolerance_per_metre,
        };
        commands.barrier(
            ResourceState::DRAW.and(ResourceState::COMPUTE).and(ResourceState::COPY),
            ResourceState::COPY,
        );
        commands.zero(work.cleared);
        commands.barrier(ResourceState::COPY.and(ResourceState::COMPUTE), ResourceState::COMPUTE);
        commands.dispatch(&self.classify, &push, push.object_count);
        commands.barrier(ResourceState::COMPUTE, ResourceState::COMPUTE);
        commands.dispatch(&self.gather, &push, push.chunk_count * BINS);
        commands.barrier(
            ResourceState::COMPUTE.and(ResourceState::COPY),
            ResourceState::DRAW.and(ResourceState::COPY),
        );
    }

    /// Copies what the last call of [`Culling::cull`] counted, for the CPU to read later.
    pub fn report(&self, commands: &Commands<'_>, to: BufferSlice) {
        commands.copy(self.work.tally, to);
    }

    /// Inside a pass.
    pub fn draw(&self, commands: &Commands<'_>, cache: &SceneCache, pass: Pass, cascade: u32) {
        let geometry = cache.meshes.arena.slice();
        self.draw_groups(commands, &cache.list, geometry, |style| {
            commands.push(style.bind(commands, pass, geometry)?, &cascade);
            Some(())
        });
    }

    /// Inside a pass. A group is left out until its pipeline, which this asks for, is compiled.
    pub fn draw_levels(
        &self,
        commands: &Commands<'_>,
        cache: &mut SceneCache,
        colors: &[[u8; 4]; 8],
    ) {
        let geometry = cache.meshes.arena.slice();
        self.draw_groups(commands, &cache.list, geometry, |style| {
            let pipeline =
                cache.pipelines.get(Pass::Levels, style.key.variant.in_pass(Pass::Levels)?)?;
            style.bind(commands, Pass::Eyes, geometry)?;
            commands.bind(&pipeline);
            commands.push(&pipeline, colors);
            Some(())
        });
    }

    /// One indirect draw for each group whose style `bind` binds.
    fn draw_groups(
        &self,
        commands: &Commands<'_>,
        list: &DrawList,
        geometry: BufferSlice,
        mut bind: impl FnMut(&Style) -> Option<()>,
    ) {
        let work = &self.work;
        if !list.groups.is_empty() {
            commands.bind_vertices([geometry, work.instances]);
        }
        for (index, group) in (0..).zip(&list.groups) {
            if bind(&group.style).is_some() {
                let (first, most) = (u64::from(group.draws.start), group.draws.len() as u64);
                let draws = work.draws.part(first * DRAW_BYTES, most * DRAW_BYTES);
                commands.draw_indirect(draws, work.draw_counts.part(4 * index, 4));
            }
        }
    }
}

/// Radians across the smallest pixel that lies straight ahead of an eye.
fn pixel_angle(views: &[View; 2], [width, height]: [u32; 2]) -> f32 {
    let each = views.iter().map(|view| {
        let [left, right, up, down] = view.fov.tangents();
        ((right - left).abs() / f64::from(width)).min((up - down).abs() / f64::from(height))
    });
    each.fold(f64::INFINITY, f64::min) as f32
}
