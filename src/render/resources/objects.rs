//! The GPU's table of objects, one for each time that a part is drawn, and the batches of objects
//! that can share an instanced draw.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use bytemuck::bytes_of;
use slab::Slab;
use slotmap::SecondaryMap;
use smallvec::SmallVec;

use super::casters::{DirtyCasters, Movers};
use super::materials::Materials;
use super::mesh_layout::MeshKey;
use super::meshes::Meshes;
use super::table::Table;
use crate::gpu::GpuError;
use crate::render::interface::constants::NONE;
use crate::render::interface::{BatchSlot, Object};
use crate::render::material::{DepthBias, PipelineState};
use crate::scene::{Bounds, MaterialKey, Mesh, MeshInstance, NodeKey, Scene};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct BatchKey<M = Mesh> {
    pub mesh: M,
    pub material: MaterialKey,
    pub mirrored: bool,
    pub casts_shadow: bool,
    pub depth_bias: DepthBias,
    /// Whether its LODs go unused.
    pub full_detail: bool,
    /// The node that skins, morphs or edits it, if one does.
    pub deformed_by: Option<NodeKey>,
    /// The bits of its material's margin, if a shader can change its shape.
    pub displacement: Option<u32>,
}

impl<M> BatchKey<M> {
    /// Each moved object is compared with its batch, which must not cost a clone of the mesh.
    fn with_mesh<N>(&self, mesh: N) -> BatchKey<N> {
        let Self {
            material,
            mirrored,
            casts_shadow,
            depth_bias,
            full_detail,
            deformed_by,
            displacement,
            ..
        } = *self;
        BatchKey {
            mesh,
            material,
            mirrored,
            casts_shadow,
            depth_bias,
            full_detail,
            deformed_by,
            displacement,
        }
    }

    /// Whether the mesh is drawn as it is. Only then do its LODs and its clusters hold.
    pub fn is_rigid(&self) -> bool {
        self.deformed_by.is_none() && self.displacement.is_none()
    }

    pub fn with_margin(&self, bounds: Bounds) -> Bounds {
        let margin = f64::from(self.displacement.map_or(0.0, f32::from_bits));
        Bounds { min: bounds.min - margin, max: bounds.max + margin }
    }
}

pub struct Batch {
    pub key: BatchKey,
    /// The key's, or its preview.
    pub mesh: MeshKey,
    /// Counts up as batches are made. It orders draws, which slots that get reused would not.
    pub serial: u64,
    pub objects: Vec<u32>,
    /// A deformed batch's own copy of the vertices, in the arena.
    pub deformed: Option<Range<u64>>,
    /// Of the node's edits that this holds, once it holds them.
    pub edits_version: Option<u64>,
    /// What it is drawn with, until what it should be drawn with is ready.
    pub state: Option<PipelineState>,
    /// What the opaque fragments of a blended batch are drawn with, if it has any.
    pub opaque_state: Option<PipelineState>,
    /// Of the mesh, as it is deformed.
    pub bounds: Bounds,
    pub mesh_dirty: bool,
    /// Whether it is in [`Objects::dirty_batches`].
    pub is_dirty: bool,
}

#[derive(Default)]
pub struct Objects {
    pub table: Table<Object>,
    /// Row for row beside `table`. The batch is `NONE` in a row that no object has.
    pub batch_slots: Table<BatchSlot>,
    pub batches: Slab<Batch>,
    /// Batches that are new, or whose skin or morph weights have changed.
    pub mesh_dirty: Vec<usize>,
    /// Batches that have gone, have gained or lost an object, or may need other pipelines.
    pub dirty_batches: Vec<usize>,
    pub dirty_casters: DirtyCasters,
    /// Whether the baked light knows none of them.
    pub all_unbaked: bool,
    /// The batches that draw a preview, each with its real mesh once that is being uploaded.
    pub previews: BTreeMap<usize, Option<MeshKey>>,
    movers: Movers,
    /// The batches that cast shadows and have a displacement.
    displaced: BTreeSet<usize>,
    /// Each batch, under its material.
    by_material: BTreeSet<(MaterialKey, usize)>,
    of_node: SecondaryMap<NodeKey, SmallVec<[u32; 2]>>,
    free_rows: Vec<u32>,
    batch_of: HashMap<BatchKey, usize>,
    serials: u64,
}

