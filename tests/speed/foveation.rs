//! Foveation shades less, and leaves the picture as it was where the eyes look.

use vergence::Screenshot;
use vergence::glam::{DQuat, DVec3, Vec3};
use vergence::scene::{Environment, Lighting, Material, Mesh, MeshData, Transform};

use crate::rig::{Stage, Vergence};
use crate::scenes;

/// Rocks with LODs under a sky, with shadows, and a pane of glass that lies across the join.
fn render(settings: &str) -> (Screenshot, u64) {
    let mut stage =
        Stage::new(&format!("head=0,0,0,20,-5,10 resolution=400x400 shadows=on {settings}"));
    let scene = stage.scene_mut();
    scenes::rocks(scene);
    scene.lighting = Lighting::from_environment(Environment::sky());
    let mut glass = Material::new(Vec3::new(0.6, 0.9, 1.0), 0.0, 0.0);
    glass.transmission = 1.0;
    let pane = Mesh::new(MeshData::cuboid(Vec3::new(0.8, 0.5, 0.01))).unwrap();
    scene.add_mesh(Transform::at(DVec3::new(0.1, 0.0, -1.5)), pane, glass);
    (0..3).for_each(|_| stage.show());
    (stage.test.capture().unwrap(), stage.statistics().fragments.unwrap())
}

/// Each pixel's angle in degrees from a direction, given as a yaw and a pitch from the head's forward.
fn angles(shot: &Screenshot, [yaw, pitch]: [f64; 2]) -> impl Iterator<Item = f64> {
    let eyes = shot.eyes();
    let head = eyes[0].pose.orientation.slerp(eyes[1].pose.orientation, 0.5);
    let turn =
        DQuat::from_rotation_y(yaw.to_radians()) * DQuat::from_rotation_x(pitch.to_radians());
    (0..shot.pixels().len()).map(move |index| {
        let (eye, [x, y]) = (eyes[index / 400 % 2], [index % 400, index / 800].map(|it| it as f64));
        let [left, right, up, down] = eye.fov.tangents();
        let (across, below) = ((x + 0.5) / 400.0, (y + 0.5) / 400.0);
        let ray = DVec3::new(left + (right - left) * across, up + (down - up) * below, -1.0);
        (eye.pose.orientation * ray).angle_between(head * turn * DVec3::NEG_Z).to_degrees()
    })
}

#[test]
fn the_fovea_is_unchanged_in_colour_and_depth_and_far_less_is_shaded() {
    for headset in ["headset=quest-3 msaa=4", "headset=pimax-8kx-large msaa=1"] {
        let (whole, all_fragments) = render(&format!("{headset} foveation=off"));
        for (mode, center, radius, most) in
            [("fixed", [0.0, 0.0], 25.0, 0.55), ("gaze gaze=-14,8", [-14.0, 8.0], 10.0, 0.35)]
        {
            let (shot, fragments) = render(&format!("{headset} foveation={mode}"));
            let is_same = |index: usize| {
                let ([a, b], [near, far]) = (
                    [&shot, &whole].map(|it| it.pixels()[index]),
                    [&shot, &whole].map(|it| it.depths()[index].recip()),
                );
                (0..3).all(|it| a[it].abs_diff(b[it]) <= 2) && (near - far).abs() < 1e-3
            };
            let inside = angles(&shot, center).enumerate().filter(|(_, angle)| *angle < radius);
            let same = Vec::from_iter(inside.map(|(index, _)| is_same(index)));
            let unchanged = same.iter().filter(|&&it| it).count() as f64 / same.len() as f64;
            let shaded = fragments as f64 / all_fragments as f64;
            assert!(
                unchanged >= 0.995 && shaded <= most,
                "{headset} {mode}: {unchanged}, {shaded}"
            );
            // The rest is coarser, but no darker or lighter.
            let sum = |it: &Screenshot| {
                it.pixels().as_flattened().iter().map(|&it| f64::from(it)).sum::<f64>()
            };
            assert!((sum(&shot) / sum(&whole) - 1.0).abs() < 0.01, "{headset} {mode}");
        }
    }
}

#[test]
fn the_coarse_part_stays_as_it_is_when_the_gaze_moves() {
    let gazes = [[-14.0, 8.0], [-11.3, 6.1]];
    let [a, b] = gazes.map(|[yaw, pitch]| render(&format!("foveation=gaze gaze={yaw},{pitch}")).0);
    let outside = angles(&a, gazes[0]).enumerate().filter(|(_, angle)| *angle > 40.0);
    assert_eq!(outside.filter(|&(index, _)| a.pixels()[index] != b.pixels()[index]).count(), 0);
    assert!(a.pixels() != b.pixels());
}

#[test]
fn a_greater_strength_shades_less() {
    let fragments =
        [0.0, 0.5, 1.0].map(|it| render(&format!("foveation=fixed foveation-strength={it}")).1);
    assert!(fragments[0] > fragments[1] * 5 / 4 && fragments[1] > fragments[2] * 5 / 4);
}

#[test]
fn a_replay_looks_where_the_recording_did() {
    let run = |flags: &str| {
        let plain = "--backend simulated --mirror off --resolution 120x120 --screenshot shot.png";
        Vergence::new(&format!("{plain} --shadows off --foveation gaze {flags}"))
    };
    let recorded = run("--gaze 25,-10 --frames 2 --record frames.recording").run();
    let recording = std::fs::read(recorded.path("frames.recording")).unwrap();
    let replayed = run("--replay frames.recording").with_file("frames.recording", recording).run();
    assert!(replayed.eyes() == recorded.eyes());
    assert!(run("--gaze 0,0 --frames 2").run().eyes() != recorded.eyes());
}
