//! The optimisations that need a runtime.

use crate::gltf_builder::{Gltf, json};
use crate::rig::{Compositor, Driver, Finished, Monado, Vergence};

/// Runs the command on a white wall that fills the view.
fn wall(monado: &Monado, flags: &str) -> Finished {
    let mut gltf = Gltf::new();
    gltf.require("KHR_materials_unlit");
    let node = gltf.show_material(json!({"extensions": {"KHR_materials_unlit": {}}}));
    gltf.json["nodes"][node] = json!({"mesh": 0, "translation": [0, 0, -2], "scale": [50, 50, 50]});
    let plain = "wall.glb --backend openxr --mirror off --placement world --background 000000 --msaa 1 \
                 --environment none --shadows off --frames 2 --screenshot shot.png --stats stats.json";
    Vergence::new(&format!("{plain} {flags}")).with_file("wall.glb", gltf.glb()).on(monado).run()
}

#[test]
fn the_visibility_mask_is_never_shaded() {
    let monado = Monado::start(Compositor::Null, Driver::Simulated);
    let [masked, unmasked] = ["", "--disable mask"].map(|flags| wall(&monado, flags));
    let corners = |run: &Finished| {
        run.eyes().map(|eye| {
            [(1, 1), (318, 1), (1, 238), (318, 238), (160, 120)]
                .map(|(x, y)| eye.get_pixel(x, y)[0])
        })
    };
    assert_eq!(corners(&masked), [[0, 0, 0, 0, 255]; 2]);
    assert_eq!(corners(&unmasked), [[255; 5]; 2]);
    let hidden = masked.eyes().iter().flat_map(|eye| eye.pixels()).filter(|it| it[0] == 0).count();
    let [fewer, all] = [masked, unmasked].map(|run| run.stats()["fragments"].as_u64().unwrap());
    assert_eq!(all - fewer, hidden as u64);
}
