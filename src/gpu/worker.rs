//! The thread that does a device's slow work for the render thread: filling staging memory, and
//! freeing what was dropped.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::thread::JoinHandle;

use super::transfer_queue::TransferQueue;
use super::{Buffer, Gpu, GpuError, Memory};

type Job = Box<dyn FnOnce(&mut Stager) + Send>;

/// It runs its jobs in order. Dropping it waits for them.
pub struct Worker {
    jobs: Option<Sender<Job>>,
    thread: Option<JoinHandle<()>>,
}

/// The result of a job, which may not have run yet.
pub struct Task<T>(Receiver<Result<T, GpuError>>);

/// What a job fills staging memory with.
pub struct Stager {
    gpu: Arc<Gpu>,
    transfer: Option<TransferQueue>,
}

impl Worker {
    pub(super) fn new(gpu: &Arc<Gpu>) -> Result<Self, GpuError> {
        let mut stager = Stager { gpu: Arc::clone(gpu), transfer: TransferQueue::new(gpu)? };
        let (jobs, inbox) = channel::<Job>();
        let thread = std::thread::Builder::new().name("uploads".into());
        let thread = thread.spawn(move || inbox.iter().for_each(|job| job(&mut stager)));
        let thread = thread.map_err(|cause| GpuError::Call {
            action: "start the upload thread".into(),
            result: cause.to_string(),
        })?;
        Ok(Self { jobs: Some(jobs), thread: Some(thread) })
    }

    pub fn spawn<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Stager) -> Result<T, GpuError> + Send + 'static,
    ) -> Task<T> {
        let (finish, result) = channel();
        self.send(Box::new(move |stager| drop(finish.send(job(stager)))));
        Task(result)
    }

    pub(super) fn destroy_retired(&self, finished: u64) {
        self.send(Box::new(move |stager| stager.gpu.destroy_retired(finished)));
    }

    fn send(&self, job: Job) {
        let _reported_by_the_task = self.jobs.as_ref().map(|jobs| jobs.send(job));
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.jobs = None;
        let _panicked = self.thread.take().map(JoinHandle::join);
    }
}

impl<T> Task<T> {
    /// It never waits.
    pub fn poll(&self) -> Result<Option<T>, GpuError> {
        match self.0.try_recv() {
            Ok(result) => result.map(Some),
            Err(TryRecvError::Empty) => Ok(None),
            Err(stopped) => Err(GpuError::Call {
                action: "stage an upload".into(),
                result: stopped.to_string(),
            }),
        }
    }
}

impl Stager {
    /// A buffer that `fill` has written, for a frame to copy from. Where there is a transfer queue,
    /// the bytes have already crossed the bus.
    pub fn stage(
        &mut self,
        size: u64,
        fill: impl FnOnce(&Arc<Gpu>, &mut [u8]) -> Result<(), GpuError>,
    ) -> Result<Buffer, GpuError> {
        let gpu = &self.gpu;
        if let Some(transfer) = &mut self.transfer {
            return transfer.upload(gpu, size, |bytes| fill(gpu, bytes));
        }
        let mut buffer = Buffer::new(gpu, "staging", size, Memory::Upload)?;
        fill(gpu, buffer.bytes_mut())?;
        Ok(buffer)
    }
}
