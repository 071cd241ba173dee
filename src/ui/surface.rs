//! One egui context, from a pointer's events to triangles.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use egui::epaint::{ClippedShape, Primitive};
use egui::{ClippedPrimitive, Context, Event, Id, Modifiers, Pos2, RawInput, Rect, Ui};
use glam::{DVec2, UVec2, Vec2};

use super::pointers::Contact;
use super::style;
use super::textures::Textures;
use crate::scene::{Image, PanelMesh, PanelPicture, PanelVertex, SceneError};

/// With these, a panel a metre away has about 24 pixels to the degree.
pub const POINTS_PER_METRE: f64 = 700.0;
const PIXELS_PER_POINT: f32 = 2.0;
/// Every runtime takes an image of this size.
const MAX_PIXELS: f32 = 2048.0;
const MARGIN: f32 = 12.0;

pub struct Surface {
    pub id: u64,
    pub context: Context,
    /// For the next run.
    pub events: Vec<Event>,
    pub picture: Arc<PanelPicture>,
    /// What that was made from: shapes, and the size in points.
    shown: (Vec<ClippedShape>, Vec2),
    textures: Textures,
    /// Where the pointer was, and whether it was down.
    pointer: Option<(Pos2, bool)>,
    hovered: Option<Id>,
    /// Whether in the last run the pointer came onto a control, or pressed one.
    pub wants_tick: bool,
}