impl Objects {
    /// Takes in a node that was added, changed or removed.
    pub fn sync(
        &mut self,
        key: NodeKey,
        scene: &Scene,
        materials: &Materials,
        meshes: &mut Meshes,
    ) -> Result<(), GpuError> {
        let mut objects = self.of_node.remove(key).unwrap_or_default();
        let mut count = 0;
        let parts = scene.nodes().get(key).into_iter().flat_map(|it| {
            it.node.parts.iter().enumerate().map(move |(index, part)| (it, index, part))
        });
        for (graph_node, part_index, part) in
            parts.filter(|(.., part)| scene.material(part.material).is_ok())
        {
            let instance = MeshInstance { scene, graph_node, mesh: &part.mesh };
            let (material, casts_shadow) = (part.material.key, graph_node.node.casts_shadow);
            let deformed_by = instance.is_deformed().then_some(key);
            let displacement =
                materials.entries.get(material).and_then(|it| it.displacement).map(f32::to_bits);
            let is_unbaked = self.all_unbaked
                || displacement.is_some()
                || graph_node.is_unbaked
                || graph_node.is_animated
                || deformed_by.is_some();
            let copies = graph_node.node.instance_transforms();
            for (layer_index, copy) in (part_index * copies.len()..).zip(copies) {
                let linear = graph_node.world_from_node.matrix3 * copy.matrix3;
                let layer =
                    graph_node.node.depth_layers().get(layer_index).copied().unwrap_or_default();
                let wanted = BatchKey {
                    mesh: &part.mesh,
                    material,
                    mirrored: linear.determinant() < 0.0,
                    casts_shadow,
                    depth_bias: DepthBias::of(layer, linear),
                    full_detail: layer.full_detail,
                    deformed_by,
                    displacement,
                };
                let fits = |key: &BatchKey| key.with_mesh(&key.mesh) == wanted;
                let stays = objects.get(count).is_some_and(|&it| fits(&self.batch(it).key));
                match objects.get_mut(count) {
                    Some(_) if stays => {}
                    // Joining comes first, so that a mesh that stays in use stays on the GPU.
                    Some(object) => {
                        let left = std::mem::replace(object, self.add_to_batch(wanted, meshes)?);
                        if self.batch(left).state.is_some() {
                            meshes.prioritize(self.batch(*object).mesh);
                        }
                        self.remove_from_batch(left, meshes);
                    }
                    None => objects.push(self.add_to_batch(wanted, meshes)?),
                }
                let object = objects[count] as usize;
                let row =
                    match materials.entries.get(material).filter(|_| graph_node.visible_in_tree) {
                        Some(entry) => Object::new(
                            instance.world_from_deformed() * *copy,
                            entry.row,
                            is_unbaked,
                        ),
                        None => Object::HIDDEN,
                    };
                self.write_row(object, row, stays);
                if deformed_by.is_some() && graph_node.visible_in_tree {
                    self.mark_mesh_dirty(self.batch_slots.rows()[object].batch as usize);
                }
                count += 1;
            }
        }
        for object in objects.drain(count..) {
            self.remove_from_batch(object, meshes);
        }
        if count > 0 {
            self.of_node.insert(key, objects);
        }
        Ok(())
    }

    /// `stays` says that the object's last row was of the same batch.
    fn write_row(&mut self, object: usize, row: Object, stays: bool) {
        let batch = self.batch(object as u32);
        let (bounds, is_deformed) = (batch.bounds, batch.key.deformed_by.is_some());
        // A shader may move it in any frame.
        let is_displaced = batch.key.displacement.is_some();
        let row = if is_displaced { row.with_moving(true) } else { row };
        // A batch that is not drawn yet has its shadows noted once it is.
        if !batch.is_casting() {
            self.table.set(object, row);
            return;
        }
        let before = self.table.rows().get(object).copied().filter(|_| stays);
        let is_same = |it: Object| bytes_of(&it.without_bits()) == bytes_of(&row.without_bits());
        if let Some(before) = before.filter(|&it| is_same(it) && !is_deformed) {
            self.table.set(object, row.with_moving(before.is_moving()));
            return;
        }
        let row = row.with_moving(stays || is_displaced);
        if stays && !is_displaced {
            self.movers.note_moved(object);
        }
        self.table.set(object, row);
        before.into_iter().chain([row]).for_each(|it| self.dirty_casters.add(it, bounds));
    }

    /// After a frame's edits: counts some of the casters that have come to rest as still again.
    pub fn settle_movers(&mut self) {
        let Self { movers, table, batch_slots, batches, dirty_casters, .. } = self;
        if dirty_casters.moving.is_empty() {
            return;
        }
        movers.end_frame(|object| {
            let (row, batch) = (table.rows()[object], batch_slots.rows()[object].batch);
            if let Some(batch) = batches.get(batch as usize).filter(|_| row.is_moving()) {
                table.set(object, row.with_moving(false));
                dirty_casters.add(row.with_moving(false), batch.bounds);
            }
        });
    }

    pub fn note_displaced_casters(&mut self) {
        let batches =
            self.displaced.iter().map(|&it| &self.batches[it]).filter(|it| it.is_casting());
        for (batch, &object) in
            batches.flat_map(|batch| batch.objects.iter().map(move |it| (batch, it)))
        {
            if self.dirty_casters.moving.everywhere {
                break;
            }
            self.dirty_casters.add(self.table.rows()[object as usize], batch.bounds);
        }
    }

