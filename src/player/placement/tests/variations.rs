//! What must not fool placement, in each of the forms that files take.

use glam::{DAffine3, DVec3, Vec3};

use super::scenes::*;
use super::{auto, boxes};
use crate::player::placement::Arrangement;
use crate::player::placement::survey::Survey;
use crate::scene::{Scene, Topology};

/// The feet in the shapes' own space, or `None` for an object.
fn start(shapes: &Shapes) -> (Option<DVec3>, Arrangement) {
    let arrangement = auto(&shapes.model());
    let feet = (arrangement.transform.matrix() * shapes.transform).inverse().translation;
    (arrangement.floor_radius.is_none().then_some(feet), arrangement)
}

fn in_the_room(feet: DVec3) -> bool {
    feet.y.abs() < 0.1 && feet.x.abs() < 3.5 && feet.z.abs() < 4.5
}

/// Each case must start at a good spot, with nothing said.
#[track_caller]
fn assert_all(cases: impl IntoIterator<Item = (String, Shapes)>, is_good: impl Fn(DVec3) -> bool) {
    let wrong = Vec::from_iter(cases.into_iter().filter_map(|(name, shapes)| {
        let (feet, Arrangement { hint, advice, .. }) = start(&shapes);
        let right = feet.is_some_and(&is_good) && hint.is_none() && advice.is_empty();
        (!right).then(|| format!("{name}: {feet:.2?} {hint:?} {advice:?}"))
    }));
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

fn varied<const N: usize>(cases: [(&str, Shapes); N]) -> Vec<(String, Shapes)> {
    let each = cases.iter().flat_map(|(name, shapes)| {
        shapes.variations().map(move |(how, shapes)| (format!("{name}, {how}"), shapes))
    });
    each.collect()
}

fn marker(at: [f32; 3]) -> Shapes {
    shapes().solid([0.0; 3], [0.3; 3]).moved(at)
}

#[test]
fn outliers_do_not_keep_the_viewer_out_of_a_house() {
    let markers = [[-600., -20., 700.], [40., 0., 0.], [0., 300., 0.], [-90., 2., -2000.]];
    let cases = varied([
        ("markers", markers.into_iter().map(marker).fold(house(), Shapes::and)),
        ("a marker nearby", house().and(marker([13., 0., 14.]))),
        ("a line", house().with(Topology::Lines, [Vec3::ZERO, Vec3::new(900., -400., 300.)])),
        ("a sliver", house().solid([4., 1., 0.], [500., 1.01, 0.01])),
        ("a point", house().with(Topology::Points, [Vec3::splat(-1e4)])),
    ]);
    assert_all(cases, in_the_room);
}

#[test]
fn what_is_around_or_above_a_house_does_not_either() {
    let cases = varied([
        ("a lawn", house().and(shapes().sheet(500., -0.21).moved([200., 0., -300.]))),
        ("thick ground", house().solid([-30., -0.7, -90.], [70., -0.2, 20.])),
        ("a slab overhead", house().solid([-40., 60., -40.], [40., 60.5, 40.])),
        ("hills", house().hills(30.)),
        ("hills over water", house().hills(30.).sheet(90., -8.)),
        ("a wide roof", house().solid([-7., 2.8, -8.], [7., 3., 8.])),
        ("a second storey", house().and(house().moved([0., 3., 0.]))),
    ]);
    // The origin is outside the house, or it would simply be kept.
    let aside = |(name, shapes): (String, Shapes)| {
        let transform = DAffine3::from_translation(DVec3::new(60., 0.2, 15.)) * shapes.transform;
        (name, Shapes { transform, ..shapes })
    };
    assert_all(cases.into_iter().map(aside), in_the_room);
}

#[test]
fn a_room_may_be_open_thin_or_two_faced() {
    let two_faced = shell().solid([-3.8, 0., -4.8], [3.8, 2.6, 4.8]);
    let cases = varied([("open", open_room()), ("a shell", shell()), ("two-faced", two_faced)]);
    assert_all(cases, in_the_room);

    let outward = chest().solid([-3.8, 0., -4.8], [3.8, 2.6, 4.8]);
    assert_all(outward.variations().filter(|(_, it)| it.double_sided), in_the_room);
}

#[test]
fn a_long_hall_at_an_angle_is_still_a_room() {
    let hall = shapes().solid([-1.5, 0., -60.], [1.5, 3., 60.]).reversed();
    assert_all(hall.variations().filter(|(_, it)| !it.double_sided), |feet| {
        feet.abs().x < 1.2 && feet.y.abs() < 1e-6
    });
}

#[test]
fn a_sky_is_not_the_scene() {
    let ground = || shapes().sheet(30., 0.).solid([-1., 0., -5.], [1., 2., -3.]);
    let skies = [
        ("a sphere", shapes().dome(300., 8).reversed()),
        ("a dome", shapes().dome(250., 4).reversed()),
        ("a sphere that faces out", shapes().dome(2500., 8)),
        ("a box", shapes().solid([-200.; 3], [200.; 3]).reversed()),
        ("six faces", shapes().solid([-1500.; 3], [1500.; 3]).reversed().split()),
    ];
    let apart =
        |cases: Vec<(String, Shapes)>| cases.into_iter().filter(|it| it.0.contains("merged false"));
    let outdoors = varied(skies.clone().map(|(name, sky)| (name, ground().and(sky))));
    assert_all(apart(outdoors), |feet| feet.y.abs() < 1e-6 && feet.length() < 12.0);
    let indoors = varied(skies.map(|(name, sky)| (name, house().sheet(30., -0.21).and(sky))));
    assert_all(apart(indoors), in_the_room);
}

#[test]
fn the_viewer_is_on_the_ground_and_never_in_or_under_it() {
    let hut = || shapes().solid([-2., 0., -3.], [2., 3., 1.]);
    let rock = |x, z| shapes().solid([-2., -2.5, -2.], [2., 0.2, 2.]).moved([x, 0., z]);
    let block = hut().solid([-9., -3., -9.], [9., 0., 9.]);
    let cases = varied([
        ("rocks", block.clone().and(rock(8., 0.)).and(rock(0., -8.)).and(rock(-3., 5.))),
        (
            "a ring of rocks",
            [(7., 0.), (-7., 0.), (0., 7.), (0., -7.)]
                .into_iter()
                .map(|(x, z)| rock(x, z))
                .fold(block.clone(), Shapes::and),
        ),
        ("a bare block", block),
        ("water below", hut().sheet(20., 0.).sheet(60., -4.)),
        ("a canopy", hut().sheet(10., 0.).sheet(40., 25.)),
    ]);
    let outside_the_hut = |feet: DVec3| feet.x.abs() > 2.0 || (feet.z + 1.0).abs() > 2.0;
    assert_all(cases, |feet| (-0.01..0.21).contains(&feet.y) && outside_the_hut(feet));
}

#[test]
fn a_lone_thing_on_wide_ground_is_straight_ahead() {
    for at in [[0., 0., 0.], [150., 0., 90.]] {
        let car = shapes().solid([-1., 0., -2.], [1., 1.5, 2.]).moved(at);
        let from_car = start(&car.sheet(400., 0.)).0.unwrap() - Vec3::from(at).as_dvec3();
        assert!(from_car.x.abs() < 0.1 && (3.0..6.0).contains(&from_car.z), "{from_car}");
    }
}

#[test]
fn an_object_is_framed_without_its_outliers() {
    let statue = || shapes().solid([-0.3, 0., -0.3], [0.3, 1.8, 0.3]);
    let alone = start(&statue()).1;
    for shapes in [
        statue().with(Topology::Lines, [Vec3::ZERO, Vec3::X * 500.0]),
        statue().solid([200.; 3], [200.1; 3]),
        statue().sheet(10., 5.).reversed(),
        statue().dome(400., 8).reversed(),
    ] {
        let arrangement = start(&shapes).1;
        assert_eq!((arrangement.transform, arrangement.hint), (alone.transform, None));
    }
}

#[test]
fn a_scan_is_stood_in_whether_it_is_dense_sparse_or_noisy() {
    let mut random = fastrand::Rng::with_seed(3);
    let strays =
        Vec::from_iter((0..100).map(|_| Vec3::from([0; 3].map(|_| random.f32())) * 400.0 - 200.0));
    let cases = [
        ("dense", shell().scanned(400., 0.01)),
        ("noisy", shell().scanned(200., 0.03)),
        ("sparse", shell().scanned(6., 0.)),
        ("with strays", shell().scanned(50., 0.02).with(Topology::Points, strays)),
    ];
    let cases = cases.iter().flat_map(|(name, scan)| {
        let each = scan.variations().step_by(4);
        each.map(move |(how, scan)| (format!("{name}, {how}"), scan))
    });
    assert_all(cases, in_the_room);
    assert_eq!(start(&chest().scanned(1000., 0.)).0, None);
}

#[test]
fn a_building_in_other_units_gets_the_one_scale_that_mends_it() {
    let on_a_lawn = house().sheet(50., -0.21);
    for (unit, ending) in
        [(0.01, "--scale 0.01."), (0.001, "--scale 0.001."), (0.0254, "--scale 0.0254.")]
    {
        for (name, building) in
            [("house", house()), ("shell", shell()), ("lawn", on_a_lawn.clone())]
        {
            let transform = DAffine3::from_scale(DVec3::splat(1.0 / unit));
            let hint = start(&Shapes { transform, ..building }).1.hint.unwrap_or_default();
            assert!(
                hint.ends_with(ending) && hint.matches("--").count() == 1,
                "{name} {unit}: {hint}"
            );
        }
    }
}

#[test]
fn an_open_room_in_millimetres_gets_that_scale() {
    let transform = DAffine3::from_scale(DVec3::splat(1000.0));
    for building in [open_room(), open_room().sheet(50., -0.21)] {
        let hint = start(&Shapes { transform, ..building }).1.hint.unwrap();
        assert!(hint.ends_with("is in millimetres, try --scale 0.001."), "{hint}");
    }
}

#[test]
fn things_that_are_really_large_get_no_advice() {
    for size in [[20., 300., 20.], [900., 60., 30.], [60., 70., 50.], [6e6; 3]] {
        assert_eq!(auto(&boxes(&[([0.0; 3], size)])).hint, None, "{size:?}");
    }
    let hangar = chest().solid([-60., 0., -90.], [60., 70., 90.]).reversed();
    assert_eq!(start(&hangar).1.hint, None);
}

#[test]
fn a_survey_of_many_objects_reads_few_of_them_and_finds_their_area() {
    let cells =
        (0..100_000).map(|i| ([f64::from(i % 300) * 2.0, 0.0, f64::from(i / 300) * 2.0], [1.0; 3]));
    let mut scene = Scene::new();
    scene.add_model(&boxes(&Vec::from_iter(cells)));
    scene.sync_transforms();
    let survey = Survey::of(&scene);
    assert!(survey.objects.len() < 4100 && survey.samples.len() <= 4096);
    assert!((survey.area(|_| true) / 600_000.0 - 1.0).abs() < 0.01);
}
