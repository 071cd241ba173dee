//! Chooses the reference space and locates the eyes in it, with fallbacks for poor tracking.

use std::ptr::{null, null_mut};
use std::time::{Duration, Instant};

use glam::DVec3;
use openxr::{self as xr, ReferenceSpaceType as SpaceType, ViewStateFlags as Flags, sys};

use super::convert::view_from_xr;
use super::result::{check, failed};
use super::system::ViewConfiguration;
use crate::camera::{Fov, View};
use crate::headset::HeadsetError;

type Session = xr::Session<xr::Vulkan>;

/// Metres from the floor to the eyes, where the runtime knows no floor or no position.
const ASSUMED_EYE_HEIGHT: f32 = 1.6;
/// Metres between the eyes, where the runtime has never given their positions.
const ASSUMED_IPD: f64 = 0.063;
/// Tracking often starts in stages, so at first a fallback is used only after this long.
const FALLBACK_DELAY: Duration = Duration::from_secs(1);

pub struct Tracking {
    pub views: ViewConfiguration,
    /// With quad views, as they were last located. An inset has its eye's pose.
    pub inset_fovs: Option<[Fov; 2]>,
    /// The best floor-level space if there is one, and then `LOCAL` with an assumed floor.
    spaces: Vec<(SpaceType, xr::Space)>,
    current: usize,
    /// Once the first space has worked, a failure means lost tracking and not a missing floor.
    first_space_works: bool,
    /// When a fallback became available, until eyes have been returned for the first time.
    fallback_since: Option<Instant>,
    has_started: bool,
    /// The eyes' last valid positions in the current space.
    last_positions: Option<[DVec3; 2]>,
    warned_of_no_position: bool,
    /// The display time from which poses have a new origin.
    origin_change: Option<xr::Time>,
}

/// Both eyes, with valid orientations.
struct Located {
    eyes: [View; 2],
    inset_fovs: Option<[Fov; 2]>,
    has_position: bool,
}

impl Tracking {
    pub fn new(session: &Session, views: ViewConfiguration) -> Result<Self, HeadsetError> {
        let offered =
            session.enumerate_reference_spaces().map_err(failed("xrEnumerateReferenceSpaces"))?;
        let local_floor = session.instance().exts().ext_local_floor.map(|_| SpaceType::LOCAL_FLOOR);
        let floor =
            local_floor.into_iter().chain([SpaceType::STAGE]).find(|it| offered.contains(it));
        if floor.is_none() {
            log::warn!(
                "the runtime knows no floor; taking it to be {ASSUMED_EYE_HEIGHT} m below the eyes"
            );
        }
        let create = |kind| {
            let mut origin = xr::Posef::IDENTITY;
            origin.position.y = if kind == SpaceType::LOCAL { -ASSUMED_EYE_HEIGHT } else { 0.0 };
            let space = session.create_reference_space(kind, origin);
            Ok((kind, space.map_err(failed("xrCreateReferenceSpace"))?))
        };
        let spaces = floor.into_iter().chain([SpaceType::LOCAL]).map(create);
        Ok(Self {
            spaces: spaces.collect::<Result<_, HeadsetError>>()?,
            views,
            inset_fovs: None,
            current: 0,
            first_space_works: false,
            fallback_since: None,
            has_started: false,
            last_positions: None,
            warned_of_no_position: false,
            origin_change: None,
        })
    }

    /// Tracking space.
    pub fn space(&self) -> &xr::Space {
        &self.spaces[self.current].1
    }

    /// Notes that the runtime will recentre a space.
    pub fn note_change(&mut self, kind: SpaceType, time: xr::Time) {
        log::debug!("the runtime recentred {kind:?}");
        if kind == self.spaces[self.current].0 {
            self.origin_change = Some(time);
        }
    }

    /// Whether the origin has moved since the last call, as of this display time.
    pub fn take_origin_change(&mut self, now: xr::Time) -> bool {
        self.origin_change.take_if(|time| time.as_nanos() <= now.as_nanos()).is_some()
    }

