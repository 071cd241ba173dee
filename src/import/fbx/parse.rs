//! Runs ufbx within the limits, and explains its errors. It is never allowed to open a file.

use std::cell::Cell;

use ufbx::{AllocatorOpts, ErrorType, ProgressCb, ProgressResult, SceneRoot, WarningType};

use crate::import::builder::{FETCH_AGAIN, text};
use crate::import::error::{ReadError, Result, invalid};
use crate::import::io::job::Job;
use crate::import::io::limits::{Budget, MAX_NODE_DEPTH};
use crate::text::sanitize;

pub fn parse(mut bytes: Vec<u8>, job: &Job) -> Result<SceneRoot> {
    let is_binary = bytes.starts_with(b"Kaydara");
    if matches!(
        bytes[..],
        [0xEF, 0xBB, ..] | [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [_, 0, ..] | [0, ..]
    ) {
        bytes = text::decode(&bytes)?.into_owned().into_bytes();
    }
    // ufbx ends a comment only at an LF.
    if !is_binary && !bytes.contains(&b'\n') {
        bytes.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    }
    let budget = Budget::for_geometry(bytes.len() as u64);
    // Its errors have no place, so the last progress report stands in for one.
    let reached = Cell::new(0);
    let report = |progress: &ufbx::Progress| {
        reached.set(progress.bytes_read as usize);
        job.check_cancelled().map_or(ProgressResult::Cancel, |()| ProgressResult::Continue)
    };
    let options = ufbx::LoadOpts {
        temp_allocator: allocator(&budget),
        result_allocator: allocator(&budget),
        file_format: ufbx::FileFormat::Fbx,
        node_depth_limit: MAX_NODE_DEPTH as u32,
        progress_cb: ProgressCb::Ref(&report),
        progress_interval_hint: (bytes.len() as u64 / 4096).max(64),
        target_axes: ufbx::CoordinateAxes::right_handed_y_up(),
        target_unit_meters: 1.0,
        space_conversion: ufbx::SpaceConversion::TransformRoot,
        inherit_mode_handling: ufbx::InheritModeHandling::Compensate,
        generate_missing_normals: true,
        clean_skin_weights: true,
        use_blender_pbr_material: true,
        ..Default::default()
    };
    let scene = ufbx::load_memory(&bytes, options).map_err(|error| {
        let read = &bytes[..reached.get().min(bytes.len())];
        let place = match is_binary {
            true => format!("byte {}", read.len()),
            false => format!("line {}", read.split(|&byte| byte == b'\n').count()),
        };
        explain(&error, &format!("near {place}"))
    })?;
    for warning in &scene.metadata.warnings {
        use WarningType::*;
        if matches!(warning.type_, TruncatedArray | MissingGeometryData | IndexClamped) {
            job.warn(format!("damaged geometry was repaired ({})", sanitize(&warning.description)));
        }
    }
    Ok(scene)
}

/// Lets ufbx allocate what is left of the budget. To it, a limit of zero means none.
pub fn allocator(budget: &Budget) -> AllocatorOpts {
    let memory_limit = usize::try_from(budget.remaining()).unwrap_or(usize::MAX).max(1);
    AllocatorOpts { memory_limit, ..Default::default() }
}

pub fn explain(error: &ufbx::Error, place: &str) -> ReadError {
    match error.type_ {
        ErrorType::Cancelled => ReadError::Cancelled,
        ErrorType::MemoryLimit | ErrorType::OutOfMemory => ReadError::TooLarge(format!(
            "its FBX data {place} would decode to more than the limit for a file of its size"
        )),
        ErrorType::NodeDepthLimit => ReadError::TooLarge(format!(
            "it is past the limit of {MAX_NODE_DEPTH} levels of nesting in its nodes"
        )),
        ErrorType::TruncatedFile => invalid!("the FBX file is cut short {place}; {FETCH_AGAIN}"),
        _ => {
            let detail = sanitize(&error.description);
            invalid!("its FBX data is damaged or cut short {place} ({detail}); {FETCH_AGAIN}")
        }
    }
}
