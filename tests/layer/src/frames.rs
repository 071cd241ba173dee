//! The session's states and events, and the frame loop.

use std::collections::VecDeque;
use std::mem::zeroed;
use std::slice;

use openxr::sys::{self, Result as Code, SessionState as State, ViewStateFlags as Flags};
use serde_json::{Value, json};

use crate::call::{Call, write_list};
use crate::state::state;
use crate::{Event, Eye, Tracking};

#[derive(Default)]
pub struct Session {
    pub handle: sys::Session,
    pending: VecDeque<Event>,
    waited: usize,
    located: u32,
    ended: u32,
    taken_off: u32,
    /// Monado's session runs on while the headset appears to be off.
    fake_state: Option<FakeState>,
}

#[derive(Clone, Copy, PartialEq)]
enum FakeState {
    Stopping,
    Stopped,
}

impl Session {
    fn pass_through(&mut self, states: &[State]) {
        self.pending.extend(states.iter().map(|state| Event::State(state.into_raw())));
    }
}

pub unsafe fn answer(call: &mut Call) -> Option<Code> {
    let fake_state = state().session.fake_state;
    Some(match (call.name, fake_state) {
        ("xrEndSession", Some(FakeState::Stopping)) => {
            let session = &mut state().session;
            session.fake_state = Some(FakeState::Stopped);
            session.pass_through(&[State::IDLE, State::READY]);
            Code::SUCCESS
        }
        ("xrBeginSession", Some(FakeState::Stopped)) => {
            let session = &mut state().session;
            session.fake_state = None;
            session.pass_through(&[State::SYNCHRONIZED, State::VISIBLE, State::FOCUSED]);
            Code::SUCCESS
        }
        ("xrWaitFrame" | "xrBeginFrame" | "xrEndFrame", Some(FakeState::Stopped)) => {
            Code::ERROR_SESSION_NOT_RUNNING
        }
        ("xrPollEvent", _) => poll_event(call),
        ("xrWaitFrame", _) => wait_frame(call),
        ("xrLocateViews", _) => locate_views(call),
        ("xrEndFrame", _) => end_frame(call),
        ("xrGetVisibilityMaskKHR", _) => {
            let triangles = &call.quirks.masks.as_ref()?[call.arguments[2] as u32 as usize];
            write_mask(triangles.as_flattened(), call.output(4))
        }
        _ => return None,
    })
}

unsafe fn poll_event(call: &mut Call) -> Code {
    let (quirks, buffer) = (call.quirks.clone(), call.arguments[1] as *mut sys::EventDataBuffer);
    let mut state = state();
    let sent = std::mem::replace(&mut state.events_sent, quirks.events.len());
    let session = &mut state.session;
    session.pending.extend(&quirks.events[sent..]);
    let withholding = quirks.stays_ready_until_a_frame && session.waited > 0 && session.ended == 0;
    let injected = session.pending.pop_front();
    let code = match injected {
        Some(event) => write_event(event, session.handle, buffer),
        None if withholding => Code::EVENT_UNAVAILABLE,
        None => {
            drop(state);
            call.forward()
        }
    };
    if code != Code::SUCCESS || (*buffer).ty != sys::EventDataSessionStateChanged::TYPE {
        return code;
    }
    let entered = (*buffer.cast::<sys::EventDataSessionStateChanged>()).state;
    let withheld = entered == State::FOCUSED && quirks.withholds_focus && injected.is_none();
    if withheld || (entered == State::EXITING && quirks.never_sends_exiting) {
        return Code::EVENT_UNAVAILABLE;
    }
    call.detail = json!({"state": format!("{entered:?}")});
    code
}