    pub fn locate(
        &mut self,
        session: &Session,
        time: xr::Time,
    ) -> Result<Option<[View; 2]>, HeadsetError> {
        let Some((index, located)) = self.locate_in_best_space(session, time)? else {
            self.fallback_since = None;
            return Ok(None);
        };
        let is_fallback = index > 0 || !located.has_position;
        if is_fallback
            && !self.has_started
            && self.fallback_since.get_or_insert_with(Instant::now).elapsed() < FALLBACK_DELAY
        {
            return Ok(None);
        }
        self.inset_fovs = located.inset_fovs;
        if std::mem::replace(&mut self.current, index) != index {
            (self.last_positions, self.origin_change) = (None, Some(time));
            if index > 0 {
                log::warn!(
                    "the runtime cannot locate its floor; taking it to be {ASSUMED_EYE_HEIGHT} m \
                     below the eyes. Run the runtime's room setup"
                );
            }
        }
        if !located.has_position {
            self.has_started = true;
            return Ok(Some(self.with_assumed_positions(located.eyes)));
        }
        let positions = located.eyes.map(|eye| eye.pose.position);
        if self.last_positions.replace(positions).is_none() && self.has_started {
            self.origin_change = Some(time);
        }
        self.has_started = true;
        Ok(Some(located.eyes))
    }

    /// `STAGE` may be listed and yet not be locatable, until the user has defined it.
    fn locate_in_best_space(
        &mut self,
        session: &Session,
        time: xr::Time,
    ) -> Result<Option<(usize, Located)>, HeadsetError> {
        let quality = |located: &Option<Located>| located.as_ref().map(|it| it.has_position);
        let first = locate_views(session, self.views, &self.spaces[0].1, time)?;
        self.first_space_works |= quality(&first) == Some(true);
        if let Some((_, local)) = self.spaces.get(1).filter(|_| !self.first_space_works) {
            let second = locate_views(session, self.views, local, time)?;
            if self.current == 1 || quality(&second) > quality(&first) {
                return Ok(second.map(|located| (1, located)));
            }
        }
        Ok(first.map(|located| (0, located)))
    }

    /// Turns the eyes about the head's last known position, or about an assumed one.
    fn with_assumed_positions(&mut self, mut eyes: [View; 2]) -> [View; 2] {
        if !std::mem::replace(&mut self.warned_of_no_position, true) {
            log::warn!("the headset's position is not tracked; following its orientation alone");
        }
        let (head, ipd) = match self.last_positions {
            Some([left, right]) => (left.midpoint(right), left.distance(right)),
            None => (DVec3::Y * f64::from(ASSUMED_EYE_HEIGHT), ASSUMED_IPD),
        };
        let orientation = eyes[0].pose.orientation.slerp(eyes[1].pose.orientation, 0.5);
        let to_right_eye = orientation * DVec3::X * ipd / 2.0;
        eyes[0].pose.position = head - to_right_eye;
        eyes[1].pose.position = head + to_right_eye;
        eyes
    }
}

/// The call is raw, since the `openxr` crate's wrapper allocates.
fn locate_views(
    session: &Session,
    configuration: ViewConfiguration,
    space: &xr::Space,
    display_time: xr::Time,
) -> Result<Option<Located>, HeadsetError> {
    let info = sys::ViewLocateInfo {
        ty: sys::ViewLocateInfo::TYPE,
        next: null(),
        view_configuration_type: configuration.kind(),
        display_time,
        space: space.as_raw(),
    };
    let mut state = sys::ViewState {
        ty: sys::ViewState::TYPE,
        next: null_mut(),
        view_state_flags: Flags::EMPTY,
    };
    let (pose, fov) = Default::default();
    let mut views = [sys::View { ty: sys::View::TYPE, next: null_mut(), pose, fov }; 4];
    let (locate, mut count) = (session.instance().fp().locate_views, 0);
    // SAFETY: the session is alive, and there is room for the views that are promised.
    check("xrLocateViews", unsafe {
        locate(
            session.as_raw(),
            &info,
            &mut state,
            configuration.view_count(),
            &mut count,
            views.as_mut_ptr(),
        )
    })?;
    // Valid is enough: a pose that is only inferred, and not tracked, is meant to be drawn.
    let has_position = state.view_state_flags.contains(Flags::POSITION_VALID);
    if !has_position {
        views.iter_mut().for_each(|view| view.pose.position = Default::default());
    }
    let valid = count == configuration.view_count()
        && state.view_state_flags.contains(Flags::ORIENTATION_VALID);
    let [left, right, insets @ ..] = views.each_ref().map(view_from_xr);
    Ok(left.zip(right).filter(|_| valid).map(<[View; 2]>::from).map(|eyes| {
        // An inset that makes no sense is drawn as the whole view, which is always right.
        let inset_fovs =
            (count == 4).then(|| [0, 1].map(|eye| insets[eye].unwrap_or(eyes[eye]).fov));
        Located { eyes, inset_fovs, has_position }
    }))
}
