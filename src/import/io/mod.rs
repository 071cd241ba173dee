//! Input for every format. `files` reads a file, and `uri` finds the others that it names. Both
//! obey `limits` and report to the `job`, whose `sources` are watched for hot reloading.

pub mod files;
pub mod job;
pub mod limits;
pub mod sources;
pub mod uri;
