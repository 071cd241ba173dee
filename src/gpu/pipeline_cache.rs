//! Keeps compiled pipelines on disk between runs.
//!
//! Drivers have crashed on damaged caches, so the file is the driver's data and then their CRC-32,
//! and one that does not match never reaches the driver.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ash::vk;

use super::{Gpu, GpuError, Owned};

pub(super) struct PipelineCache {
    raw: Owned<vk::PipelineCache>,
    file: Option<PathBuf>,
    loaded_bytes: usize,
}

impl PipelineCache {
    pub fn open(gpu: &Arc<Gpu>, folder: Option<PathBuf>) -> Result<Self, GpuError> {
        let driver = u128::from_be_bytes(gpu.capabilities.properties.pipeline_cache_uuid);
        let file = folder.map(|folder| folder.join(format!("pipelines-{driver:032x}.bin")));
        let data = file.as_deref().and_then(read).unwrap_or_default();
        log::debug!("pipeline cache: {} bytes loaded", data.len());
        let info = vk::PipelineCacheCreateInfo::default().initial_data(&data);
        let raw = Owned::new(gpu, "pipeline cache", |device| {
            // SAFETY: the data are empty, or exactly what a driver of this identity gave out.
            unsafe { device.create_pipeline_cache(&info, None) }
        })?;
        Ok(Self { raw, file, loaded_bytes: data.len() })
    }

    pub fn handle(&self) -> vk::PipelineCache {
        self.raw.handle()
    }
}

impl Drop for PipelineCache {
    fn drop(&mut self) {
        // SAFETY: the cache is alive.
        let data = unsafe { self.raw.gpu.raw().get_pipeline_cache_data(self.handle()) };
        if let (Some(file), Ok(data)) = (&self.file, data)
            && data.len() != self.loaded_bytes
            && let Err(cause) = write(file, &data)
        {
            log::debug!("{} was not written: {cause}", file.display());
        }
    }
}

fn read(file: &Path) -> Option<Vec<u8>> {
    let bytes = file.is_file().then(|| std::fs::read(file).ok())??;
    let (data, sum) = bytes.split_last_chunk()?;
    (crc32fast::hash(data).to_le_bytes() == *sum).then(|| data.to_vec())
}

fn write(file: &Path, data: &[u8]) -> std::io::Result<()> {
    let folder = file.parent().unwrap_or(file);
    std::fs::create_dir_all(folder)?;
    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
    draft.write_all(data)?;
    draft.write_all(&crc32fast::hash(data).to_le_bytes())?;
    draft.persist(file)?;
    Ok(())
}
