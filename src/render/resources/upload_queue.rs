//! Takes meshes and textures to the GPU in pieces. The render thread stages only what is small or
//! urgent. The worker thread stages the rest, and a later frame records the copies.

use std::collections::VecDeque;
use std::sync::Arc;

use super::uploader::Uploader;
use crate::gpu::{ALIGNMENT, Buffer, BufferSlice, Gpu, GpuError, Task};

/// About the most bytes in a piece, and in one task of the worker.
pub const PIECE_BYTES: u64 = 2 << 20;
/// So many tasks keep the worker busy from one frame to the next, and bound its memory.
const MAX_TASKS: usize = 16;

/// A part of a mesh or a texture.
pub trait Piece: Send + 'static {
    /// About how many of them the render thread can record in a twentieth of a millisecond.
    const MAX_PER_TASK: usize;

    fn size(&self) -> u64;

    /// How many bytes could be copied in the time that writing it takes.
    fn cost(&self) -> u64;

    /// Fills `size` bytes of staging memory, on any thread.
    fn write(&mut self, gpu: &Arc<Gpu>, out: &mut [u8]) -> Result<(), GpuError>;
}

/// Pieces come out in the order in which they went in.
pub struct UploadQueue<P> {
    waiting: VecDeque<P>,
    tasks: VecDeque<Task<(Vec<P>, Buffer)>>,
}

impl<P> Default for UploadQueue<P> {
    fn default() -> Self {
        Self { waiting: VecDeque::new(), tasks: VecDeque::new() }
    }
}

impl<P: Piece> UploadQueue<P> {
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty() && self.tasks.is_empty()
    }

    /// Leaves them to the worker, however small they are.
    pub fn defer(&mut self, pieces: impl IntoIterator<Item = P>) {
        self.waiting.extend(pieces);
    }

    /// Takes all the pieces of one asset. Those that are `urgent`, or that the frame can afford,
    /// are staged and given to `record` at once.
    pub fn add(
        &mut self,
        pieces: Vec<P>,
        urgent: bool,
        uploader: &mut Uploader<'_>,
        mut record: impl FnMut(P, BufferSlice),
    ) -> Result<(), GpuError> {
        if !urgent && !uploader.can_afford(pieces.iter().map(P::cost).sum()) {
            self.defer(pieces);
            return Ok(());
        }
        for mut piece in pieces {
            let (staged, mapped) = uploader.staging.take(piece.size() as usize)?;
            piece.write(uploader.gpu, mapped)?;
            record(piece, staged);
        }
        Ok(())
    }

    /// Gives `record` some of the pieces that the worker has staged.
    pub fn collect(
        &mut self,
        uploader: &mut Uploader<'_>,
        mut record: impl FnMut(P, BufferSlice),
    ) -> Result<(), GpuError> {
        while uploader.tasks_left > 0
            && let Some((pieces, buffer)) = self.tasks.front().map_or(Ok(None), Task::poll)?
        {
            self.tasks.pop_front();
            uploader.tasks_left -= 1;
            let mut offset = 0;
            for piece in pieces {
                let size = piece.size();
                record(piece, buffer.whole().part(offset, size));
                offset += size.next_multiple_of(ALIGNMENT);
            }
            uploader.streamed_bytes += offset;
        }
        Ok(())
    }

    /// Hands the worker more of the pieces that are still wanted.
    pub fn feed_worker(&mut self, uploader: &Uploader<'_>, is_wanted: impl Fn(&P) -> bool) {
        while self.tasks.len() < MAX_TASKS && !self.waiting.is_empty() {
            let (mut pieces, mut size) = (Vec::new(), 0);
            while size < PIECE_BYTES
                && pieces.len() < P::MAX_PER_TASK
                && let Some(piece) = self.waiting.pop_front()
            {
                if is_wanted(&piece) {
                    size += piece.size().next_multiple_of(ALIGNMENT);
                    pieces.push(piece);
                }
            }
            if pieces.is_empty() {
                break;
            }
            self.tasks.push_back(uploader.worker.spawn(move |stager| {
                let buffer = stager.stage(size, |gpu, bytes| write_all(&mut pieces, gpu, bytes))?;
                Ok((pieces, buffer))
            }));
        }
    }
}

fn write_all(
    pieces: &mut [impl Piece],
    gpu: &Arc<Gpu>,
    mut out: &mut [u8],
) -> Result<(), GpuError> {
    for piece in pieces {
        let size = piece.size() as usize;
        piece.write(gpu, &mut out[..size])?;
        out = &mut out[size.next_multiple_of(ALIGNMENT as usize)..];
    }
    Ok(())
}
