//! Finds a runtime's headset, and chooses its view configuration and the size of its images.

use openxr::sys::Result as Code;
use openxr::{self as xr, ViewConfigurationType as Kind};

use super::blocking::watched;
use super::result::failed;
use super::runtime::Runtime;
use crate::headset::{HeadsetConfig, HeadsetError};

/// OpenXR 1.1 has it under this name. `XR_VARJO_quad_views` has the same number.
const QUAD: Kind = Kind::PRIMARY_STEREO_WITH_FOVEATED_INSET;

/// A headset that a runtime has found, and that has no session yet.
pub struct System {
    pub(super) runtime: Runtime,
    pub(super) id: xr::SystemId,
    pub views: ViewConfiguration,
}

/// Each size is for both eyes, since they are layers of one image.
#[derive(Clone, Copy)]
pub struct ViewConfiguration {
    pub eye_size: [u32; 2],
    pub inset_size: Option<[u32; 2]>,
}

impl ViewConfiguration {
    pub fn kind(&self) -> Kind {
        if self.inset_size.is_some() { QUAD } else { Kind::PRIMARY_STEREO }
    }

    pub fn view_count(&self) -> u32 {
        if self.inset_size.is_some() { 4 } else { 2 }
    }
}

impl Runtime {
    pub fn find_system(&self, config: HeadsetConfig) -> Result<System, HeadsetError> {
        let form_factor = xr::FormFactor::HEAD_MOUNTED_DISPLAY;
        watched("find the headset", || match self.instance.system(form_factor) {
            Ok(id) => {
                Ok(System { views: self.choose_views(id, config)?, runtime: self.clone(), id })
            }
            Err(Code::ERROR_FORM_FACTOR_UNAVAILABLE) => {
                Err(HeadsetError::NoHeadset(self.name.clone()))
            }
            Err(Code::ERROR_FORM_FACTOR_UNSUPPORTED) => {
                Err(self.unsupported("does not drive headsets"))
            }
            Err(code @ Code::ERROR_RUNTIME_FAILURE) => {
                Err(HeadsetError::NoRuntime(format!("xrGetSystem gave {code:?}")))
            }
            Err(code) => Err(failed("xrGetSystem")(code)),
        })
    }

    fn choose_views(
        &self,
        system: xr::SystemId,
        config: HeadsetConfig,
    ) -> Result<ViewConfiguration, HeadsetError> {
        let kinds = (self.instance.enumerate_view_configurations(system))
            .map_err(failed("xrEnumerateViewConfigurations"))?;
        let views = |kind| {
            (self.instance.enumerate_view_configuration_views(system, kind))
                .map_err(failed("xrEnumerateViewConfigurationViews"))
        };
        if config.quad_views && self.knows_quad_views && kinds.contains(&QUAD) {
            let sizes = views(QUAD).and_then(|views| match views[..] {
                [left, right, left_inset, right_inset] => {
                    let eye_size = self.image_size([left, right], config)?;
                    // A size that was asked for is the whole view's, and the inset keeps in proportion.
                    let recommended = left.recommended_image_rect_width.max(1);
                    let scale = config.size.map(|[it, _]| f64::from(it) / f64::from(recommended));
                    let render_scale = scale.unwrap_or(config.render_scale);
                    let config = HeadsetConfig { size: None, render_scale, ..config };
                    let inset_size = Some(self.image_size([left_inset, right_inset], config)?);
                    Ok(ViewConfiguration { eye_size, inset_size })
                }
                _ => Err(self.unsupported("does not give four of them")),
            });
            match sizes {
                Ok(configuration) => return Ok(configuration),
                Err(refusal) => log::debug!("going on without quad views: {refusal}"),
            }
        }
        if !kinds.contains(&Kind::PRIMARY_STEREO) {
            return Err(self.unsupported("offers no stereo views"));
        }
        let [left, right] = views(Kind::PRIMARY_STEREO)?[..] else {
            return Err(self.unsupported("does not give stereo two views"));
        };
        Ok(ViewConfiguration {
            eye_size: self.image_size([left, right], config)?,
            inset_size: None,
        })
    }

    fn image_size(
        &self,
        [left, right]: [xr::ViewConfigurationView; 2],
        config: HeadsetConfig,
    ) -> Result<[u32; 2], HeadsetError> {
        let max = [
            left.max_image_rect_width.min(right.max_image_rect_width),
            left.max_image_rect_height.min(right.max_image_rect_height),
        ];
        let recommended = [
            left.recommended_image_rect_width.max(right.recommended_image_rect_width).min(max[0]),
            left.recommended_image_rect_height.max(right.recommended_image_rect_height).min(max[1]),
        ];
        match config.eye_size(recommended, max) {
            [0, _] | [_, 0] => Err(self.unsupported("recommends an image with no pixels")),
            [width, height] if width > max[0] || height > max[1] => {
                Err(HeadsetError::Unsupported(format!(
                    "{} allows at most {}x{} for each eye. Ask for less than {width}x{height}",
                    self.name, max[0], max[1]
                )))
            }
            size => Ok(size),
        }
    }
}
