//! Large meshes, which are drawn in clusters.

use std::fs;
use std::path::Path;

use vergence::Screenshot;
use vergence::camera::{Pose, Ray};
use vergence::glam::{DVec3, Vec3};
use vergence::scene::{Material, Mesh, MeshData, Sun, Transform};

use crate::benchmark;
use crate::rig::{Stage, Vergence};
use crate::same_image::changed;
use crate::scenes::Random;

const CANTED: [&str; 2] = ["pimax-8kx-large", "valve-index"];

/// A closed, bumpy ball of about this radius, which is seen from inside.
fn cave(radius: f32) -> Mesh {
    let mut data = MeshData::sphere(1.0, 400);
    for at in &mut data.positions {
        // Rounded, so that the two sides of the seam meet exactly.
        let unit = (*at * 65536.0).round() / 65536.0 + 0.0;
        *at = unit * radius * (1.0 + 0.05 * (unit * 9.0).map(f32::sin).element_product());
    }
    data.indices.reverse();
    data.normals.iter_mut().for_each(|normal| *normal *= -1.0);
    Mesh::optimized(data).unwrap()
}

#[test]
fn no_background_shows_through_a_closed_surface_from_any_pose() {
    let (mesh, mut random) = (cave(10.0), Random::new(1));
    for (headset, msaa) in CANTED.into_iter().zip([1, 4]) {
        let mut stage = Stage::new(&format!("head=0,0,0 headset={headset} msaa={msaa}"));
        stage.scene_mut().add_mesh(Transform::IDENTITY, mesh.clone(), Material::unlit(Vec3::ONE));
        for _ in 0..20 {
            let mut pose = random.pose(DVec3::ONE);
            pose.position = pose.position.normalize() * (8.0 + random.within(1.3));
            stage.player_mut().origin = pose;
            let eyes = stage.eyes();
            let open = eyes.iter().flat_map(|it| it.pixels()).filter(|it| it.0 != [255; 3]);
            assert_eq!(open.count(), 0, "on {headset} from {pose:?}");
            assert!(stage.statistics().triangles < mesh.triangle_count() as u64 / 3);
        }
    }
}

/// What an eye sees at a pixel's centre, in world space.
fn point_at(shot: &Screenshot, side: usize, [x, y]: [usize; 2]) -> DVec3 {
    let ([width, height], eye) = (shot.eye_size().map(f64::from), shot.eyes()[side]);
    let [left, right, up, down] = eye.fov.tangents();
    let across = left + (right - left) * (x as f64 + 0.5) / width;
    let above = up + (down - up) * (y as f64 + 0.5) / height;
    let depth = shot.depths()[(2 * y + side) * width as usize + x];
    eye.pose.transform_point(DVec3::new(across, above, -1.0) * f64::from(depth))
}

/// Where four of the right eye's pixels lie in one plane, what the left eye sees between them must too.
#[test]
fn both_eyes_see_the_very_same_triangles() {
    let (mesh, mut random) = (cave(0.5), Random::new(2));
    let mut stage = Stage::new("head=0,0,0 headset=valve-index msaa=1 resolution=900x900");
    stage.scene_mut().add_mesh(Transform::IDENTITY, mesh, Material::unlit(Vec3::ONE));
    for _ in 0..4 {
        stage.player_mut().origin = random.pose(DVec3::splat(0.15));
        let shot = stage.test.capture().unwrap();
        let (right_eye, mut gaps) = (shot.eyes()[1], Vec::new());
        let [left, right, up, down] = right_eye.fov.tangents();
        for pixel in (0..900 * 900).step_by(7).map(|index| [index % 900, index / 900]) {
            let point = point_at(&shot, 0, pixel);
            let seen = right_eye.pose.inverse().transform_point(point);
            let x = 900.0 * (seen.x / -seen.z - left) / (right - left) - 0.5;
            let y = 900.0 * (seen.y / -seen.z - up) / (down - up) - 0.5;
            if [x, y].iter().all(|it| (0.0..899.0).contains(it)) {
                let [a, b, c, d] = [[0, 0], [1, 0], [0, 1], [1, 1]]
                    .map(|[i, j]| point_at(&shot, 1, [x as usize + i, y as usize + j]));
                let height = |it: DVec3| (it - a).dot((b - a).cross(c - a).normalize()).abs();
                gaps.extend((height(d) < 3e-7).then(|| height(point)));
            }
        }
        // The levels differ by up to a pixel, which here is several tenths of a millimetre.
        let apart = gaps.iter().filter(|&&gap| gap > 2e-5).count();
        assert!(gaps.len() > 10_000 && apart * 2000 < gaps.len(), "{apart} of {}", gaps.len());
    }
}

