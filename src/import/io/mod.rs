//! Input for every format. `files` reads a file, and `uri` finds the others that it names. Both
//! obey `limits` and report to the `job`, whose `sources` are watched for hot reloading.
//! `signatures` names a file of the wrong format.

pub mod files;
pub mod job;
pub mod limits;
pub mod signatures;
pub mod sources;
pub mod uri;
