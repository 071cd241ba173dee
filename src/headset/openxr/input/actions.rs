//! The controllers, through OpenXR's actions.

use glam::Vec2;
use openxr::{self as xr, sys::Result as Code};

use super::analog::{squeeze_from_force, stick_from_trackpad};
use super::bindings::InteractionProfile;
use super::gaze::{self, GazeTracker};
use super::hand_tracking::{HandTrackers, bare_hand};
use crate::camera::Pose;
use crate::headset::HeadsetError;
use crate::headset::openxr::convert::{is_valid, pose_from_xr};
use crate::headset::openxr::result::{OptionalFeature, check, failed};
use crate::input::{Button, Hand, Side};

type Session = xr::Session<xr::Vulkan>;

const BUTTONS: [(Button, &str); 4] = [
    (Button::Stick, "stick-click"),
    (Button::Primary, "primary"),
    (Button::Secondary, "secondary"),
    (Button::Menu, "menu"),
];

/// It keeps the session alive, so it must be dropped first.
pub struct Actions {
    set: xr::ActionSet,
    sides: [xr::Path; 2],
    /// For each side: the grip, and the aim.
    spaces: Vec<[xr::Space; 2]>,
    trigger: xr::Action<f32>,
    squeeze: xr::Action<f32>,
    squeeze_force: xr::Action<f32>,
    stick: xr::Action<xr::Vector2f>,
    trackpad: xr::Action<xr::Vector2f>,
    buttons: Vec<(Button, xr::Action<bool>)>,
    haptic: xr::Action<xr::Haptic>,
    haptics: OptionalFeature,
    trackers: HandTrackers,
    pub gaze: Option<GazeTracker>,
}

/// Creates actions, and remembers their names for the bindings.
struct ActionBuilder<'a> {
    set: &'a xr::ActionSet,
    sides: [xr::Path; 2],
    created: Vec<(&'static str, xr::sys::Action)>,
}

impl ActionBuilder<'_> {
    fn create<T: xr::ActionTy>(
        &mut self,
        name: &'static str,
    ) -> Result<xr::Action<T>, HeadsetError> {
        let action = self.set.create_action(name, name, &self.sides);
        let action = action.map_err(failed("xrCreateAction"))?;
        self.created.push((name, action.as_raw()));
        Ok(action)
    }

    /// `None` if the runtime refuses its binding.
    fn create_gaze(&self) -> Result<Option<xr::Action<xr::Posef>>, HeadsetError> {
        let action =
            self.set.create_action("gaze", "gaze", &[]).map_err(failed("xrCreateAction"))?;
        let binding = path(self.set.instance(), gaze::POSE_PATH)?;
        let bindings = [xr::sys::ActionSuggestedBinding { action: action.as_raw(), binding }];
        Ok(self.suggest_bindings(gaze::PROFILE, &bindings)?.then_some(action))
    }

    fn suggest(&self, profile: &InteractionProfile) -> Result<(), HeadsetError> {
        let instance = self.set.instance();
        let mut bindings = Vec::new();
        for &(name, action) in &self.created {
            for (_, binding) in profile.bindings.iter().filter(|(of, _)| *of == name) {
                let binding = path(instance, binding)?;
                bindings.push(xr::sys::ActionSuggestedBinding { action, binding });
            }
        }
        self.suggest_bindings(&profile.path, &bindings).map(drop)
    }

    /// Says whether they were accepted. One bad path makes a runtime refuse a whole profile, which
    /// must not cost the others.
    fn suggest_bindings(
        &self,
        profile: &str,
        bindings: &[xr::sys::ActionSuggestedBinding],
    ) -> Result<bool, HeadsetError> {
        let instance = self.set.instance();
        let suggestion = xr::sys::InteractionProfileSuggestedBinding {
            ty: xr::sys::InteractionProfileSuggestedBinding::TYPE,
            next: std::ptr::null(),
            interaction_profile: path(instance, profile)?,
            count_suggested_bindings: bindings.len() as u32,
            suggested_bindings: bindings.as_ptr(),
        };
        // SAFETY: the instance and the actions are alive, and `bindings` outlives the call.
        let code = unsafe {
            (instance.fp().suggest_interaction_profile_bindings)(instance.as_raw(), &suggestion)
        };
        match check("xrSuggestInteractionProfileBindings", code) {
            Err(HeadsetError::Call { result, .. }) => {
                log::warn!("the runtime refused the bindings for {profile} ({result})");
                Ok(false)
            }
            other => other.map(|_| true),
        }
    }
}

