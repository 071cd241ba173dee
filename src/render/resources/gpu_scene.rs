use std::mem::take;

use super::deformation;
use super::draw_list::{DrawList, Requirements};
use super::lights::Lights;
use super::materials::Materials;
use super::meshes::Meshes;
use super::objects::Objects;
use super::table::Table;
use super::{Textures, Uploader};
use crate::gpu::GpuError;
use crate::render::interface::{FrameUniforms, MeshInfo};
use crate::render::material::PipelineCompiler;
use crate::scene::{MaterialKey, NodeKey, Scene};

/// One scene's meshes, materials, objects and lights. Its textures are in a shared [`Textures`].
#[derive(Default)]
pub struct GpuScene {
    pub meshes: Meshes,
    materials: Materials,
    pub objects: Objects,
    /// By batch.
    pub mesh_infos: Table<MeshInfo>,
    pub lights: Lights,
    pub draw_list: DrawList,
    requirements: Requirements,
    scene_id: Option<u32>,
    /// Set when the last frame uploaded something that the draw list has yet to include.
    has_deferred_uploads: bool,
    /// Whether this frame has changed what anything is drawn with.
    edited: bool,
}

impl GpuScene {
    /// Takes in the dirty nodes and materials, on the CPU alone. Transforms must be in sync.
    pub fn sync(&mut self, scene: &Scene, textures: &mut Textures) -> Result<(), GpuError> {
        let dirty = scene.dirty();
        if self.scene_id.replace(scene.id()) == Some(scene.id()) {
            self.sync_keys(
                scene,
                dirty.materials.iter().copied(),
                dirty.nodes.iter().copied(),
                textures,
            )?;
        } else {
            self.reload(scene, textures)?;
        }
        self.edited = self.objects.batches_dirty || !dirty.materials.is_empty();
        Ok(())
    }

    /// Another scene's keys mean other things, so all that is here goes first.
    fn reload(&mut self, scene: &Scene, textures: &mut Textures) -> Result<(), GpuError> {
        let (materials, nodes): (Vec<_>, Vec<_>) =
            (self.materials.entries.keys().collect(), self.objects.nodes().collect());
        self.sync_keys(&Scene::new(), materials, nodes, textures)?;
        (self.materials.entries, self.objects, self.lights) = Default::default();
        self.objects.batches_dirty = true;
        self.sync_keys(scene, scene.materials().keys(), scene.nodes().keys(), textures)
    }

    fn sync_keys(
        &mut self,
        scene: &Scene,
        materials: impl IntoIterator<Item = MaterialKey>,
        nodes: impl IntoIterator<Item = NodeKey>,
        textures: &mut Textures,
    ) -> Result<(), GpuError> {
        for key in materials {
            self.materials.sync(key, scene.materials().get(key), textures);
        }
        for key in nodes {
            self.objects.sync(key, scene, &self.materials, &mut self.meshes)?;
            self.lights.sync(key, scene);
        }
        Ok(())
    }

    /// Rebuilds the draw list if it is dirty, or if something that it waits for has `progressed`.
    /// That requests the pipelines that it lacks.
    pub fn update_draw_list(
        &mut self,
        compiler: &mut PipelineCompiler,
        requirements: Requirements,
        progressed: bool,
    ) {
        let progressed = progressed | take(&mut self.has_deferred_uploads);
        let dirty = take(&mut self.objects.batches_dirty) | take(&mut self.materials.batches_dirty);
        if dirty || progressed && self.draw_list.has_pending || requirements != self.requirements {
            let Self { draw_list, objects, materials, meshes, .. } = self;
            draw_list.rebuild(objects, materials, meshes, compiler, requirements);
            (self.requirements, objects.casters_dirty) = (requirements, true);
        }
    }

    /// Uploads as much as the budget allows, and says whether any shadow may have changed.
    pub fn upload(
        &mut self,
        scene: &Scene,
        textures: &mut Textures,
        compiler: &mut PipelineCompiler,
        requirements: Requirements,
        uploader: &mut Uploader<'_>,
    ) -> Result<bool, GpuError> {
        let any_mesh_ready = self.meshes.upload(uploader)?;
        let written = self.materials.write_ready(scene, textures)?;
        deformation::update(
            &mut self.mesh_infos,
            scene,
            &mut self.objects,
            &self.meshes,
            uploader,
        )?;

        // One frame does not pay both for a large upload and for first drawing what it brought,
        // unless that may be a replacement: it would blink, or be replaced again before it showed.
        let any_ready = any_mesh_ready || written.any;
        let defer = any_ready && uploader.is_busy() && !self.edited;
        self.update_draw_list(compiler, requirements, any_ready && !defer);
        self.has_deferred_uploads = defer;

        self.mesh_infos.upload("mesh infos", uploader)?;
        self.materials.table.upload("materials", uploader)?;
        self.objects.table.upload("objects", uploader)?;
        self.objects.batch_slots.upload("batch slots", uploader)?;
        self.draw_list.first_chunks.upload("first chunks", uploader)?;
        self.draw_list.chunks.upload("chunks", uploader)?;
        Ok(take(&mut self.objects.casters_dirty) || written.any_masked)
    }

    /// After the uploads: tells shaders where the tables are.
    pub fn write_uniforms(&self, uniforms: &mut FrameUniforms) {
        uniforms.objects = self.objects.table.slice().address_for_draws();
        uniforms.materials = self.materials.table.slice().address_for_draws();
    }

    /// Whether every mesh is uploaded, and every batch can be drawn as it should be.
    pub fn is_fully_loaded(&self) -> bool {
        !self.draw_list.has_pending && !self.meshes.is_uploading()
    }
}