unsafe fn write_event(event: Event, session: sys::Session, to: *mut sys::EventDataBuffer) -> Code {
    macro_rules! write_as {
        ($kind:ident { $($field:ident $(: $value:expr)?),* $(,)? }) => {
            to.cast::<sys::$kind>()
                .write(sys::$kind { ty: sys::$kind::TYPE, $($field $(: $value)?,)* ..zeroed() })
        };
    }
    match event {
        Event::State(state) => {
            write_as!(EventDataSessionStateChanged { session, state: State::from_raw(state) })
        }
        Event::InstanceLossPending => write_as!(EventDataInstanceLossPending {}),
        Event::UserPresent(present) => {
            write_as!(EventDataUserPresenceChangedEXT { session, is_user_present: present.into() })
        }
        Event::MaskChanged { eye } => write_as!(EventDataVisibilityMaskChangedKHR {
            session,
            view_configuration_type: sys::ViewConfigurationType::PRIMARY_STEREO,
            view_index: eye,
        }),
        Event::Recentered([x, y, z]) => write_as!(EventDataReferenceSpaceChangePending {
            session,
            reference_space_type: sys::ReferenceSpaceType::LOCAL_FLOOR,
            pose_valid: sys::TRUE,
            pose_in_previous_space: sys::Posef {
                position: sys::Vector3f { x, y, z },
                ..sys::Posef::IDENTITY
            },
        }),
    }
    Code::SUCCESS
}

unsafe fn wait_frame(call: &mut Call) -> Code {
    let (code, frame) = (call.forward(), call.output::<sys::FrameState>(2));
    let session = &mut state().session;
    if let Some(&wanted) = call.quirks.should_render.iter().cycle().nth(session.waited) {
        frame.should_render = wanted.into();
    }
    if call.quirks.stays_ready_until_a_frame && session.ended == 0 {
        frame.should_render = sys::FALSE;
    }
    if let Some(period) = call.quirks.period {
        frame.predicted_display_period = sys::Duration::from_nanos(period);
    }
    session.waited += 1;
    call.detail = json!({
        "should_render": bool::from(frame.should_render),
        "time": frame.predicted_display_time.as_nanos(),
    });
    code
}

unsafe fn locate_views(call: &mut Call) -> Code {
    let code = call.forward();
    if code != Code::SUCCESS || call.arguments[3] as u32 == 0 {
        return code;
    }
    let flags = &mut call.output::<sys::ViewState>(2).view_state_flags;
    let views: &mut [sys::View; 2] = call.output(5);
    let space = space_type(call.input::<sys::ViewLocateInfo>(1).space);
    let unlocatable = call.quirks.unlocatable_spaces.contains(&space);
    let session = &mut state().session;
    session.located += 1;
    let valid = Flags::ORIENTATION_VALID | Flags::POSITION_VALID;
    for (index, view) in views.iter_mut().enumerate() {
        let mut eye = call.quirks.eyes.map_or(eye_of(view.pose, view.fov), |eyes| eyes[index]);
        if call.quirks.varies_angles {
            eye.angles = eye.angles.map(|angle| angle + (session.located % 7) as f32 * 0.02);
        }
        match call.quirks.tracking {
            _ if unlocatable => *flags = Flags::EMPTY,
            Tracking::Tracked => {}
            Tracking::Inferred => *flags = valid,
            Tracking::NoPosition => *flags = Flags::ORIENTATION_VALID,
            Tracking::Invalid => *flags = Flags::EMPTY,
            Tracking::NotANumber => eye.position[0] = f32::NAN,
            Tracking::ZeroQuaternion => eye.orientation = [0.0; 4],
            Tracking::ZeroWidth => eye.angles[1] = eye.angles[0],
        }
        let sys::View { pose: sys::Posef { position: at, orientation: turn }, fov, .. } = view;
        [at.x, at.y, at.z] = eye.position;
        [turn.x, turn.y, turn.z, turn.w] = eye.orientation;
        [fov.angle_left, fov.angle_right, fov.angle_up, fov.angle_down] = eye.angles;
    }
    call.detail = json!({
        "eyes": views.map(|view| eye_of(view.pose, view.fov)),
        "time": call.input::<sys::ViewLocateInfo>(1).display_time.as_nanos(),
    });
    code
}

