//! Plots how finely a 32-bit float depth buffer tells distances apart, in each depth mode.
//!
//! `cargo run --example depth_precision > docs/depth-precision.svg`

use vergence::camera::{CameraError, Convention, DepthRange, Fov, Projection};

const NEAR: f64 = 0.05;
const FAR: f64 = 1e4;

/// Each mode's name, range and colour. The finite ones are wide, as they lie under the others.
const MODES: [(&str, DepthRange, &str); 4] = [
    ("Forward, far plane at 10 km", DepthRange::forward(NEAR, FAR), "#f3bd7e"),
    ("Forward, infinite", DepthRange::forward(NEAR, f64::INFINITY), "#b8420f"),
    ("Reversed, far plane at 10 km", DepthRange::reversed(NEAR, FAR), "#9ccbee"),
    ("Reversed, infinite (the renderer)", DepthRange::reversed(NEAR, f64::INFINITY), "#114b8c"),
];

/// Where powers of ten of distance and of relative step fall on the page.
fn x(power: f64) -> f64 {
    80.0 + (power + 1.0) * 64.0
}

fn y(power: f64) -> f64 {
    20.0 - power * 32.0
}

/// The gap between the two storable distances around `distance`, as a fraction of it.
fn relative_step(projection: &Projection, distance: f64) -> Result<f64, CameraError> {
    let stored = projection.depth_from_distance(distance)? as f32;
    let here = projection.distance_from_depth(stored.into())?;
    let neighbour = if stored < 1.0 { stored.next_up() } else { stored.next_down() };
    Ok((projection.distance_from_depth(neighbour.into())? - here).abs() / distance)
}

fn curve(projection: &Projection) -> String {
    (0..=500)
        .map(|step| f64::from(step) / 50.0 - 1.0)
        .map_while(|power| {
            Some((power, relative_step(projection, 10f64.powf(power)).ok()?.log10()))
        })
        .take_while(|(_, step)| (-10.0..=0.0).contains(step))
        .map(|(distance, step)| format!("{:.1},{:.1} ", x(distance), y(step)))
        .collect()
}

fn label(x: f64, y: f64, anchor: &str, text: &str) {
    println!(r#"<text x="{x}" y="{y}" text-anchor="{anchor}">{text}</text>"#);
}

fn line(points: &str, color: &str, width: f64) {
    println!(
        r#"<polyline points="{points}" fill="none" stroke="{color}" stroke-width="{width}" stroke-linejoin="round"/>"#
    );
}

fn axes() {
    for step in 0..=10 {
        let (across, up) = (f64::from(step - 1), f64::from(-step));
        line(&format!("{0},{1} {0},{2}", x(across), y(0.0), y(-10.0)), "#e2e2e2", 1.0);
        line(&format!("{1},{0} {2},{0}", y(up), x(-1.0), x(9.0)), "#e2e2e2", 1.0);
        label(x(across), y(-10.0) + 20.0, "middle", &format!("1e{across}"));
        label(x(-1.0) - 8.0, y(up) + 4.0, "end", &format!("1e{up}"));
    }
    label(x(4.0), y(-10.0) + 44.0, "middle", "Distance in metres (near plane at 0.05 m)");
    println!(r#"<g transform="rotate(-90)">"#);
    label(-y(-5.0), 22.0, "middle", "Smallest step ÷ distance (lower is better)");
    println!("</g>");
}

fn main() -> Result<(), CameraError> {
    let fov = Fov::from_vertical(1.5, 1.0)?;
    println!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 750 400" font-family="sans-serif" font-size="13">"#
    );
    println!(r#"<rect width="750" height="400" fill="white"/>"#);
    axes();
    for (row, (name, depth, color)) in (0..).zip(MODES) {
        let width = if depth.far.is_finite() { 6.0 } else { 1.5 };
        line(&curve(&Projection::perspective(fov, depth, Convention::VULKAN)?), color, width);
        let legend = y(-3.0) + 22.0 * f64::from(row);
        line(&format!("{},{legend} {},{legend}", x(4.9), x(5.3)), color, width);
        label(x(5.4), legend + 4.0, "start", name);
    }
    println!("</svg>");
    Ok(())
}