#[test]
fn clusters_change_under_1_percent_of_a_coloured_ground_with_its_shadows() {
    let mut data = benchmark::ground(300);
    let stripe = |at: &Vec3| if (at.x / 3.0).sin() > 0.0 { Vec3::X } else { Vec3::ONE }.extend(1.0);
    data.colors = data.positions.iter().map(stripe).collect();
    let mesh = Mesh::optimized(data).unwrap();
    let [full, reduced, unoccluded] =
        ["disable=lod,clusters", "", "disable=occlusion"].map(|off| {
            let mut stage = Stage::new(&format!("headset=valve-index msaa=1 shadows=on {off}"));
            let (scene, mut random) = (stage.scene_mut(), Random::new(3));
            scene.lighting.sun =
                Some(Sun::new(Vec3::new(1.0, 0.2, 0.3).normalize(), Vec3::splat(8.0)));
            scene.add_mesh(Transform::IDENTITY, mesh.clone(), Material::new(Vec3::ONE, 0.0, 1.0));
            let (mut images, mut triangles) = (Vec::new(), 0);
            for _ in 0..6 {
                stage.player_mut().origin = random.pose(DVec3::new(20.0, 0.5, 20.0));
                images.extend(stage.eyes());
                triangles += stage.statistics().triangles;
            }
            (images, triangles)
        });
    assert!(reduced.1 < full.1 / 4, "{} of {} triangles", reduced.1, full.1);
    let fraction = changed(&full.0, &reduced.0, 32);
    assert!(fraction < 0.01 && changed(&unoccluded.0, &reduced.0, 0) < 1e-5, "{fraction}");
}

#[test]
fn a_wall_hides_the_clusters_behind_it() {
    let mesh = Mesh::optimized(benchmark::ground(400)).unwrap();
    let [hidden, all] = ["", "disable=occlusion"].map(|off| {
        let mut stage = Stage::new(&format!("headset=quest-3 msaa=1 {off}"));
        let (scene, white) = (stage.scene_mut(), Material::new(Vec3::ONE, 0.0, 1.0));
        scene.add_mesh(Transform::IDENTITY, mesh.clone(), white.clone());
        let wall = Mesh::new(MeshData::cuboid(Vec3::new(40.0, 20.0, 0.2))).unwrap();
        scene.add_mesh(Transform::at(DVec3::NEG_Z * 3.0), wall, white);
        (0..4).for_each(|_| stage.show());
        (stage.eyes(), stage.statistics().triangles)
    });
    assert!(hidden.1 < all.1 / 3 && hidden.0 == all.0, "{} of {} triangles", hidden.1, all.1);
}

#[test]
fn a_ray_hits_the_original_triangles() {
    let (mut scene, mut random) = (vergence::scene::Scene::new(), Random::new(4));
    let mesh = Mesh::optimized(MeshData::sphere(2.0, 400)).unwrap();
    scene.add_mesh(Transform::IDENTITY, mesh, Material::default());
    for _ in 0..200 {
        let Ray { origin, direction } =
            Pose { position: DVec3::ZERO, ..random.pose(DVec3::ONE) }.ray();
        let distance = scene.cast_ray(Ray { origin, direction }).unwrap().distance;
        assert!((1.9998..2.000_001).contains(&distance), "{distance}");
    }
}

fn cached(cache: &Path) -> Vergence {
    let flags = "--environment sky --headset valve-index --msaa 1";
    Vergence::picture_of("a.glb".as_ref(), flags)
        .with_file("a.glb", benchmark::generate("ground-100k").unwrap().glb())
        .env("XDG_CACHE_HOME", cache)
        .env("RUST_LOG", "vergence=debug")
}

#[test]
fn the_cache_gives_the_very_same_picture_and_damage_or_a_killed_writer_costs_only_time() {
    if let Some(file) = std::env::var_os("VERGENCE_TEST_IMPORTS") {
        return drop(vergence::import::load(file));
    }
    let cache = tempfile::tempdir().unwrap();
    let folder = cache.path().join("vergence/baked");
    let run = || {
        let finished = cached(cache.path()).run();
        (finished.stderr.contains("are from the cache"), finished.eyes())
    };
    // A write past this limit on a file's size kills the process in the middle of the entry.
    let file = benchmark::generate("ground-100k").unwrap().save(cache.path().join("a.glb"));
    let killed = std::process::Command::new("sh")
        .args(["-c", "ulimit -c 0; ulimit -f 200; exec \"$@\"", "sh"])
        .arg(std::env::current_exe().unwrap())
        .args(["--exact", std::thread::current().name().unwrap()])
        .envs([("VERGENCE_TEST_IMPORTS", &*file), ("XDG_CACHE_HOME", cache.path())])
        .output()
        .unwrap();
    let draft = fs::read_dir(&folder).unwrap().next().unwrap().unwrap();
    assert_eq!((killed.status.code(), draft.metadata().unwrap().len()), (None, 200 * 512));

    let (first, second) = (run(), run());
    let mut entries = fs::read_dir(&folder).unwrap().map(|it| it.unwrap().path());
    let entry = entries.find(|it| *it != draft.path()).unwrap();
    let mut bytes = fs::read(&entry).unwrap();
    bytes.iter_mut().skip(1000).step_by(50_000).for_each(|byte| *byte ^= 0x10);
    fs::write(&entry, bytes).unwrap();
    let (flipped, mended) = (run(), run());
    assert_eq!([first.0, second.0, flipped.0, mended.0], [false, true, false, true]);
    assert!([second, flipped, mended].iter().all(|it| it.1 == first.1));
}
