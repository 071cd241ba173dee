//! Counts what Rust code allocates on the render thread. Drivers use `malloc`, and are not counted.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use vergence::Step;
use vergence::glam::{DVec3, Vec3};
use vergence::scene::{AlphaMode, Light, LightKind, Material, Mesh, MeshData, Node, Transform};

use crate::rig::Stage;
use crate::scenes;

thread_local! {
    static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
}

struct CountingAllocator;

// SAFETY: it passes every call on to the system's allocator.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are the ones that it needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the pointer came from `alloc`.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

#[test]
fn a_steady_frame_allocates_nothing_even_while_things_move() {
    let mut stage = Stage::new("head=0,0,0 msaa=1 resolution=32x32 shadows=on background=none");
    let scene = stage.scene_mut();
    scenes::add_file(scene, scenes::deformed_squares());
    let moving = scenes::crowd(scene, 200);
    let (mut mist, mut glass) =
        (Material::new(Vec3::ONE, 0.0, 0.2), Material::new(Vec3::ONE, 0.0, 0.0));
    (mist.alpha_mode, glass.transmission) = (AlphaMode::Blend, 1.0);
    let [mist, glass] = [mist, glass].map(|material| scene.add_material(material));
    let ball = Mesh::new(MeshData::sphere(0.3, 8)).unwrap();
    let mut lamp =
        Node::new(Transform::at(DVec3::NEG_Z)).with_part(ball.clone(), mist).with_part(ball, glass);
    lamp.light = Some(Light::new(LightKind::Point, 1.0));
    scene.add(lamp);
    stage.show();

    let mut allocations_in = |frames| {
        let before = ALLOCATIONS.get();
        for _ in 0..frames {
            let step = stage.step(|frame| {
                for &node in moving.iter().step_by(10) {
                    frame.scene.node_mut(node)?.transform.translation.x += 0.01;
                }
                frame.scene.material_mut(mist)?.base_color.w *= 0.99;
                Ok::<_, vergence::Error>(())
            });
            assert_eq!(step.unwrap(), Step::Shown);
        }
        ALLOCATIONS.get() - before
    };
    assert!(allocations_in(4) > 0, "lists grow to size at first, which shows that counting works");
    assert_eq!(allocations_in(12), 0);
}