    /// That of a node's first part.
    pub fn first_batch_of(&self, node: NodeKey) -> Option<usize> {
        Some(self.batch_slots.rows()[*self.of_node.get(node)?.first()? as usize].batch as usize)
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeKey> {
        self.of_node.keys()
    }

    /// Notes that the shadows of all of a batch's objects may have changed.
    pub fn note_casters_of(&mut self, batch: usize) {
        let Some(batch) = self.batches.get(batch).filter(|it| it.key.casts_shadow) else { return };
        for &object in &batch.objects {
            if self.dirty_casters.still.everywhere {
                break;
            }
            self.dirty_casters.add(self.table.rows()[object as usize], batch.bounds);
        }
    }

    /// Calls `visit` with each batch of a material.
    pub fn for_batches_of(&mut self, material: MaterialKey, visit: fn(&mut Self, usize)) {
        let mut first = 0;
        while let Some(&(_, batch)) =
            self.by_material.range((material, first)..=(material, usize::MAX)).next()
        {
            visit(self, batch);
            first = batch + 1;
        }
    }

    pub fn mark_dirty(&mut self, batch: usize) {
        if !std::mem::replace(&mut self.batches[batch].is_dirty, true) {
            self.dirty_batches.push(batch);
        }
    }

    fn batch(&self, object: u32) -> &Batch {
        &self.batches[self.batch_slots.rows()[object as usize].batch as usize]
    }

    pub(super) fn mark_mesh_dirty(&mut self, batch: usize) {
        if !std::mem::replace(&mut self.batches[batch].mesh_dirty, true) {
            self.mesh_dirty.push(batch);
        }
    }

    fn add_to_batch(&mut self, key: BatchKey<&Mesh>, meshes: &mut Meshes) -> Result<u32, GpuError> {
        let key = key.with_mesh(key.mesh.clone());
        let batch =
            self.batch_of.get(&key).copied().map_or_else(|| self.add_batch(key, meshes), Ok)?;
        let members = &mut self.batches[batch].objects;
        let object = self.free_rows.pop().unwrap_or(self.batch_slots.rows().len() as u32);
        let slot = BatchSlot { batch: batch as u32, index: members.len() as u32 };
        self.batch_slots.set(object as usize, slot);
        members.push(object);
        self.mark_dirty(batch);
        Ok(object)
    }

    fn add_batch(&mut self, key: BatchKey, meshes: &mut Meshes) -> Result<usize, GpuError> {
        let preview = key.mesh.preview().filter(|_| key.deformed_by.is_none());
        let (mesh, is_preview) = (meshes.acquire(preview.unwrap_or(&key.mesh))?, preview.is_some());
        let (bytes, stride) = (
            meshes.resident[mesh].vertex_bytes(),
            meshes.resident[mesh].layout.attributes.stride(),
        );
        let deformed =
            key.deformed_by.map(|_| meshes.arena.allocate(bytes, stride.into())).transpose()?;
        self.serials += 1;
        let batch = self.batches.insert(Batch {
            key: key.clone(),
            mesh,
            serial: self.serials,
            objects: Vec::new(),
            deformed,
            edits_version: None,
            state: None,
            opaque_state: None,
            bounds: key.with_margin(key.mesh.bounds()),
            mesh_dirty: false,
            is_dirty: false,
        });
        self.previews.extend(is_preview.then_some((batch, None)));
        self.displaced.extend((key.casts_shadow && key.displacement.is_some()).then_some(batch));
        self.by_material.insert((key.material, batch));
        self.batch_of.insert(key, batch);
        self.mark_mesh_dirty(batch);
        Ok(batch)
    }

    fn remove_from_batch(&mut self, object: u32, meshes: &mut Meshes) {
        let BatchSlot { batch, index } = self.batch_slots.rows()[object as usize];
        let Batch { bounds, .. } = self.batches[batch as usize];
        if self.batches[batch as usize].is_casting() {
            self.dirty_casters.add(self.table.rows()[object as usize], bounds);
        }
        self.mark_dirty(batch as usize);
        self.batch_slots.set(object as usize, BatchSlot { batch: NONE, index: 0 });
        self.free_rows.push(object);
        let members = &mut self.batches[batch as usize].objects;
        members.swap_remove(index as usize);
        if let Some(&moved) = members.get(index as usize) {
            self.batch_slots.set(moved as usize, BatchSlot { batch, index });
        } else if members.is_empty() {
            let (index, batch) = (batch as usize, self.batches.remove(batch as usize));
            self.by_material.remove(&(batch.key.material, index));
            self.batch_of.remove(&batch.key);
            self.displaced.remove(&index);
            batch.deformed.into_iter().for_each(|range| meshes.arena.free(range));
            meshes.release(batch.mesh);
            self.previews.remove(&index).flatten().inspect(|&real| meshes.release(real));
        }
    }
}
