//! Mutates valid files at random. Each must give a printable error, or a model that keeps the
//! invariants. With `PROPTEST_CASES` and `PROPTEST_RNG_SEED` set, this is also the fuzzer.

#[cfg(all(feature = "obj", feature = "stl", feature = "ply", feature = "fbx"))]
mod formats;

use std::path::Path;
use std::sync::LazyLock;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::gltf_builder::{Gltf, Value, json, samples};
use super::invariants;
use crate::import::{inspect, load};

static SEEDS: LazyLock<Vec<Gltf>> = LazyLock::new(samples::all);

/// The kind of mutation, its place and its value. Each is taken modulo the number of choices.
pub type Mutation = [u16; 3];

#[rustfmt::skip]
const NUMBERS: [f64; 32] = [
    0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 12.0, 16.0, 255.0, 256.0, 65535.0, 65536.0, 5120.0,
    5121.0, 5122.0, 5123.0, 5125.0, 5126.0, 9728.0, 2147483648.0, 4294967295.0, 4294967296.0,
    -1.0, 0.5, 1e-40, 1e-310, 1e17, -1e17, 1e39, 1e308,
];
#[rustfmt::skip]
const STRINGS: [&str; 32] = [
    "SCALAR", "VEC2", "VEC3", "VEC4", "MAT3", "MAT4", "STEP", "LINEAR", "CUBICSPLINE", "weights",
    "rotation", "scale", "ATTRIBUTES", "TRIANGLES", "INDICES", "OCTAHEDRAL", "QUATERNION",
    "EXPONENTIAL", "COLOR", "point", "BLEND", "", "\u{1b}[2J", "data:,é%", "/nodes/0/weights/9",
    "/materials/1/emissiveFactor", "uri", "byteStride", "byteOffset", "normalized", "mode",
    "TEXCOORD_1",
];
const FLOATS: [f32; 8] = [0.0, -0.0, -1.0, f32::NAN, f32::INFINITY, f32::MAX, f32::MIN, 1e-44];

fn choose<T: Clone>(choices: &[T], choice: usize) -> T {
    choices[choice % choices.len()].clone()
}

/// The JSON pointer of everything below `value`.
fn collect_pointers(value: &Value, at: &str, all: &mut Vec<String>) {
    let mut visit = |key: &dyn std::fmt::Display, child| {
        let at = format!("{at}/{}", key.to_string().replace('/', "~1"));
        collect_pointers(child, &at, all);
        all.push(at);
    };
    match value {
        Value::Array(list) => list.iter().enumerate().for_each(|(index, it)| visit(&index, it)),
        Value::Object(map) => map.iter().for_each(|(key, it)| visit(key, it)),
        _ => {}
    }
}

/// Mostly keeps a value's type, so that the damage gets past the parser.
fn mutate_json(document: &mut Value, [kind, place, choice]: [usize; 3]) {
    let mut all = vec![String::new()];
    collect_pointers(document, "", &mut all);
    let other = document.pointer(&choose(&all, choice)).cloned().unwrap_or_default();
    let Some(value) = document.pointer_mut(&choose(&all, place)) else { return };
    match (kind % 8, value) {
        (0, value) => *value = choose(&[other, json!(null), json!([]), json!({})], kind / 8),
        (1 | 2, value @ Value::Number(_)) => {
            *value = (value.as_f64().unwrap() + choose(&[-4.0, -1.0, 1.0, 4.0], choice)).into();
        }
        (_, value @ Value::Number(_)) => *value = choose(&NUMBERS, choice).into(),
        (_, Value::String(text)) => *text = choose(&STRINGS, choice).into(),
        (_, Value::Bool(flag)) => *flag = !*flag,
        (1..4, Value::Array(list)) if !list.is_empty() => drop(list.remove(choice % list.len())),
        (_, Value::Array(list)) if !list.is_empty() => list.push(choose(list, choice)),
        (1..5, Value::Object(map)) if !map.is_empty() => {
            map.remove(&choose(&Vec::from_iter(map.keys().cloned()), choice));
        }
        (_, Value::Object(map)) => match other {
            Value::Object(other) => map.extend(other),
            other => drop(map.insert(choose(&STRINGS[26..], kind / 8).into(), other)),
        },
        (_, value) => *value = other,
    }
}

fn mutate_bytes(bytes: &mut Vec<u8>, [kind, place, choice]: [usize; 3]) {
    let Some(at) = place.checked_rem(bytes.len()) else { return };
    match (kind % 16, bytes[at / 4 * 4..].first_chunk_mut()) {
        (0, _) => bytes.truncate(at),
        (1..5, Some(word)) => *word = choose(&FLOATS, choice).to_le_bytes(),
        (5..8, Some(word)) => *word = (choose(&NUMBERS, choice) as u32).to_le_bytes(),
        (8..12, _) => bytes[at] ^= 1 << (choice % 8),
        _ => bytes[at] = choice as u8,
    }
}

pub fn mutated(seed: usize, mutations: &[Mutation]) -> Vec<u8> {
    let mut gltf = choose(&SEEDS, seed);
    let mut file_mutations = Vec::new();
    for [kind, place, choice] in mutations.iter().map(|mutation| mutation.map(usize::from)) {
        let mutation = [kind / 16, place, choice];
        match kind % 16 {
            0 => file_mutations.push(mutation),
            1..7 => mutate_bytes(&mut gltf.binary, mutation),
            _ => mutate_json(&mut gltf.json, mutation),
        }
    }
    let mut file = gltf.glb();
    file_mutations.into_iter().for_each(|mutation| mutate_bytes(&mut file, mutation));
    file
}

pub fn exercise(path: &Path) {
    let (loaded, inspected) = (load(path), inspect(path));
    let output = match &inspected {
        Ok(info) => info.to_string().replace('\n', " "),
        Err(error) => error.to_string(),
    };
    let name = path.file_name().unwrap().to_str().unwrap();
    assert!(output.contains(name) && !output.contains(char::is_control), "{output:?}");
    assert_eq!(loaded.is_ok(), inspected.is_ok_and(|info| info.loadable), "{output}");
    loaded.iter().for_each(invariants::check);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_file_is_refused_or_keeps_the_invariants(
        seed in 0..SEEDS.len(),
        mutations in vec(any::<Mutation>(), 1..5),
    ) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("mutated.glb");
        std::fs::write(&path, mutated(seed, &mutations)).unwrap();
        exercise(&path);
    }
}

#[test]
fn the_seeds_are_valid() {
    for seed in SEEDS.iter() {
        assert!(!super::load(seed).bounds().is_empty());
    }
}