impl Surface {
    pub fn new() -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let context = Context::default();
        context.set_theme(egui::Theme::Dark);
        context.all_styles_mut(style::apply);
        context.options_mut(|options| {
            // A hand shakes, most of all as it pulls the trigger.
            (options.input_options.max_click_dist, options.input_options.max_click_duration) =
                (30.0, 3.0);
            (options.max_passes, options.zoom_with_keyboard) =
                (std::num::NonZero::<usize>::MIN, false);
        });
        let (events, picture, shown, textures, pointer, hovered, wants_tick) = Default::default();
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Self { id, context, events, picture, shown, textures, pointer, hovered, wants_tick }
    }

    /// `size` is in metres, and `time` in seconds.
    pub fn run<T>(
        &mut self,
        size: DVec2,
        contact: Option<Contact>,
        time: f64,
        fill: impl FnOnce(&mut Ui) -> T,
    ) -> Result<T, SceneError> {
        let points = (size * POINTS_PER_METRE).as_vec2().max(Vec2::ONE);
        let scale = PIXELS_PER_POINT.min(MAX_PIXELS / points.max_element());
        let whole = Rect::from_min_size(Pos2::ZERO, points.to_array().into());
        let is_pressed = self.point(contact, points);
        let mut input = RawInput {
            screen_rect: Some(whole),
            max_texture_side: Some(MAX_PIXELS as usize),
            time: Some(time),
            events: std::mem::take(&mut self.events),
            ..RawInput::default()
        };
        input.viewports.entry(input.viewport_id).or_default().native_pixels_per_point = Some(scale);
        self.context.begin_pass(input);
        let within = egui::UiBuilder::new()
            .layer_id(egui::LayerId::background())
            .max_rect(whole.shrink(MARGIN));
        let mut ui = Ui::new(self.context.clone(), Id::new("panel"), within);
        ui.set_clip_rect(whole);
        ui.painter().rect_filled(whole.expand(1.0), 0.0, ui.visuals().panel_fill);
        let result = fill(&mut ui);
        drop(ui);
        let hovered = self.hovered_control();
        let output = self.context.end_pass();
        self.wants_tick = (std::mem::replace(&mut self.hovered, hovered) != hovered || is_pressed)
            && hovered.is_some();

        output
            .textures_delta
            .set
            .iter()
            .try_for_each(|(id, delta)| self.textures.set(*id, delta))?;
        if (&output.shapes, points) != (&self.shown.0, self.shown.1)
            || !output.textures_delta.set.is_empty()
        {
            self.shown = (output.shapes.clone(), points);
            let size = (points * output.pixels_per_point).round().as_uvec2().max(UVec2::ONE);
            let primitives = self.context.tessellate(output.shapes, output.pixels_per_point);
            let meshes =
                primitives.iter().filter_map(|it| self.mesh(it, output.pixels_per_point, size));
            self.picture = Arc::new(PanelPicture { size: size.into(), meshes: meshes.collect() });
        }
        output.textures_delta.free.iter().for_each(|id| drop(self.textures.0.remove(id)));
        Ok(result)
    }

    /// Stretches an image over all of it.
    pub fn show_image(&mut self, image: &Image) {
        if !self.shown.0.is_empty()
            || self.picture.meshes.first().is_none_or(|it| it.image != *image)
        {
            let size = UVec2::from(image.size()).min(UVec2::splat(MAX_PIXELS as u32)).into();
            let corner = |uv| PanelVertex { position: uv, uv, color: [255; 4], padding: 0 };
            let vertices = [Vec2::ZERO, 2.0 * Vec2::X, 2.0 * Vec2::Y].map(corner).into();
            let meshes =
                vec![PanelMesh { scissor: [[0; 2], size], image: image.clone(), vertices }];
            (self.picture, self.shown) =
                (Arc::new(PanelPicture { size, meshes }), Default::default());
        }
    }

    /// Adds the events that take the pointer to its new state, and says whether it went down.
    fn point(&mut self, contact: Option<Contact>, points: Vec2) -> bool {
        let modifiers = Modifiers::NONE;
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: egui::PointerButton::Primary,
            pressed,
            modifiers,
        };
        let now = contact.map(|it| (Pos2::from((it.uv.as_vec2() * points).to_array()), it.is_down));
        let before = std::mem::replace(&mut self.pointer, now);
        let [was_down, is_down] = [before, now].map(|it| it.is_some_and(|(_, is_down)| is_down));
        // A hand that is lost lets go where it was, but far enough off that nothing is clicked.
        let place = now.map(|it| it.0).or(before.map(|it| it.0 + egui::vec2(0.0, 1e4)));
        self.events.extend(now.filter(|_| now != before).map(|(at, _)| Event::PointerMoved(at)));
        self.events.extend(place.filter(|_| was_down != is_down).map(|at| button(at, is_down)));
        self.events.extend((before.is_some() && now.is_none()).then_some(Event::PointerGone));
        self.events.extend(contact.filter(|it| it.scroll != Vec2::ZERO).map(|it| {
            Event::MouseWheel {
                unit: egui::MouseWheelUnit::Point,
                delta: it.scroll.to_array().into(),
                phase: egui::TouchPhase::Move,
                modifiers,
            }
        }));
        is_down && !was_down
    }

    fn hovered_control(&self) -> Option<Id> {
        let hovered =
            self.context.interaction_snapshot(|it| Vec::from_iter(it.hovered.iter().copied()));
        let is_control =
            |id: &Id| self.context.read_response(*id).is_some_and(|it| it.sense.interactive());
        hovered.into_iter().filter(is_control).min_by_key(Id::value)
    }

    fn mesh(&self, clipped: &ClippedPrimitive, scale: f32, size: UVec2) -> Option<PanelMesh> {
        let Primitive::Mesh(mesh) = &clipped.primitive else { return None };
        let pixel = |point: Pos2| Vec2::new(point.x, point.y) * scale;
        let [low, high] = [clipped.clip_rect.min, clipped.clip_rect.max]
            .map(|it| pixel(it).round().as_uvec2().min(size));
        let vertices = mesh.indices.iter().filter_map(|&index| mesh.vertices.get(index as usize));
        let vertices = vertices.map(|it| PanelVertex {
            position: pixel(it.pos) / size.as_vec2(),
            uv: Vec2::new(it.uv.x, it.uv.y),
            color: it.color.to_array(),
            padding: 0,
        });
        let image = self.textures.0.get(&mesh.texture_id)?.clone();
        let scissor = [low.into(), high.saturating_sub(low).into()];
        Some(PanelMesh { scissor, image, vertices: vertices.collect() })
    }
}
