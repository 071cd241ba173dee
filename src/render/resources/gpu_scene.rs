use super::deformation;
use super::draw_list::DrawList;
use super::lights::Lights;
use super::materials::Materials;
use super::meshes::Meshes;
use super::objects::Objects;
use super::table::Table;
use super::{Requirements, Textures, Uploader};
use crate::gpu::GpuError;
use crate::render::interface::{FrameUniforms, MeshInfo};
use crate::render::material::{Geometry, PipelineCompiler};
use crate::scene::{MaterialKey, NodeKey, Scene};

/// One scene's meshes, materials, objects and lights. Its textures are in a shared [`Textures`].
#[derive(Default)]
pub struct GpuScene {
    pub meshes: Meshes,
    pub materials: Materials,
    pub objects: Objects,
    /// By batch.
    pub mesh_infos: Table<MeshInfo>,
    pub lights: Lights,
    pub draw_list: DrawList,
    /// Whether the draw list has been changing in an order that depends on timing.
    was_loading: bool,
    /// Whether that ended in this frame.
    pub has_just_loaded: bool,
    /// Set when the last frame uploaded something that the draw list has yet to include.
    has_deferred_uploads: bool,
    /// Whether this frame has changed what anything is drawn with.
    edited: bool,
    scene_id: Option<u32>,
}

impl GpuScene {
    pub fn for_overlay() -> Self {
        let mut this = Self::default();
        this.objects.all_unbaked = true;
        this
    }

    /// Takes in the dirty nodes and materials, on the CPU alone. Transforms must be in sync.
    pub fn sync(&mut self, scene: &Scene, textures: &mut Textures) -> Result<(), GpuError> {
        let dirty = scene.dirty();
        if self.scene_id.replace(scene.id()) == Some(scene.id()) {
            self.sync_keys(
                scene,
                dirty.materials.iter().copied().chain(self.materials.reloaded(scene)),
                dirty.nodes.iter().copied(),
                textures,
            )?;
        } else {
            self.reload(scene, textures)?;
        }
        self.mesh_infos.grow_to(self.objects.batches.len());
        self.objects.settle_movers();
        self.objects.note_displaced_casters();
        self.edited = !self.objects.dirty_batches.is_empty() || !dirty.materials.is_empty();
        Ok(())
    }

    /// Another scene's keys mean other things, so all that is here goes first.
    fn reload(&mut self, scene: &Scene, textures: &mut Textures) -> Result<(), GpuError> {
        let (materials, nodes): (Vec<_>, Vec<_>) =
            (self.materials.entries.keys().collect(), self.objects.nodes().collect());
        self.sync_keys(&Scene::new(), materials, nodes, textures)?;
        let all_unbaked = self.objects.all_unbaked;
        (self.materials.entries, self.objects, self.lights, self.draw_list) = Default::default();
        (self.objects.dirty_casters.still.everywhere, self.objects.all_unbaked) =
            (true, all_unbaked);
        self.sync_keys(scene, scene.materials().keys(), scene.nodes().keys(), textures)
    }

    fn sync_keys(
        &mut self,
        scene: &Scene,
        materials: impl IntoIterator<Item = MaterialKey>,
        nodes: impl IntoIterator<Item = NodeKey>,
        textures: &mut Textures,
    ) -> Result<(), GpuError> {
        let mut rebatched = Vec::new();
        for key in materials {
            let displacement =
                |materials: &Materials| materials.entries.get(key).map(|it| it.displacement);
            let before = displacement(&self.materials);
            if self.materials.sync(key, scene.materials().get(key), textures) {
                self.objects.for_batches_of(key, Objects::mark_dirty);
            }
            if before.zip(displacement(&self.materials)).is_some_and(|(before, now)| before != now)
            {
                let users = scene
                    .nodes()
                    .iter()
                    .filter(|(_, it)| it.node.parts.iter().any(|it| it.material.key == key));
                rebatched.extend(users.map(|(node, _)| node));
            }
        }
        for key in nodes.into_iter().chain(rebatched) {
            self.objects.sync(key, scene, &self.materials, &mut self.meshes)?;
            self.lights.sync(key, scene);
        }
        Ok(())
    }

