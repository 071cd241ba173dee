//! Keeps each mesh that is in use in the arena.

use std::collections::HashMap;
use std::ops::Range;

use slotmap::SlotMap;

use super::arena::Arena;
use super::churn::Churn;
use super::mesh_layout::{Array, MeshKey, MeshLayout, MeshPiece};
use super::upload_queue::UploadQueue;
use super::uploader::Uploader;
use crate::gpu::{BufferSlice, Commands, GpuError};
use crate::render::interface::Lod;
use crate::scene::{Hierarchy, Mesh};

pub struct GpuMesh {
    pub mesh: Mesh,
    pub layout: MeshLayout,
    /// In the arena.
    pub range: Range<u64>,
    pub lods: Vec<Lod>,
    pub is_ready: bool,
    users: u32,
    added_in: u64,
    /// It takes the place of one that was being drawn, so it cannot wait for its turn.
    urgent: bool,
}

#[derive(Default)]
pub struct Meshes {
    pub arena: Arena,
    pub resident: SlotMap<MeshKey, GpuMesh>,
    keys: HashMap<Mesh, MeshKey>,
    /// Those that were added, or became urgent, since the last upload.
    new: Vec<MeshKey>,
    queue: UploadQueue<MeshPiece>,
    pub churn: Churn,
}

impl GpuMesh {
    pub fn hierarchy(&self) -> Option<&Hierarchy> {
        self.mesh.hierarchy().filter(|_| self.layout.has(Array::Groups))
    }

    pub fn vertex_bytes(&self) -> u64 {
        self.mesh.data().positions.len() as u64 * u64::from(self.layout.attributes.stride())
    }
}

impl Meshes {
    pub fn acquire(&mut self, mesh: &Mesh) -> Result<MeshKey, GpuError> {
        let key = self.keys.get(mesh).copied().map_or_else(|| self.add(mesh), Ok)?;
        self.resident[key].users += 1;
        Ok(key)
    }

    /// Has it uploaded in the next frame, whatever that costs.
    pub fn prioritize(&mut self, key: MeshKey) {
        self.churn.note_switch();
        let resident = &mut self.resident[key];
        if !std::mem::replace(&mut resident.urgent, true) && !resident.is_ready {
            self.new.push(key);
        }
    }

    pub fn release(&mut self, key: MeshKey) {
        self.resident[key].users -= 1;
        if self.resident[key].users == 0
            && let Some(resident) = self.resident.remove(key)
        {
            self.keys.remove(&resident.mesh);
            self.churn.note_replaced(resident.added_in);
            self.arena.free(resident.range);
        }
    }

    fn add(&mut self, mesh: &Mesh) -> Result<MeshKey, GpuError> {
        let layout = MeshLayout::of(mesh);
        let range = self.arena.allocate(layout.size, layout.alignment)?;
        let key = self.resident.insert(GpuMesh {
            mesh: mesh.clone(),
            lods: layout.lods(mesh, range.start),
            layout,
            range,
            is_ready: false,
            users: 0,
            added_in: self.churn.frame(),
            urgent: false,
        });
        self.keys.insert(mesh.clone(), key);
        self.new.push(key);
        Ok(key)
    }

    pub fn is_uploading(&self) -> bool {
        let has_work = !self.new.is_empty() || !self.queue.is_empty();
        has_work && self.resident.values().any(|it| !it.is_ready)
    }

    /// Whether any mesh became ready.
    pub fn upload(&mut self, uploader: &mut Uploader<'_>) -> Result<bool, GpuError> {
        self.arena.grow(uploader)?;
        let Self { resident, queue, .. } = self;
        let (commands, arena, mut any_ready) = (uploader.commands, self.arena.slice(), false);
        let churned_in = self.churn.end_frame();
        for key in self.new.drain(..) {
            let Some(mesh) = resident.get(key).filter(|it| !it.is_ready) else { continue };
            let urgent = mesh.urgent || churned_in == Some(mesh.added_in);
            queue.add(mesh.layout.pieces(key, &mesh.mesh), urgent, uploader, |piece, staged| {
                any_ready |= record(resident, &piece, staged, arena, commands);
            })?;
        }
        queue.collect(uploader, |piece, staged| {
            any_ready |= record(resident, &piece, staged, arena, commands);
        })?;
        queue.feed_worker(uploader, |piece| resident.get(piece.key).is_some_and(|it| !it.is_ready));
        Ok(any_ready)
    }
}

/// Copies a piece into the arena, if it is still needed, and says whether that completes its mesh.
fn record(
    resident: &mut SlotMap<MeshKey, GpuMesh>,
    piece: &MeshPiece,
    staged: BufferSlice,
    arena: BufferSlice,
    commands: &Commands<'_>,
) -> bool {
    let Some(mesh) = resident.get_mut(piece.key).filter(|it| !it.is_ready) else { return false };
    commands.copy(staged, arena.part(mesh.range.start + piece.offset, staged.size));
    mesh.is_ready = piece.is_last;
    mesh.is_ready
}
