//! Reads a faulty file again without the parts that nothing uses. A sound file pays nothing for it.

use std::collections::BTreeSet;

use serde_json::Value;

use super::schema::Document;
use super::{container, unused};
use crate::import::error::{ReadError, Result};
use crate::import::io::job::Job;

/// With more scenes than this, they are not tried one by one, since each try decodes the file.
const MAX_SCENES_TRIED: usize = 8;

/// Parses a file and calls `build`. If either fails because of something that the default scene
/// does not use, that is a warning.
pub fn read<T>(
    file: &container::Contents,
    job: &Job,
    build: impl Fn(Document) -> Result<T>,
) -> Result<T> {
    let parsed = file.document(job);
    let was_parsed = parsed.is_ok();
    let fault = match parsed.and_then(&build) {
        Err(fault @ ReadError::Invalid(_)) => fault,
        Err(fault @ ReadError::TooLarge(_)) if was_parsed => fault,
        other => return other,
    };
    let Some(tree) = file.tree() else { return Err(fault) };
    let parse = |scenes: &BTreeSet<usize>| {
        let mut tree = tree.clone();
        unused::blank(&mut tree, scenes);
        container::document_from_tree(tree, job)
    };

    let (default, all) = scenes(&tree);
    let mut kept = BTreeSet::from([default]);
    // The first error has a line number, which the tree has lost.
    let Ok(document) = parse(&kept) else { return Err(fault) };
    let mut built = build(document)?;
    let others = Vec::from_iter(all.filter(|&scene| scene != default));
    let group_size = if others.len() <= MAX_SCENES_TRIED { 1 } else { others.len() };
    let mut all_kept = true;
    for group in others.chunks(group_size) {
        let with_group = kept.iter().chain(group).copied().collect();
        match parse(&with_group).and_then(&build) {
            Ok(better) => (built, kept) = (better, with_group),
            Err(ReadError::Cancelled) => return Err(ReadError::Cancelled),
            Err(error) => {
                all_kept = false;
                job.warn(match group {
                    [scene] => format!("{error} (scene {scene} is left empty)"),
                    _ => format!("{error} (all but the default scene are left empty)"),
                });
            }
        }
    }
    if all_kept {
        job.warn(format!("{fault} (nothing uses that, so it is left out)"));
    }
    Ok(built)
}

/// The default scene, and all of them.
fn scenes(tree: &Value) -> (usize, std::ops::Range<usize>) {
    (unused::index(&tree["scene"]).unwrap_or(0), 0..unused::list(tree, "/scenes").len())
}