fn space_type(space: sys::Space) -> i32 {
    state().spaces[&sys::Handle::into_raw(space)]
}

fn eye_of(sys::Posef { position: at, orientation: turn }: sys::Posef, fov: sys::Fovf) -> Eye {
    Eye {
        position: [at.x, at.y, at.z],
        orientation: [turn.x, turn.y, turn.z, turn.w],
        angles: [fov.angle_left, fov.angle_right, fov.angle_up, fov.angle_down],
    }
}

unsafe fn end_frame(call: &mut Call) -> Code {
    let info: &sys::FrameEndInfo = call.input(1);
    if info.layer_count > 0 {
        let layers = slice::from_raw_parts(info.layers, info.layer_count as usize);
        let projection =
            layers.iter().find(|it| (***it).ty == sys::CompositionLayerProjection::TYPE);
        call.detail = describe(&*projection.expect("a projection layer").cast());
        call.detail["types"] = layers.iter().map(|it| format!("{:?}", (**it).ty)).collect();
        call.detail["blend_mode"] = json!(format!("{:?}", info.environment_blend_mode));
    }
    if call.quirks.triggers_validation_errors {
        let device = state().device.expect("a session");
        device.trigger_validation_error();
    }
    // Whatever was offered in its name, Monado's own headset is opaque and has two views.
    let mut passed =
        sys::FrameEndInfo { environment_blend_mode: sys::EnvironmentBlendMode::OPAQUE, ..*info };
    let (stereo, layers);
    if call.quirks.quad_views.is_some() && info.layer_count > 0 {
        stereo = sys::CompositionLayerProjection { view_count: 2, ..*(*info.layers).cast() };
        layers = [(&raw const stereo).cast()];
        (passed.layer_count, passed.layers) = (1, layers.as_ptr());
    }
    if call.quirks.offers_alpha_blend || call.quirks.quad_views.is_some() {
        call.arguments[1] = &raw const passed as usize;
    }
    let code = call.forward();
    let session = &mut state().session;
    session.ended += 1;
    if info.layer_count > 0 && session.taken_off < call.quirks.times_taken_off {
        (session.taken_off, session.fake_state) =
            (session.taken_off + 1, Some(FakeState::Stopping));
        session.pass_through(&[State::VISIBLE, State::SYNCHRONIZED, State::STOPPING]);
    }
    code
}

unsafe fn describe(layer: &sys::CompositionLayerProjection) -> Value {
    let views = slice::from_raw_parts(layer.views, layer.view_count as usize);
    let depths = views
        .iter()
        .filter_map(|view| view.next.cast::<sys::CompositionLayerDepthInfoKHR>().as_ref())
        .map(|depth| [depth.min_depth, depth.max_depth, depth.near_z, depth.far_z]);
    let [extent, inset] = [0, views.len() - 1].map(|it| views[it].sub_image.image_rect.extent);
    json!({
        "eyes": views.iter().map(|view| eye_of(view.pose, view.fov)).collect::<Vec<_>>(),
        "size": [extent.width, extent.height],
        "inset_size": [inset.width, inset.height],
        "depths": depths.collect::<Vec<_>>(),
        "space": space_type(layer.space),
        "flags": layer.layer_flags.into_raw(),
    })
}

unsafe fn write_mask(corners: &[[f32; 2]], mask: &mut sys::VisibilityMaskKHR) -> Code {
    let indices: Vec<u32> = (0..corners.len() as u32).collect();
    let (capacity, vertices) = (mask.vertex_capacity_input, mask.vertices.cast());
    let first = write_list(corners, capacity, &mut mask.vertex_count_output, vertices);
    let capacity = mask.index_capacity_input;
    let second = write_list(&indices, capacity, &mut mask.index_count_output, mask.indices);
    if first == Code::SUCCESS { second } else { first }
}
