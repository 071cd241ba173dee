//! The GPU's copy of a scene. All of it can be made again from the scene, on another device too.

use std::mem::take;
use std::sync::Arc;

use bytemuck::Zeroable;
use glam::DVec3;

use super::Options;
use super::draw_list::{Demands, DrawList};
use super::lights::Lights;
use super::materials::Materials;
use super::meshes::Meshes;
use super::objects::{Objects, split};
use super::pipelines::Pipelines;
use super::shapes::Shapes;
use super::sky::Sky;
use super::textures::Textures;
use super::uniforms::Uniforms;
use super::uploader::Uploader;
use super::variant::Features;
use crate::gpu::{GpuError, PipelineFactory, StagingBuffer};
use crate::scene::{MaterialKey, NodeKey, Scene};

pub struct SceneCache {
    // First, so that its threads have stopped before the layout that they compile for is dropped.
    pub pipelines: Pipelines,
    pub textures: Textures,
    pub meshes: Meshes,
    materials: Materials,
    pub objects: Objects,
    pub shapes: Shapes,
    lights: Lights,
    pub sky: Sky,
    pub list: DrawList,
    demands: Demands,
    scene: Option<u32>,
    /// Set when the last frame uploaded something that the list has yet to draw.
    arrivals_waiting: bool,
    /// Whether this frame has changed what anything is drawn with.
    edited: bool,
}

impl SceneCache {
    pub fn new(
        factory: Arc<PipelineFactory>,
        options: &Options,
        mut textures: Textures,
    ) -> Result<Self, GpuError> {
        Ok(Self {
            sky: Sky::new(&factory, options)?,
            materials: Materials::new(&mut textures),
            shapes: Shapes::new(&factory)?,
            pipelines: Pipelines::new(factory, options.clone())?,
            textures,
            meshes: Meshes::new(),
            objects: Objects::new(),
            lights: Lights::default(),
            list: DrawList::new(),
            demands: Demands::default(),
            scene: None,
            arrivals_waiting: false,
            edited: false,
        })
    }

    /// Catches up with a settled scene, on the CPU alone, and sets its pipelines compiling.
    pub fn sync(&mut self, scene: &Scene, options: &Options) -> Result<(), GpuError> {
        self.sky.sync(&scene.lighting, &mut self.textures);
        if self.scene.replace(scene.id()) == Some(scene.id()) {
            let changes = scene.dirty();
            self.sync_these(
                scene,
                changes.materials.iter().copied(),
                changes.nodes.iter().copied(),
            )?;
        } else {
            self.start_over(scene)?;
        }
        self.edited = self.objects.regrouped || !scene.dirty().materials.is_empty();
        let progressed = self.pipelines.collect()? | take(&mut self.arrivals_waiting);
        self.update_list(scene, options, progressed);
        Ok(())
    }

    /// Another scene's keys mean other things, so all that is here goes first.
    fn start_over(&mut self, scene: &Scene) -> Result<(), GpuError> {
        let (materials, nodes): (Vec<_>, Vec<_>) =
            (self.materials.entries.keys().collect(), self.objects.nodes().collect());
        self.sync_these(&Scene::new(), materials, nodes)?;
        self.materials.entries = Default::default();
        (self.objects, self.lights) = (Objects::new(), Lights::default());
        self.objects.regrouped = true;
        self.sync_these(scene, scene.materials().keys(), scene.nodes().keys())
    }

    fn sync_these(
        &mut self,
        scene: &Scene,
        materials: impl IntoIterator<Item = MaterialKey>,
        nodes: impl IntoIterator<Item = NodeKey>,
    ) -> Result<(), GpuError> {
        for key in materials {
            self.materials.sync(key, scene.materials().get(key), &mut self.textures);
        }
        for key in nodes {
            self.objects.sync(key, scene, &self.materials, &mut self.meshes)?;
            self.lights.sync(key, scene);
        }
        Ok(())
    }

    /// Rebuilds the draw list if it is out of date, or something that it waits for has `progressed`.
    fn update_list(&mut self, scene: &Scene, options: &Options, progressed: bool) {
        let mut lighting = Features::empty();
        lighting.set(Features::ENVIRONMENT, scene.lighting.environment.is_some());
        lighting.set(Features::LIGHTS, self.lights.any());
        lighting.set(Features::SHADOWS, options.shadows && scene.lighting.sun.is_some());
        let has_sky = self.sky.lights_the_scene(&scene.lighting);
        let demands = Demands { lighting, has_sky, occluders: options.occlusion };
        let regrouped = take(&mut self.objects.regrouped) | take(&mut self.materials.regrouped);
        if regrouped || progressed && !self.list.complete || demands != self.demands {
            let Self { list, objects, materials, meshes, pipelines, .. } = self;
            list.rebuild(objects, materials, meshes, pipelines, demands);
            (self.demands, objects.casters_moved) = (demands, true);
        }
    }

    /// Uploads what this frame can afford, and says whether any shadow may have changed.
    pub fn upload(
        &mut self,
        scene: &Scene,
        options: &Options,
        uploader: &mut Uploader<'_>,
    ) -> Result<bool, GpuError> {
        self.textures.upload(uploader)?;
        self.sky.take_arrivals(&mut self.textures)?;
        let meshes_arrived = self.meshes.upload(uploader)?;
        let written = self.materials.write_ready(scene, &mut self.textures)?;
        self.shapes.update(scene, &mut self.objects, &self.meshes, uploader)?;

        // One frame does not pay both for a large upload and for first drawing what it brought,
        // unless that may be a replacement: it would blink, or be replaced again before it showed.
        let arrived = meshes_arrived || written.any;
        self.arrivals_waiting = arrived && uploader.is_busy() && !self.edited;
        self.update_list(scene, options, arrived && !self.arrivals_waiting);

        self.materials.table.upload(uploader)?;
        self.objects.table.upload(uploader)?;
        self.objects.memberships.upload(uploader)?;
        self.list.first_chunks.upload(uploader)?;
        self.list.chunks.upload(uploader)?;
        Ok(take(&mut self.objects.casters_moved) || written.any_masked)
    }

    /// After the uploads: where shaders find the scene, and its light as seen from `origin`.
    pub fn uniforms(
        &self,
        scene: &Scene,
        origin: DVec3,
        staging: &mut StagingBuffer,
    ) -> Result<Uniforms, GpuError> {
        let mut uniforms = Uniforms::zeroed();
        (uniforms.origin_high, uniforms.origin_low) = split(origin);
        (uniforms.lights, uniforms.light_count) = self.lights.write(scene, origin, staging)?;
        uniforms.objects = self.objects.table.slice().address;
        uniforms.materials = self.materials.table.slice().address;
        self.sky.write(&scene.lighting, &mut uniforms);
        Ok(uniforms)
    }

    /// Whether a frame drawn now shows the whole scene.
    pub fn is_complete(&self) -> bool {
        self.list.complete && !self.textures.is_uploading() && !self.meshes.is_uploading()
    }
}
