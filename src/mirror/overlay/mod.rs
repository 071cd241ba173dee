//! All the text in the window: the panel, the legends and the notices. egui lays it out, and it is
//! drawn in software, as the window has no GPU.

mod labels;
mod panel;
mod plot;

use egui_software_backend::{BufferMutRef, ColorFieldOrder, EguiSoftwareRender};
use winit::event::WindowEvent;
use winit::window::Window;

use super::MirrorMode;
use super::desk::Desk;

/// In points.
const PANEL_WIDTH: f32 = 340.0;

/// It is made when there is first something to say, so a plain mirror pays nothing for it.
#[derive(Default)]
pub(super) struct Overlay(Option<Box<(egui_winit::State, EguiSoftwareRender)>>);

impl Overlay {
    /// In pixels.
    pub fn panel_width(window: &Window) -> u32 {
        (f64::from(PANEL_WIDTH) * window.scale_factor()) as u32
    }

    /// The keyboard stays with the window, which has a use for most keys.
    pub fn handle(&mut self, window: &Window, event: &WindowEvent, desk: &Desk) {
        let ours =
            !matches!(event, WindowEvent::KeyboardInput { .. } | WindowEvent::RedrawRequested);
        if let Some((state, _)) = self.0.as_deref_mut().filter(|_| ours && desk.wanted.panel)
            && state.on_window_event(window, event).repaint
        {
            window.request_redraw();
        }
    }

    pub fn paint(&mut self, window: &Window, pixels: &mut [u32], size: [u32; 2], desk: &mut Desk) {
        let has_legend = matches!(desk.wanted.mode, MirrorMode::Depth | MirrorMode::Outside);
        if !(desk.wanted.panel || has_legend || !desk.status.live || desk.copied.is_some()) {
            return;
        }
        let (state, painter) = &mut **self.0.get_or_insert_with(|| {
            let context = egui::Context::default();
            context.set_theme(egui::Theme::Dark);
            context.all_styles_mut(|style| style.animation_time = 0.0);
            let state =
                egui_winit::State::new(context, egui::ViewportId::ROOT, window, None, None, None);
            Box::new((state, EguiSoftwareRender::new(ColorFieldOrder::Bgra)))
        });
        let (context, mut input) = (state.egui_ctx().clone(), state.take_egui_input(window));
        // The window can change size at any time, and this is the size of the pixels in hand.
        let points = egui::vec2(size[0] as f32, size[1] as f32) / window.scale_factor() as f32;
        input.screen_rect = Some(egui::Rect::from_min_size(egui::Pos2::ZERO, points));
        let output = context.run_ui(input, |ui| {
            if desk.wanted.panel {
                let side = egui::Panel::right("panel").resizable(false).exact_size(PANEL_WIDTH);
                side.show_inside(ui, |ui| {
                    egui::ScrollArea::vertical().show(ui, |ui| panel::show(ui, desk));
                });
            }
            labels::show(ui, desk);
        });
        state.handle_platform_output(window, output.platform_output);
        desk.copied.take().into_iter().for_each(|text| state.set_clipboard_text(text));
        if output.viewport_output.values().any(|viewport| viewport.repaint_delay.is_zero()) {
            window.request_redraw();
        }

        let shapes = context.tessellate(output.shapes, output.pixels_per_point);
        let [width, height] = size.map(|side| side as usize);
        let mut buffer = BufferMutRef::new(bytemuck::cast_slice_mut(pixels), width, height);
        painter.render(&mut buffer, &shapes, &output.textures_delta, output.pixels_per_point);
        pixels.iter_mut().for_each(|pixel| *pixel &= 0x00ff_ffff);
    }
}
