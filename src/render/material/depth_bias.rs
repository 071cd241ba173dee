use glam::DMat3;

use crate::bake::max_scale;
use crate::gpu::Gpu;
use crate::render::interface::constants::MAX_DEPTH_LIFT;
use crate::scene::DepthLayer;

/// Moves a surface towards the eye in depth alone, so that it wins over others in its plane.
///
/// Two errors have to be beaten. The rasteriser snaps vertices to a subpixel grid, which changes
/// depth in proportion to its slope. Rounding changes it in proportion to itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DepthBias {
    /// In multiples of the snapping error.
    rank: u8,
    /// In multiples of [`Self::LIFT_STEP`].
    lift: u8,
}

impl DepthBias {
    /// A fraction of the distance.
    const LIFT_STEP: f32 = 2e-5;
    const MAX_LIFT_STEPS: u8 = (MAX_DEPTH_LIFT / Self::LIFT_STEP) as u8 - 1;

    pub fn of(layer: DepthLayer, world_from_mesh: DMat3) -> Self {
        if layer.rank == 0 {
            return Self::default();
        }
        // Enough from a metre away. Powers of two keep the number of draws down.
        let steps = (layer.unevenness * max_scale(world_from_mesh) as f32 / Self::LIFT_STEP)
            .round()
            .min(64.0) as u8;
        let extra = if steps == 0 { 0 } else { steps.next_power_of_two() };
        Self { rank: layer.rank, lift: layer.rank.saturating_add(extra) }
    }

    /// For a blended surface, which is often a decal.
    pub fn one_layer_up(self) -> Self {
        Self { rank: self.rank.saturating_add(1), lift: self.lift.saturating_add(1) }
    }

    /// For lines and points, which have no slope of their own.
    pub fn above_faces(self) -> Self {
        Self { lift: self.lift.saturating_add(10), ..self }
    }

    /// Vulkan's `depthBiasSlopeFactor`, which is in pixels. A line's samples lie up to half a pixel
    /// to its side, where a sloping face under it is nearer than the line, so faces make way.
    pub fn slope(self, gpu: &Gpu, behind_lines: bool) -> f32 {
        let subpixel =
            0.5_f32.powi(gpu.capabilities.properties.limits.sub_pixel_precision_bits as i32);
        4.0 * subpixel * f32::from(self.rank) - if behind_lines { 0.875 } else { 0.0 }
    }

    /// What reverse-z depth is multiplied by.
    pub fn scale(self) -> f32 {
        1.0 + Self::LIFT_STEP * f32::from(self.lift.min(Self::MAX_LIFT_STEPS))
    }
}
