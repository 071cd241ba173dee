//! Compiles the pipelines of surfaces on threads of their own, so that no frame waits for one.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

use ash::vk;
use parking_lot::Mutex;

use super::variant::{Features, Pass, Variant};
use super::{Options, ToneMap, shaders};
use crate::gpu::{Blend, GpuError, GraphicsDesc, Pipeline, PipelineFactory, Shader};
use crate::scene::Topology;

pub const DEPTH_FORMAT: vk::Format = vk::Format::D32_SFLOAT;
pub const SHADOW_FORMAT: vk::Format = vk::Format::D16_UNORM;
pub const PICTURE_FORMAT: vk::Format = vk::Format::R16G16B16A16_SFLOAT;

type Key = (Pass, Variant);

pub struct Pipelines {
    /// `None` while it is being compiled.
    known: HashMap<Key, Option<Rc<Pipeline>>>,
    compiling: usize,
    orders: Sender<Key>,
    results: Receiver<(Key, Result<Pipeline, GpuError>)>,
    // Last, so that the channels are closed before they are waited for.
    _workers: Joined,
}

struct Joined(Vec<JoinHandle<()>>);

impl Drop for Joined {
    fn drop(&mut self) {
        for worker in self.0.drain(..) {
            let _panicked = worker.join();
        }
    }
}

impl Pipelines {
    pub fn new(factory: Arc<PipelineFactory>, options: Options) -> Result<Self, GpuError> {
        let (orders, inbox) = channel();
        let (outbox, results) = channel();
        let shared = Arc::new((factory, options, Mutex::new(inbox), outbox));
        let start = |_| {
            let shared = Arc::clone(&shared);
            std::thread::Builder::new().name("pipelines".into()).spawn(move || {
                let (factory, options, inbox, outbox) = &*shared;
                let _closed = std::iter::from_fn(|| inbox.lock().recv().ok())
                    .all(|key| outbox.send((key, compile(factory, options, key))).is_ok());
            })
        };
        // A cold cache can mean dozens of pipelines, and the other cores are for the frames.
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let workers = (0..(cores / 2).clamp(2, 8)).map(start).collect::<Result<Vec<_>, _>>();
        let workers = workers.map_err(|cause| GpuError::Call {
            action: "start compiling".into(),
            result: cause.to_string(),
        })?;
        Ok(Self { known: HashMap::new(), compiling: 0, orders, results, _workers: Joined(workers) })
    }

    /// The pipeline if it is ready. Asking is what starts it compiling.
    pub fn get(&mut self, pass: Pass, variant: Variant) -> Option<Rc<Pipeline>> {
        let order = |key: &Key| {
            self.compiling += usize::from(self.orders.send(*key).is_ok());
            None
        };
        self.known.entry((pass, variant)).or_insert_with_key(order).clone()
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

/// The first three specialisation constants of `variant.glsl`.
pub fn pass_constants(options: &Options, pass: Pass) -> [u32; 3] {
    let tone_map = match options.tone_map {
        ToneMap::Neutral => 0,
        ToneMap::Aces => 1,
        ToneMap::Agx => 2,
        ToneMap::None => 3,
    };
    [pass as u32, tone_map, pass_desc(options, pass, &[]).samples]
}

/// What all the pipelines of a pass have in common.
pub fn pass_desc(options: &Options, pass: Pass, vertex: Shader) -> GraphicsDesc<'static> {
    let eyes = GraphicsDesc {
        vertex,
        fragment: None,
        constants: &[],
        bindings: &[],
        attributes: &[],
        topology: vk::PrimitiveTopology::TRIANGLE_LIST,
        stereo: true,
        samples: options.samples,
        color: Some(options.format),
        blend: Blend::Opaque,
        depth: DEPTH_FORMAT,
        // Or equal: the sky is at the cleared depth, and an occluder meets itself.
        depth_test: vk::CompareOp::GREATER_OR_EQUAL,
        depth_write: true,
        caster_bias: None,
    };
    match pass {
        Pass::Eyes | Pass::Levels => eyes,
        Pass::OpaquePicture => GraphicsDesc { samples: 1, color: Some(PICTURE_FORMAT), ..eyes },
        Pass::Occluders => GraphicsDesc { color: None, ..eyes },
        Pass::Shadow => GraphicsDesc {
            stereo: false,
            samples: 1,
            color: None,
            depth: SHADOW_FORMAT,
            depth_test: vk::CompareOp::LESS_OR_EQUAL,
            caster_bias: Some(1.0),
            ..eyes
        },
    }
}

fn compile(
    factory: &PipelineFactory,
    options: &Options,
    (pass, variant): Key,
) -> Result<Pipeline, GpuError> {
    let Variant { look, attributes, topology } = variant;
    let (vertex, fragment) = match pass {
        Pass::Levels => (shaders::LEVELS_VERT, shaders::LEVELS_FRAG),
        _ if variant.is_plain() => (shaders::PLAIN_VERT, shaders::PLAIN_FRAG),
        _ => (shaders::SURFACE_VERT, shaders::SURFACE_FRAG),
    };
    let common = pass_desc(options, pass, vertex);
    let (masked, blended) = (variant.has(Features::MASKED), variant.has(Features::BLENDED));
    let own = [attributes.bits(), look.features.bits(), look.maps, look.second_uvs];
    let desc = GraphicsDesc {
        fragment: common.color.map(|_| fragment).or(masked.then_some(shaders::CUTOUT_FRAG)),
        constants: &[&pass_constants(options, pass)[..], &own].concat(),
        bindings: &attributes.bindings(),
        attributes: &attributes.descriptions(pass),
        topology: match topology {
            Topology::Triangles => vk::PrimitiveTopology::TRIANGLE_LIST,
            Topology::Lines => vk::PrimitiveTopology::LINE_LIST,
            Topology::Points => vk::PrimitiveTopology::POINT_LIST,
        },
        blend: match () {
            () if blended => Blend::Over,
            () if masked && common.samples > 1 => Blend::Coverage,
            () => Blend::Opaque,
        },
        depth_write: !blended,
        ..common
    };
    log::debug!("compiling {pass:?} {variant:?}");
    factory.graphics(&format!("{pass:?} {variant:?}"), &desc)
}
