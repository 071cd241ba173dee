use std::collections::HashMap;
use std::sync::Arc;

use ash::vk;

use crate::gpu::{Gpu, GpuError, Owned};
use crate::scene::{Filter, Sampler, Wrap};

/// How a shader reads a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sampling {
    Material(Sampler),
    /// Anisotropic, from every level but the top one.
    Coverage([Wrap; 2]),
    /// Trilinear, clamped.
    Trilinear,
    /// Texel by texel.
    Nearest,
    ShadowCompare,
}

/// One Vulkan sampler for each way of sampling that is asked for.
#[derive(Default)]
pub struct Samplers(HashMap<Sampling, Owned<vk::Sampler>>);

impl Samplers {
    pub fn get(&mut self, gpu: &Arc<Gpu>, sampling: Sampling) -> Result<vk::Sampler, GpuError> {
        if let Some(known) = self.0.get(&sampling) {
            return Ok(known.handle());
        }
        let smooth = describe(Sampler { wrap: [Wrap::Clamp; 2], ..Sampler::default() });
        let of_material = |sampler: Sampler| {
            let trilinear = Sampler { wrap: sampler.wrap, ..Sampler::default() } == sampler;
            describe(sampler)
                .anisotropy_enable(trilinear && gpu.capabilities.anisotropy)
                .max_anisotropy(gpu.capabilities.properties.limits.max_sampler_anisotropy.min(8.0))
        };
        let info = match sampling {
            Sampling::Material(sampler) => of_material(sampler),
            Sampling::Coverage(wrap) => {
                of_material(Sampler { wrap, ..Sampler::default() }).min_lod(1.0)
            }
            Sampling::Trilinear => smooth,
            Sampling::Nearest => vk::SamplerCreateInfo::default(),
            Sampling::ShadowCompare => (smooth.mipmap_mode(vk::SamplerMipmapMode::NEAREST))
                .compare_enable(true)
                .compare_op(vk::CompareOp::LESS_OR_EQUAL),
        };
        let sampler = Owned::sampler(gpu, &format!("{sampling:?}"), &info)?;
        Ok(self.0.entry(sampling).or_insert(sampler).handle())
    }
}

fn describe(sampler: Sampler) -> vk::SamplerCreateInfo<'static> {
    let filter = |filter| match filter {
        Filter::Nearest => vk::Filter::NEAREST,
        Filter::Linear => vk::Filter::LINEAR,
    };
    let [u, v] = sampler.wrap.map(|wrap| match wrap {
        Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
        Wrap::Mirror => vk::SamplerAddressMode::MIRRORED_REPEAT,
        Wrap::Clamp => vk::SamplerAddressMode::CLAMP_TO_EDGE,
    });
    let (mipmap_mode, max_lod) = match sampler.mipmap {
        Some(Filter::Linear) => (vk::SamplerMipmapMode::LINEAR, vk::LOD_CLAMP_NONE),
        Some(Filter::Nearest) => (vk::SamplerMipmapMode::NEAREST, vk::LOD_CLAMP_NONE),
        // Above zero, so that the minifying filter is still told from the magnifying one.
        None => (vk::SamplerMipmapMode::NEAREST, 0.25),
    };
    vk::SamplerCreateInfo::default()
        .mag_filter(filter(sampler.magnify))
        .min_filter(filter(sampler.minify))
        .mipmap_mode(mipmap_mode)
        .max_lod(max_lod)
        .address_mode_u(u)
        .address_mode_v(v)
}