impl Actions {
    /// `profiles` are those whose extensions are enabled.
    pub fn new<'a>(
        session: &Session,
        system: xr::SystemId,
        profiles: impl Iterator<Item = &'a InteractionProfile>,
        tracks_gaze: bool,
    ) -> Result<Self, HeadsetError> {
        let instance = session.instance();
        let set = instance.create_action_set("hands", "Hands", 0);
        let set = set.map_err(failed("xrCreateActionSet"))?;
        let sides = [path(instance, "/user/hand/left")?, path(instance, "/user/hand/right")?];
        let mut builder = ActionBuilder { set: &set, sides, created: Vec::new() };
        let (grip, aim) = (builder.create("grip")?, builder.create("aim")?);
        let (trigger, squeeze) = (builder.create("trigger")?, builder.create("squeeze")?);
        let (stick, haptic) = (builder.create("stick")?, builder.create("haptic")?);
        let (squeeze_force, trackpad) =
            (builder.create("squeeze-force")?, builder.create("trackpad")?);
        let buttons = BUTTONS.into_iter().map(|(button, name)| Ok((button, builder.create(name)?)));
        let buttons = buttons.collect::<Result<_, HeadsetError>>()?;
        profiles.filter(|it| !it.bindings.is_empty()).try_for_each(|it| builder.suggest(it))?;
        let has_gaze = tracks_gaze && gaze::is_supported(instance, system)?;
        let gaze = if has_gaze { builder.create_gaze()? } else { None };
        session.attach_action_sets(&[&set]).map_err(failed("xrAttachSessionActionSets"))?;

        let space = |action: &xr::Action<xr::Posef>, side| {
            let space = action.create_space(session, side, xr::Posef::IDENTITY);
            space.map_err(failed("xrCreateActionSpace"))
        };
        let spaces = sides.into_iter().map(|side| Ok([space(&grip, side)?, space(&aim, side)?]));
        let spaces = spaces.collect::<Result<_, HeadsetError>>()?;
        let trackers = HandTrackers::new(session, system)?;
        let haptics = OptionalFeature::new("haptics");
        Ok(Self {
            set,
            sides,
            spaces,
            trigger,
            squeeze,
            squeeze_force,
            stick,
            trackpad,
            buttons,
            haptic,
            haptics,
            trackers,
            gaze: gaze.map(|action| GazeTracker::new(session, action)).transpose()?,
        })
    }

    pub fn hands(
        &mut self,
        session: &Session,
        base: &xr::Space,
        time: xr::Time,
    ) -> Result<[Option<Hand>; 2], HeadsetError> {
        let active = xr::sys::ActiveActionSet {
            action_set: self.set.as_raw(),
            subaction_path: xr::Path::NULL,
        };
        let info = xr::sys::ActionsSyncInfo {
            ty: xr::sys::ActionsSyncInfo::TYPE,
            next: std::ptr::null(),
            count_active_action_sets: 1,
            active_action_sets: &active,
        };
        // SAFETY: the session and the set are alive. The wrapper would drop the success code.
        let code = unsafe { (session.instance().fp().sync_actions)(session.as_raw(), &info) };
        if check("xrSyncActions", code)? == Code::SESSION_NOT_FOCUSED {
            return Ok([None, None]);
        }
        let mut hand = |side| self.hand(session, side, base, time);
        Ok([hand(Side::Left)?, hand(Side::Right)?])
    }

    fn hand(
        &mut self,
        session: &Session,
        side: Side,
        base: &xr::Space,
        time: xr::Time,
    ) -> Result<Option<Hand>, HeadsetError> {
        let tracked = self.trackers.locate(side, base, time)?;
        let [grip, aim] = &self.spaces[side as usize];
        let Some(grip) = locate(grip, base, time)? else {
            // Fingers that are wrapped round a controller must not be taken for a fist.
            let bare = tracked.filter(|it| !it.from_controller);
            return Ok(bare.map(|it| bare_hand(it.joints, side)));
        };
        let path = self.sides[side as usize];
        let axis = |value: f32, min| if value.is_nan() { 0.0 } else { value.clamp(min, 1.0) };
        let pull = |action: &xr::Action<f32>| {
            let state = action.state(session, path).map_err(failed("xrGetActionStateFloat"));
            state.map(|state| axis(state.current_state, 0.0))
        };
        let position = |action: &xr::Action<xr::Vector2f>| {
            let state = action.state(session, path).map_err(failed("xrGetActionStateVector2f"));
            state
                .map(|it| Vec2::new(axis(it.current_state.x, -1.0), axis(it.current_state.y, -1.0)))
        };
        let mut hand = Hand {
            grip,
            aim: locate(aim, base, time)?.unwrap_or(grip),
            trigger: pull(&self.trigger)?,
            squeeze: pull(&self.squeeze)?.max(squeeze_from_force(pull(&self.squeeze_force)?)),
            stick: position(&self.stick)?,
            joints: tracked.map(|it| it.joints),
            ..Hand::default()
        };
        for (button, action) in &self.buttons {
            let state = action.state(session, path).map_err(failed("xrGetActionStateBoolean"))?;
            hand.set(*button, state.current_state);
        }
        if hand.held(Button::Stick) {
            hand.stick = stick_from_trackpad(position(&self.trackpad)?).unwrap_or(hand.stick);
        }
        Ok(Some(hand))
    }

    pub fn vibrate(
        &mut self,
        session: &Session,
        side: Side,
        strength: f32,
        seconds: f64,
    ) -> Result<(), HeadsetError> {
        let vibration = xr::HapticVibration::new()
            .amplitude(strength)
            .frequency(xr::FREQUENCY_UNSPECIFIED)
            .duration(xr::Duration::from_nanos((seconds * 1e9) as i64));
        let apply = || self.haptic.apply_feedback(session, self.sides[side as usize], &vibration);
        self.haptics.call(|| apply().map_err(failed("xrApplyHapticFeedback"))).map(drop)
    }
}

fn path(instance: &xr::Instance, text: &str) -> Result<xr::Path, HeadsetError> {
    instance.string_to_path(text).map_err(failed("xrStringToPath"))
}

fn locate(
    space: &xr::Space,
    base: &xr::Space,
    time: xr::Time,
) -> Result<Option<Pose>, HeadsetError> {
    let mut location = xr::sys::SpaceLocation {
        ty: xr::sys::SpaceLocation::TYPE,
        next: std::ptr::null_mut(),
        location_flags: Default::default(),
        pose: Default::default(),
    };
    // SAFETY: both spaces are alive, and of one session. The wrapper would leave the flags
    // uninitialised, and validation reads them.
    check("xrLocateSpace", unsafe {
        (space.instance().fp().locate_space)(space.as_raw(), base.as_raw(), time, &mut location)
    })?;
    Ok(pose_from_xr(location.pose).filter(|_| is_valid(location.location_flags)))
}
