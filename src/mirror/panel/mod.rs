//! All the text in the window. `sections` fills the side panel, with frame times from `plot`, and
//! `labels` writes over the image. egui is rasterised in software, as the window has no GPU.

mod labels;
mod plot;
mod sections;

use egui_software_backend::{BufferMutRef, ColorFieldOrder, EguiSoftwareRender};
use winit::event::WindowEvent;
use winit::window::Window;

use super::MirrorMode;
use super::state::WindowState;

/// In logical pixels.
const PANEL_WIDTH: f32 = 340.0;

/// egui is set up on first use, so a mirror that shows no text pays nothing for it.
#[derive(Default)]
pub struct Panel(Option<Box<(egui_winit::State, EguiSoftwareRender)>>);

impl Panel {
    /// In physical pixels.
    pub fn width(window: &Window) -> u32 {
        (f64::from(PANEL_WIDTH) * window.scale_factor()) as u32
    }

    /// egui gets no keyboard events, because the window uses most keys itself.
    pub fn handle(&mut self, window: &Window, event: &WindowEvent, state: &WindowState) {
        let for_egui =
            !matches!(event, WindowEvent::KeyboardInput { .. } | WindowEvent::RedrawRequested);
        if let Some((platform, _)) =
            self.0.as_deref_mut().filter(|_| for_egui && state.settings.panel)
            && platform.on_window_event(window, event).repaint
        {
            window.request_redraw();
        }
    }

    pub fn paint(
        &mut self,
        window: &Window,
        pixels: &mut [u32],
        size: [u32; 2],
        state: &mut WindowState,
    ) {
        let has_message = !state.status.live || !state.status.advice.is_empty();
        let has_legend = matches!(state.settings.mode, MirrorMode::Depth | MirrorMode::Outside);
        if !(state.settings.panel || has_legend || has_message || state.clipboard.is_some()) {
            return;
        }
        let (platform, painter) = &mut **self.0.get_or_insert_with(|| {
            let context = egui::Context::default();
            context.set_theme(egui::Theme::Dark);
            context.all_styles_mut(|style| style.animation_time = 0.0);
            let platform =
                egui_winit::State::new(context, egui::ViewportId::ROOT, window, None, None, None);
            Box::new((platform, EguiSoftwareRender::new(ColorFieldOrder::Bgra)))
        });
        let (context, mut input) = (platform.egui_ctx().clone(), platform.take_egui_input(window));
        // The window may have been resized since, so give egui the size of this buffer.
        let points = egui::vec2(size[0] as f32, size[1] as f32) / window.scale_factor() as f32;
        input.screen_rect = Some(egui::Rect::from_min_size(egui::Pos2::ZERO, points));
        let output = context.run_ui(input, |ui| {
            if state.settings.panel {
                let side = egui::Panel::right("panel").resizable(false).exact_size(PANEL_WIDTH);
                side.show_inside(ui, |ui| {
                    egui::ScrollArea::vertical().show(ui, |ui| sections::show(ui, state));
                });
            }
            labels::show(ui, state);
        });
        platform.handle_platform_output(window, output.platform_output);
        state.clipboard.take().into_iter().for_each(|text| platform.set_clipboard_text(text));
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
