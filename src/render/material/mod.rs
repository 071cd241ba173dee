//! From a material and a mesh to pipelines. `features` and `vertex` say which shader variant a
//! surface needs, `pass` what each pass asks of it, and `compiler` builds it on worker threads.
//! `state` holds the results, ready to bind, with their `depth_bias`. `alpha` chooses how cut-outs and
//! blended surfaces are drawn.

mod alpha;
mod compiler;
mod depth_bias;
mod features;
mod pass;
mod state;
mod vertex;

pub(crate) use alpha::AlphaEncoding;
pub use compiler::{Compiling, PipelineCompiler};
pub use depth_bias::DepthBias;
pub use features::{FeatureFlags, MaterialFeatures, ShaderVariant, map_index};
pub use pass::{DEPTH_FORMAT, FAR_DEPTH, NEAR_DEPTH, Pass, SHADOW_FORMAT, TRANSMISSION_FORMAT};
pub use state::{Geometry, PipelineKey, PipelineState};
pub use vertex::{VertexAttributes, pack_vertices};
