//! The worst frame while a scene moves, changes, opens and closes. `scripts/bench --hitches` runs it;
//! `docs/performance.md` has the method.
#![allow(clippy::unwrap_used, reason = "a benchmark that fails may as well stop")]

#[path = "../../tests/gltf_builder/mod.rs"]
mod gltf_builder;
mod run;
#[allow(dead_code, reason = "its lists are for the other benchmark")]
#[path = "../frame/scenes.rs"]
mod scenes;

use std::path::{Path, PathBuf};

use clap::Parser;
use vergence::Frame;
use vergence::camera::Ray;
use vergence::glam::{DQuat, DVec3, Vec3};
use vergence::scene::{Material, Mesh, MeshData, Node, Transform};

use run::Run;

#[derive(Parser)]
#[command(name = "scripts/bench --hitches")]
struct Arguments {
    /// Built-in scenes by name, or files
    scenes: Vec<PathBuf>,
    /// A setting for every run, as KEY=VALUE
    #[arg(long)]
    set: Vec<String>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

const SCENES: &str = "meshes-10k crowd-100k crowd-10k far-mover near-mover one-wall hidden-glass \
    hidden-window small-glass large-glass all-glass walls-near-first walls-far-first \
    pictures-12x4k pictures-4000 blended-10k figures-500 city";

fn main() {
    let mut arguments = Arguments::parse();
    if arguments.scenes.is_empty() {
        arguments.scenes = SCENES.split_whitespace().map(PathBuf::from).collect();
    }
    let folder = tempfile::tempdir().unwrap();
    Run::print_heading();
    for scene in &arguments.scenes {
        let name = scene.file_stem().unwrap().to_string_lossy();
        let file = scenes::generate(&scene.to_string_lossy())
            .map_or(scene.clone(), |gltf| gltf.save(folder.path().join("scene.glb")));
        measure(&name, &file, &arguments.set.join(" "));
    }
}

fn measure(name: &str, file: &Path, settings: &str) {
    let mut run = Run::new(settings);
    let root = run.open(file);
    run.report(&format!("`{name}`, opening"));
    run.warm_up(|_| Ok(()));
    run.play(|_, _| Ok(()));
    run.report(&format!("`{name}`"));
    run.close(root);
    run.report(&format!("`{name}`, closing"));
    drop(run);

    if ["meshes-10k", "crowd-100k"].contains(&name) {
        edit(name, file, settings);
    }
    if ["city", "crowd-100k"].contains(&name) {
        explore(name, file, settings);
    }
}

fn edit(name: &str, file: &Path, settings: &str) {
    let (mut run, root) = Run::showing(file, settings);
    run.play(|_, _| Ok(()));
    run.report(&format!("`{name}`, before the edits"));
    let place = |index: u32| DVec3::new(f64::from(index % 50) / 50.0, 1.6, -3.0);
    let line = |frame: &mut Frame<'_>, index| {
        frame.line(DVec3::ZERO, place(index), Vec3::X);
        Ok(())
    };
    run.warm_up(|frame| line(frame, 0));
    run.play(line);
    run.report(&format!("`{name}`, a line moves"));

    let label = run.app.scene_mut().add_label(Transform::at(place(0)), "Label").unwrap();
    run.warm_up(|_| Ok(()));
    run.play(|frame, index| {
        frame.scene.node_mut(label)?.transform.translation = place(index);
        Ok(())
    });
    run.report(&format!("`{name}`, a label moves"));

    let material = run.app.scene_mut().add_material(Material::new(Vec3::X, 0.0, 0.6));
    let (cube, mut added) = (Mesh::new(MeshData::cuboid(Vec3::splat(0.1))).unwrap(), None);
    let mut toggle = |frame: &mut Frame<'_>, index| {
        let node = Node::new(Transform::at(place(index))).with_part(cube.clone(), material);
        match added.take() {
            Some(node) => frame.scene.remove(node)?,
            None => added = Some(frame.scene.add_child(root, node)?),
        }
        Ok(())
    };
    run.warm_up(|frame| toggle(frame, 0));
    run.play(toggle);
    run.report(&format!("`{name}`, a node comes or goes"));
}

fn explore(name: &str, file: &Path, settings: &str) {
    let (mut run, _) = Run::showing(file, settings);
    run.play(|frame, index| {
        frame.player.origin.orientation = DQuat::from_rotation_y(f64::from(index));
        Ok(())
    });
    run.report(&format!("`{name}`, turning fast"));
    run.play(|frame, index| {
        frame.player.origin.position.x = f64::from(index / 5 % 2) * 30.0;
        Ok(())
    });
    run.report(&format!("`{name}`, teleporting"));
    run.play(|frame, index| {
        let direction = DQuat::from_rotation_y(f64::from(index)) * DVec3::NEG_Z;
        std::hint::black_box(frame.scene.cast_ray(Ray { origin: DVec3::Y, direction }));
        Ok(())
    });
    run.report(&format!("`{name}`, casting its first rays"));
}
