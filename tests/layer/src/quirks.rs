use serde::{Deserialize, Serialize};

/// How the runtime differs from Monado. By default it does not.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Quirks {
    pub refuses_openxr_1_1: bool,
    /// Extensions that are not listed.
    pub hidden_extensions: Vec<String>,
    /// Extensions that Monado lacks, and that the layer lists and implements.
    pub extra_extensions: Vec<String>,
    /// The minimum and the maximum, each as major and minor.
    pub vulkan_versions: Option<[[u16; 2]; 2]>,
    pub lists_quad_views_first: bool,
    pub quad_views: Option<QuadViews>,
    pub gaze: Option<Gaze>,
    /// The `XrReferenceSpaceType`s that are not offered.
    pub hidden_spaces: Vec<i32>,
    /// The `XrReferenceSpaceType`s that are offered, but in which nothing can be located.
    pub unlocatable_spaces: Vec<i32>,
    /// The path of an interaction profile whose bindings are refused.
    pub rejected_profile: Option<String>,
    /// No controller can be located. Fingers still can.
    pub loses_controllers: bool,
    /// The controller whose inputs replace those of Monado's.
    pub controller: Option<ControllerInputs>,
    /// The `XrHandTrackingDataSourceEXT` that is given with the joints.
    pub hand_data_source: Option<i32>,
    /// The choice, in hertz.
    pub refresh_rates: Option<Vec<f32>>,
    pub offers_alpha_blend: bool,
    pub max_layers: Option<u32>,

    /// The only `VkFormat`s on offer, in this order.
    pub formats: Option<Vec<i32>>,
    /// What is recommended for each eye.
    pub sizes: Option<[[u32; 2]; 2]>,
    pub refuses_multisampling: bool,
    pub refuses_transfer_source: bool,
    /// How far the depth swapchain's indices are from Monado's, which match the colour one's.
    pub depth_index_offset: usize,
    /// Saves each image that is released, both layers, as the file `color` or `depth`. Those of
    /// insets are `inset-color` and `inset-depth`.
    pub captures: bool,

    /// No state after READY is sent until a frame has ended.
    pub stays_ready_until_a_frame: bool,
    /// Monado's own FOCUSED event is dropped.
    pub withholds_focus: bool,
    /// Repeats, one for each frame.
    pub should_render: Vec<bool>,
    /// Nanoseconds between refreshes, as it tells them. It keeps Monado's pace.
    pub period: Option<i64>,
    /// In whatever space they are asked for.
    pub eyes: Option<[Eye; 2]>,
    /// Each time that the views are located, their angles are a little different.
    pub varies_angles: bool,
    pub tracking: Tracking,
    /// Each eye's hidden triangles, as tangents.
    pub masks: Option<[Vec<[[f32; 2]; 3]>; 2]>,
    /// It makes an invalid Vulkan call of its own in each frame.
    pub triggers_validation_errors: bool,
    /// Records each object that is made on the Vulkan device, and each label that is given.
    pub records_labels: bool,
    /// Logs each render pass's area and whether it clears, and each copy between buffers.
    pub records_commands: bool,

    /// The session stops and becomes ready again after each of this many images.
    pub times_taken_off: u32,
    pub never_sends_exiting: bool,
    /// A call that blocks for as long as it is named here.
    pub hangs_in: Option<String>,
    /// Each is sent once. Add to the end to send more.
    pub events: Vec<Event>,
    pub faults: Vec<Fault>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct QuadViews {
    /// What is recommended for the eyes, and for the insets. The two must differ.
    pub sizes: [[u32; 2]; 2],
    /// Each inset's, in radians: left, right, up and down.
    pub angles: [[f32; 4]; 2],
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Gaze {
    pub degrees_left: f32,
    pub is_valid: bool,
    /// Nanoseconds from when it was sampled to the time that is asked for.
    pub age: i64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ControllerInputs {
    /// After `/interaction_profiles/`.
    pub profile: String,
    /// Paths after `/user/hand/right/input/`, with their values. All other inputs are zero.
    pub values: Vec<(String, [f32; 2])>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Eye {
    pub position: [f32; 3],
    /// x, y, z, w.
    pub orientation: [f32; 4],
    /// Left, right, up and down, in radians.
    pub angles: [f32; 4],
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Tracking {
    #[default]
    Tracked,
    /// Valid, and not tracked.
    Inferred,
    /// The orientation alone is valid.
    NoPosition,
    Invalid,
    // These three are flagged as valid.
    NotANumber,
    ZeroQuaternion,
    ZeroWidth,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Event {
    /// An `XrSessionState`.
    State(i32),
    InstanceLossPending,
    UserPresent(bool),
    MaskChanged {
        eye: u32,
    },
    /// Where the new origin is in the old space. It is for the test to move the eyes.
    Recentered([f32; 3]),
}

/// Makes an OpenXR or Vulkan call give `code`, `times` times, once `after` such calls have passed.
/// They are counted from when the layer first sees the fault.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Fault {
    pub call: String,
    pub code: i32,
    pub after: u32,
    pub times: u32,
}

impl Fault {
    /// The next such call alone.
    pub fn new(call: &str, code: i32) -> Self {
        Self { call: call.into(), code, after: 0, times: 1 }
    }

    pub fn after(self, after: u32) -> Self {
        Self { after, ..self }
    }

    pub fn times(self, times: u32) -> Self {
        Self { times, ..self }
    }

    pub fn always(self) -> Self {
        self.times(u32::MAX)
    }
}
