//! Compiles the pipelines of surfaces on threads of their own, so that no frame waits for one.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Weak};
use std::thread::JoinHandle;

use ash::vk;
use parking_lot::Mutex;

use super::{FeatureFlags, Pass, ShaderVariant};
use crate::gpu::{Blend, GpuError, GraphicsDesc, Pipeline, PipelineFactory};
use crate::render::RenderOptions;
use crate::render::interface::constants::{
    SPEC_ATTRIBUTES, SPEC_FEATURES, SPEC_MAPS, SPEC_SECOND_UVS, SPEC_TONE_MAP,
};
use crate::render::interface::shaders;
use crate::scene::{Program, Topology};

type Key = (Pass, ShaderVariant);
type Job = Box<dyn FnOnce(&PipelineFactory, &RenderOptions) + Send>;
type Outcome = (Key, Result<Pipeline, GpuError>);

/// Other pipelines, which are on their way from the same threads.
pub struct Compiling<T>(Receiver<Result<T, GpuError>>);

impl<T> Compiling<T> {
    /// It gives them once.
    pub fn take(&self) -> Result<Option<T>, GpuError> {
        self.0.try_recv().ok().transpose()
    }
}

pub struct PipelineCompiler {
    /// `None` while it is being compiled.
    known: HashMap<Key, Option<Rc<Pipeline>>>,
    compiling: usize,
    /// Programs' own shaders, by id.
    programs: HashMap<u32, Weak<Program>>,
    requests: Sender<Job>,
    outbox: Sender<Outcome>,
    results: Receiver<Outcome>,
    /// Jobs that are still queued when this goes are not run.
    _is_wanted: Arc<()>,
    // Last, so that the channels are closed before they are waited for.
    _workers: JoinOnDrop,
}

struct JoinOnDrop(Vec<JoinHandle<()>>);

impl Drop for JoinOnDrop {
    fn drop(&mut self) {
        for worker in self.0.drain(..) {
            let _panicked = worker.join();
        }
    }
}

impl PipelineCompiler {
    pub fn new(factory: PipelineFactory, options: RenderOptions) -> Result<Self, GpuError> {
        let ((requests, inbox), _is_wanted) = (channel::<Job>(), Arc::new(()));
        let (outbox, results) = channel();
        let shared = Arc::new((factory, options, Mutex::new(inbox), Arc::downgrade(&_is_wanted)));
        let start = |_| {
            let shared = Arc::clone(&shared);
            std::thread::Builder::new().name("pipelines".into()).spawn(move || {
                let (factory, options, inbox, wanted) = &*shared;
                let jobs = std::iter::from_fn(|| inbox.lock().recv().ok());
                jobs.take_while(|_| wanted.strong_count() > 0)
                    .for_each(|job| job(factory, options));
            })
        };
        // A cold cache can mean dozens of pipelines, and the other cores are for the frames.
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let workers = (0..(cores / 2).clamp(2, 8)).map(start).collect::<Result<Vec<_>, _>>();
        let workers = workers.map_err(|cause| GpuError::Call {
            action: "start compiling".into(),
            result: cause.to_string(),
        })?;
        Ok(Self {
            known: HashMap::new(),
            compiling: 0,
            programs: HashMap::new(),
            requests,
            outbox,
            results,
            _is_wanted,
            _workers: JoinOnDrop(workers),
        })
    }

    pub fn get(&self, pass: Pass, variant: ShaderVariant) -> Option<&Pipeline> {
        self.known.get(&(pass, variant))?.as_deref()
    }

    /// Before its pipelines are requested. Those of shaders that have been replaced are dropped.
    pub fn add_program(&mut self, program: &Arc<Program>) {
        if self.programs.insert(program.id, Arc::downgrade(program)).is_none() {
            self.programs.retain(|_, it| it.strong_count() > 0);
            self.known.retain(|(_, it), _| {
                it.features.program == 0 || self.programs.contains_key(&it.features.program)
            });
        }
    }