    /// Updates the dirty batches, and those that wait for something that has `progressed`.
    /// That requests the pipelines that it lacks.
    pub fn update_draw_list(
        &mut self,
        compiler: &mut PipelineCompiler,
        requirements: Requirements,
        progressed: bool,
    ) {
        let progressed = progressed | std::mem::take(&mut self.has_deferred_uploads);
        let Self { draw_list, objects, materials, meshes, .. } = self;
        draw_list.update(objects, materials, meshes, compiler, requirements, progressed);
    }

    /// Uploads as much as the budget allows. `loading` says that more of a file is yet to come.
    pub fn upload(
        &mut self,
        scene: &Scene,
        textures: &mut Textures,
        compiler: &mut PipelineCompiler,
        requirements: Requirements,
        loading: bool,
        uploader: &mut Uploader<'_>,
    ) -> Result<(), GpuError> {
        let any_mesh_ready = self.meshes.upload(uploader)?;
        self.objects.replace_previews(&mut self.meshes)?;
        let on_cutout = |key| self.objects.for_batches_of(key, Objects::note_casters_of);
        self.materials.buffers.upload_edits(uploader)?;
        let any_written = self.materials.write_ready(scene, textures, uploader, on_cutout)?;
        deformation::update(
            &mut self.mesh_infos,
            scene,
            &mut self.objects,
            &self.meshes,
            uploader,
        )?;

        // The GPU does not pay in one frame both for the worker's upload and for first drawing what it
        // brought, unless that may be a replacement, which would blink.
        let any_ready = any_mesh_ready || any_written;
        let defer = any_ready && uploader.streamed_bytes > 0 && !self.edited;
        self.update_draw_list(compiler, requirements, any_ready && !defer);
        self.has_deferred_uploads = defer;
        let loading = loading || self.draw_list.has_pending() || !self.objects.previews.is_empty();
        self.has_just_loaded = std::mem::replace(&mut self.was_loading, loading) && !loading;
        if self.has_just_loaded {
            self.draw_list.layout.compact(&self.objects.batches, &self.meshes);
        }

        self.lights.baked_rows.upload("baked lamps", uploader)?;
        self.mesh_infos.upload("mesh infos", uploader)?;
        self.materials.table.upload("materials", uploader)?;
        self.materials.arguments.upload("shader arguments", uploader)?;
        self.objects.table.upload("objects", uploader)?;
        self.objects.batch_slots.upload("batch slots", uploader)?;
        self.draw_list.clusters.objects.upload("clustered objects", uploader)?;
        self.draw_list.layout.first_chunks.upload("first chunks", uploader)?;
        self.draw_list.layout.chunks.upload("chunks", uploader)
    }

    pub fn geometry(&self) -> Geometry {
        Geometry { buffer: self.meshes.arena.slice(), has_lines: self.draw_list.has_lines() }
    }

    /// After the uploads: tells shaders where the tables are.
    pub fn write_uniforms(&self, uniforms: &mut FrameUniforms) {
        uniforms.objects = self.objects.table.slice().address_for_draws();
        uniforms.materials = self.materials.table.slice().address_for_draws();
        uniforms.arguments = self.materials.arguments.slice().address_for_draws();
        uniforms.batch_slots = self.objects.batch_slots.slice().address_for_draws();
        uniforms.meshes = self.mesh_infos.slice().address_for_draws();
    }

    /// Whether every mesh is uploaded, and every batch can be drawn as it should be.
    pub fn is_fully_loaded(&self) -> bool {
        !self.draw_list.has_pending()
            && !self.meshes.is_uploading()
            && self.objects.previews.is_empty()
    }
}
