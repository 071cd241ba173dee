//! Panels as quad and cylinder layers, which the compositor samples only once.

use ash::vk;
use glam::{DQuat, DVec3};
use openxr::{self as xr, SwapchainUsageFlags as Usage, sys};

use super::swapchain::Swapchain;
use crate::camera::Pose;
use crate::gpu::{Commands, Image, ImageDesc, ImageKind, ResourceState};
use crate::headset::openxr::convert::pose_to_xr;
use crate::headset::openxr::result::OptionalFeature;
use crate::headset::{HeadsetError, PanelLayer};

/// Destroying a swapchain waits for the GPU, so this many are kept for the next panel of their size.
const MAX_SWAPCHAINS: usize = 24;

pub struct PanelLayers {
    /// The one that was used last is last.
    slots: Vec<Slot>,
    /// From near to far.
    pub layers: Vec<Layer>,
    feature: OptionalFeature,
    frame: u64,
    /// Each panel's id and size: as they were offered in the last frame, and in this one.
    offered: [Vec<(u64, [u32; 2])>; 2],
}

struct Slot {
    swapchain: Swapchain,
    /// The panel and the version that it holds.
    content: Option<(u64, u64)>,
    shown_in: u64,
    is_acquired: bool,
}

pub enum Layer {
    Quad(sys::CompositionLayerQuad),
    Cylinder(sys::CompositionLayerCylinderKHR),
}

impl Layer {
    fn new(panel: PanelLayer, swapchain: &Swapchain, space: &xr::Space) -> Self {
        let (next, layer_flags, space) = (std::ptr::null(), Default::default(), space.as_raw());
        let sub_image = swapchain.sub_image(swapchain.image().desc.size, 0);
        let (eye_visibility, [width, height]) =
            (xr::EyeVisibility::BOTH, panel.size.as_vec2().into());
        match panel.radius {
            None => Self::Quad(sys::CompositionLayerQuad {
                ty: sys::CompositionLayerQuad::TYPE,
                next,
                layer_flags,
                space,
                eye_visibility,
                sub_image,
                pose: pose_to_xr(panel.pose),
                size: xr::Extent2Df { width, height },
            }),
            Some(radius) => Self::Cylinder(sys::CompositionLayerCylinderKHR {
                ty: sys::CompositionLayerCylinderKHR::TYPE,
                next,
                layer_flags,
                space,
                eye_visibility,
                sub_image,
                // The pose of its axis.
                pose: pose_to_xr(panel.pose * Pose::new(DVec3::Z * radius, DQuat::IDENTITY)),
                radius: radius as f32,
                central_angle: width / radius as f32,
                aspect_ratio: width / height,
            }),
        }
    }

    pub fn header(&self) -> *const sys::CompositionLayerBaseHeader {
        match self {
            Self::Quad(quad) => std::ptr::from_ref(quad).cast(),
            Self::Cylinder(cylinder) => std::ptr::from_ref(cylinder).cast(),
        }
    }
}

impl PanelLayers {
    pub fn new() -> Self {
        let feature = OptionalFeature::new("layers for panels");
        Self {
            slots: Vec::new(),
            layers: Vec::new(),
            feature,
            frame: 0,
            offered: Default::default(),
        }
    }

    pub fn begin_frame(&mut self) {
        self.layers.clear();
        self.offered.rotate_left(1);
        self.offered[1].clear();
        self.frame += 1;
    }

    /// False if the runtime cannot show it. `format` is that of the eyes' images.
    pub fn add(
        &mut self,
        (session, space): (&xr::Session<xr::Vulkan>, &xr::Space),
        panel: PanelLayer,
        (picture, format): (&Image, vk::Format),
        commands: &Commands<'_>,
    ) -> Result<bool, HeadsetError> {
        let (size, extensions) = (picture.desc.size, session.instance().exts());
        if panel.radius.is_some() && extensions.khr_composition_layer_cylinder.is_none() {
            return Ok(false);
        }
        self.offered[1].push((panel.id, size));
        // One that is being resized would take a new swapchain in every frame.
        if self.offered[0].iter().any(|&(id, before)| id == panel.id && before != size) {
            return Ok(false);
        }
        let fits = |slot: &Slot| slot.swapchain.image().desc.size == size;
        let is_own = |slot: &Slot| slot.content.is_some_and(|(id, _)| id == panel.id);
        let is_idle = |slot: &Slot| slot.shown_in + 1 < self.frame;
        let found = self.slots.iter().position(|it| fits(it) && is_own(it));
        let mut slot =
            match found.or_else(|| self.slots.iter().position(|it| fits(it) && is_idle(it))) {
                Some(index) => self.slots.remove(index),
                None => {
                    if self.slots.len() >= MAX_SWAPCHAINS && is_idle(&self.slots[0]) {
                        self.slots.remove(0);
                    }
                    let desc = ImageDesc {
                        kind: ImageKind::Flat,
                        ..ImageDesc::stereo(size, format, Default::default())
                    };
                    let usage = Usage::COLOR_ATTACHMENT | Usage::TRANSFER_DST;
                    let made =
                        self.feature.call(|| Swapchain::new(session, commands.gpu, desc, usage))?;
                    let Some(swapchain) = made else { return Ok(false) };
                    Slot { swapchain, content: None, shown_in: 0, is_acquired: false }
                }
            };
        slot.shown_in = self.frame;
        let slot = self.slots.push_mut(slot);
        if slot.content.replace((panel.id, panel.version)) != slot.content {
            slot.swapchain.acquire()?;
            slot.is_acquired = true;
            commands.blit_scaled(picture, 0, size, slot.swapchain.image());
            commands.transition(slot.swapchain.image(), ResourceState::COLOR_TARGET);
            commands.transition(picture, ResourceState::SAMPLED);
        }
        self.layers.push(Layer::new(panel, &slot.swapchain, space));
        Ok(true)
    }

    /// After the commands were submitted.
    pub fn release(&mut self) -> Result<(), HeadsetError> {
        let mut acquired = self
            .slots
            .iter_mut()
            .filter_map(|it| std::mem::take(&mut it.is_acquired).then_some(it));
        acquired.try_for_each(|slot| slot.swapchain.release())
    }
}