    /// The pipeline if it is ready. The first request starts it compiling.
    pub fn request(&mut self, pass: Pass, variant: ShaderVariant) -> Option<Rc<Pipeline>> {
        let start = |&key: &Key| {
            let outbox = self.outbox.clone();
            let program = self.programs.get(&variant.features.program).and_then(Weak::upgrade);
            let job: Job = Box::new(move |factory, options| {
                let _closed =
                    outbox.send((key, compile(factory, options, key, program.as_deref())));
            });
            self.compiling += usize::from(self.requests.send(job).is_ok());
            None
        };
        self.known.entry((pass, variant)).or_insert_with_key(start).clone()
    }

    pub fn start<T: Send + 'static>(
        &self,
        make: impl FnOnce(&PipelineFactory, &RenderOptions) -> Result<T, GpuError> + Send + 'static,
    ) -> Compiling<T> {
        let (finish, result) = channel();
        let job: Job = Box::new(move |factory, options| drop(finish.send(make(factory, options))));
        let _closed = self.requests.send(job);
        Compiling(result)
    }

    /// Whether any became ready.
    pub fn collect(&mut self) -> Result<bool, GpuError> {
        let before = self.compiling;
        while let Ok((key, pipeline)) = self.results.try_recv() {
            self.known.insert(key, Some(Rc::new(pipeline?)));
            self.compiling -= 1;
        }
        Ok(self.compiling < before)
    }
}

fn compile(
    factory: &PipelineFactory,
    options: &RenderOptions,
    (pass, variant): Key,
    program: Option<&Program>,
) -> Result<Pipeline, GpuError> {
    let ShaderVariant { features, attributes, topology, tone_map } = variant;
    let (vertex, fragment) = match pass {
        Pass::LodDebug => (shaders::LOD_DEBUG_VERT, shaders::LOD_DEBUG_FRAG),
        Pass::TransmissionTiles => (shaders::SURFACE_VERT, shaders::MARK_TILES_FRAG),
        Pass::FarGlass => (shaders::SURFACE_VERT, shaders::FAR_GLASS_FRAG),
        _ if let Some(program) = program => (&program.vertex[..], &program.fragment[..]),
        _ if variant.is_untextured() => (shaders::UNTEXTURED_VERT, shaders::UNTEXTURED_FRAG),
        _ if variant.has(FeatureFlags::MASKED) && !variant.has(FeatureFlags::TWO_PASS_ALPHA) => {
            (shaders::SURFACE_VERT, shaders::CUTOUT_FRAG)
        }
        _ => (shaders::SURFACE_VERT, shaders::SURFACE_FRAG),
    };
    let vertex = match program {
        _ if pass == Pass::LodDebug => vertex,
        Some(program) => &program.vertex,
        None if variant.has(FeatureFlags::SECTION) => shaders::SECTIONED_VERT,
        None => vertex,
    };
    let common = pass.pipeline_desc(options, vertex);
    let (masked, blended) = (variant.has(FeatureFlags::MASKED), variant.has(FeatureFlags::BLENDED));
    let mut constants = pass.constants(options);
    constants[SPEC_TONE_MAP as usize] = tone_map;
    constants[SPEC_ATTRIBUTES as usize] = attributes.bits();
    constants[SPEC_FEATURES as usize] = features.flags.bits();
    constants[SPEC_MAPS as usize] = features.maps;
    constants[SPEC_SECOND_UVS as usize] = features.second_uvs;
    let desc = GraphicsDesc {
        fragment: match pass {
            Pass::DepthPrepass | Pass::Shadow | Pass::NearestGlass => {
                masked.then_some(program.map_or(shaders::ALPHA_TEST_FRAG, |it| &it.alpha_test))
            }
            _ => Some(fragment),
        },
        constants: &constants,
        bindings: &attributes.bindings(),
        attributes: &attributes.descriptions(pass),
        topology: match topology {
            Topology::Triangles => vk::PrimitiveTopology::TRIANGLE_LIST,
            Topology::Lines => vk::PrimitiveTopology::LINE_LIST,
            Topology::Points => vk::PrimitiveTopology::POINT_LIST,
        },
        blend: if blended { Blend::Over } else { common.blend },
        depth_write: common.depth_write && !blended,
        ..common
    };
    log::debug!("compiling {pass:?} {variant:?}");
    factory.graphics(&format!("{pass:?} {variant:?}"), &desc)
}
