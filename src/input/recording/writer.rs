use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use parking_lot::Mutex;

use super::codec::{put_frame, put_record, put_text};
use super::{FRAME, HEADSET, MAGIC, RecordedFrame, RecordingError, VERSION};

/// A crash loses no more than this.
const FLUSH_INTERVAL: Duration = Duration::from_millis(100);
/// Enough for a second of two tracked hands, so that a frame does not allocate.
const BUFFER_BYTES: usize = 256 << 10;

/// Writes on a thread of its own, so that a slow disk never holds a frame up. A file that was there
/// stays as it was until the first frame.
pub struct RecordingWriter {
    path: PathBuf,
    pending: Arc<Mutex<Vec<u8>>>,
    started: bool,
    /// Dropping the sender tells the thread to finish.
    thread: Option<(Sender<()>, JoinHandle<io::Result<()>>)>,
}

impl RecordingWriter {
    pub fn create(path: &Path) -> Result<Self, RecordingError> {
        let refuse = |cause| unwritable(path, &cause);
        let file = File::options().write(true).create(true).truncate(false).open(path);
        let file = file.map_err(refuse)?;
        let pending = Arc::new(Mutex::new(Vec::with_capacity(BUFFER_BYTES)));
        let ((stop, stopped), shared) = (channel(), Arc::clone(&pending));
        let work = move || {
            let (mut bytes, mut untouched) = (Vec::with_capacity(BUFFER_BYTES), true);
            loop {
                let last = stopped.recv_timeout(FLUSH_INTERVAL) != Err(RecvTimeoutError::Timeout);
                std::mem::swap(&mut bytes, &mut shared.lock());
                if !bytes.is_empty() && std::mem::take(&mut untouched) && file.metadata()?.is_file()
                {
                    file.set_len(0)?;
                }
                (&file).write_all(&bytes)?;
                bytes.clear();
                if last {
                    return Ok(());
                }
            }
        };
        let thread = std::thread::Builder::new().name("recorder".into()).spawn(work);
        let thread = Some((stop, thread.map_err(refuse)?));
        Ok(Self { path: path.into(), pending, started: false, thread })
    }

    pub fn has_started(&self) -> bool {
        self.started
    }

    /// The headset's name and the size of an eye are kept from the first frame.
    pub fn add(&mut self, frame: &RecordedFrame, headset: &str, size: [u32; 2]) {
        // It stops early only if the disk refuses, which `finish` reports.
        if self.thread.as_ref().is_none_or(|(_, thread)| thread.is_finished()) {
            return;
        }
        let mut pending = self.pending.lock();
        if !std::mem::replace(&mut self.started, true) {
            pending.extend(MAGIC.iter().chain(&VERSION.to_le_bytes()));
            put_record(&mut pending, HEADSET, |out| {
                out.extend(size.iter().flat_map(|side| side.to_le_bytes()));
                put_text(out, headset);
            });
        }
        put_record(&mut pending, FRAME, |out| put_frame(out, frame));
    }

    pub fn finish(&mut self) -> Result<(), RecordingError> {
        let Some((stop, thread)) = self.thread.take() else { return Ok(()) };
        drop(stop);
        let written = thread.join().unwrap_or_else(|_| Err(io::ErrorKind::Other.into()));
        written.map_err(|cause| unwritable(&self.path, &cause))
    }
}

impl Drop for RecordingWriter {
    fn drop(&mut self) {
        self.finish().unwrap_or_else(|error| log::error!("{error}"));
    }
}

fn unwritable(path: &Path, cause: &io::Error) -> RecordingError {
    let problem =
        format!("it cannot be written: {cause}. Name a file where you can write, and have room");
    RecordingError::new(path, problem)
}
