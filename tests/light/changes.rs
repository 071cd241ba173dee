//! The light follows a scene that changes, and holds up nothing that does not ask to wait for it.

use std::collections::VecDeque;

use vergence::glam::Vec3;
use vergence::scene::{Mesh, MeshData, Node, Scene, Transform};
use vergence::{App, Backend, MirrorMode, Settings, Step};

use crate::rig::wait_for;
use crate::rooms::{Studio, assert_near, matte};

#[test]
fn a_roof_that_is_moved_away_or_removed_leaves_no_shade() {
    let mut studio = Studio::new("");
    studio.scene_mut().lighting.ambient = Vec3::ONE;
    (0..3).for_each(|it| {
        _ = studio.sheet([0.5 * f64::from(it), 0.0, 0.0], 0.5, &matte(Vec3::ONE * 0.5))
    });
    let roof = studio.sheet([0.0, 0.2, 0.0], 2.0, &matte(Vec3::ZERO));
    let ground = |studio: &mut Studio| studio.radiance([0.0, 0.1, 0.02], [0.0; 3]).x;
    assert!(ground(&mut studio) < 0.03);
    for (height, is_shaded) in [(-0.2, false), (0.2, true)] {
        studio.scene_mut().node_mut(roof).unwrap().transform.translation.y = height;
        assert_eq!(ground(&mut studio) < 0.03, is_shaded);
    }
    studio.scene_mut().remove(roof).unwrap();
    assert_near(ground(&mut studio), 0.5, 0.02);
}

#[test]
fn a_scene_that_never_stops_changing_is_shown_and_is_baked_only_a_few_times() {
    let mut studio = Studio::new("environment=none");
    (0..3).for_each(|it| _ = studio.sheet([0.5 * f64::from(it), 0.0, 0.0], 0.5, &matte(Vec3::ONE)));
    let mover = studio.block([0.0; 3], [0.1; 3], &matte(Vec3::ONE));
    let bakes = count_bakes(&mut studio, 300, |scene| {
        scene.node_mut(mover).unwrap().transform.translation.y += 1e-4;
    });
    assert!((2..=4).contains(&bakes), "{bakes}");
}

/// How many bakes start in so many frames.
fn count_bakes(studio: &mut Studio, frames: u32, mut edit: impl FnMut(&mut Scene)) -> u32 {
    let (mut bakes, mut shown, mut was_baking) = (0, 0, false);
    while shown < frames {
        let step = studio.step(|frame| {
            edit(frame.scene);
            Ok(())
        });
        shown += u32::from(step.unwrap() == Step::Shown);
        let is_baking = studio.light_progress().is_some();
        (bakes, was_baking) = (bakes + u32::from(is_baking && !was_baking), is_baking);
    }
    bakes
}

#[test]
fn things_that_keep_coming_and_going_start_ever_fewer_bakes() {
    let mut studio = Studio::new("environment=none resolution=8x8 shadows=off");
    studio.sheet([0.0; 3], 0.5, &matte(Vec3::ONE));
    let spark = Mesh::new(MeshData::cuboid(Vec3::splat(0.01))).unwrap();
    let (material, mut sparks) =
        (studio.scene_mut().add_material(matte(Vec3::ONE)), VecDeque::new());
    let mut edit = |scene: &mut Scene| {
        sparks.push_back(
            scene.add(Node::new(Transform::IDENTITY).with_part(spark.clone(), material)),
        );
        (sparks.len() > 20).then(|| scene.remove(sparks.pop_front().unwrap()).unwrap());
    };
    assert!(count_bakes(&mut studio, 500, &mut edit) > 0);
    // Each waits twice as long as the one before it.
    let later = count_bakes(&mut studio, 500, &mut edit);
    assert!(later <= 2, "{later}");
}

#[test]
fn a_program_and_its_clock_run_while_the_light_is_baked() {
    let mut settings = Settings::default();
    (settings.backend, settings.mirror) = (Backend::Simulated, MirrorMode::Off);
    settings.resolution = Some([16, 16]);
    let mut app = App::new(settings).unwrap();
    let cube = Mesh::new(MeshData::cuboid(Vec3::ONE)).unwrap();
    app.scene_mut().add_mesh(Transform::IDENTITY, cube, matte(Vec3::ONE));
    wait_for("a frame", || (app.step(|_| Ok(())).unwrap() == Step::Shown).then_some(()));
    assert!(app.light_progress().is_some());
    let mut time = 0.0;
    let step = app.step(|frame| {
        time = frame.time;
        Ok(())
    });
    assert!(step.unwrap() == Step::Shown && time > 0.0);
    wait_for("the light", || app.step(|_| Ok(())).ok().filter(|_| app.light_progress().is_none()));
}
