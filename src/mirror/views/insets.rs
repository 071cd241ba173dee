//! Shows where foveation draws sharply.

use glam::DVec2;

use super::crop::Crop;
use super::snapshot::FrameInfo;
use super::warp::{Warp, world_from_uv};

const OUTLINE_COLOR: u32 = 0x00ff_d000;

/// Over both eyes' cropped pictures, side by side: outlines each inset, halves the brightness of the
/// periphery, and dims the blend between them by a quarter.
pub fn mark(pixels: &mut [u32], [width, height]: [u32; 2], frame: &FrameInfo, crop: Crop) {
    let Some((insets, fovea)) = frame.insets else { return };
    let size = DVec2::new((width / 2).into(), height.into());
    let eyes = frame.eyes.map(|eye| crop.view(eye));
    let (to_insets, to_rays) =
        ([0, 1].map(|it| Warp::new(&eyes[it], &insets[it])), eyes.each_ref().map(world_from_uv));
    let cosines = fovea.map(|it| (it.direction, [it.inner.cos(), it.outer.cos()]));
    for (index, pixel) in (0..).zip(pixels) {
        let eye = (index % width / (width / 2)) as usize;
        let at = DVec2::new((index % (width / 2)).into(), (index / width).into()) + 0.5;
        let is_inside = |offset: DVec2| to_insets[eye].apply((at + offset) / size).is_some();
        let zone = cosines.map_or(0, |(direction, cosines)| {
            let cosine = (to_rays[eye] * (at / size).extend(1.0)).normalize().dot(direction);
            cosines.iter().filter(|&&edge| cosine < edge).count()
        });
        *pixel = match (is_inside(DVec2::ZERO), zone) {
            (true, _) if !(is_inside(DVec2::ONE) && is_inside(DVec2::NEG_ONE)) => OUTLINE_COLOR,
            (true, 0) => *pixel,
            (true, 1) => *pixel - (*pixel >> 2 & 0x003f_3f3f),
            _ => *pixel >> 1 & 0x007f_7f7f,
        };
    }
}
