//! The same for OBJ, MTL, STL, PLY, FBX and LAS files. Text is mostly damaged by words and lines,
//! so that the damage gets past the parser.

use std::sync::LazyLock;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Mutation, NUMBERS, choose, exercise, mutate_bytes};
use crate::import::tests::model_builder::samples;

static SEEDS: LazyLock<Vec<(&str, Vec<u8>)>> = LazyLock::new(samples::all);

const WORDS: [&str; 12] = [
    "",
    "nan",
    "inf",
    "-1e308",
    "-9223372036854775808",
    "\u{1b}[2J",
    "é",
    "\\",
    "/",
    "#",
    "\"",
    "{",
];

fn mutate_text(text: &str, [kind, place, choice]: [usize; 3]) -> String {
    let separators: &[char] = if kind % 8 < 2 { &['\n'] } else { &['\n', ' ', ',', '/', '*'] };
    let mut parts = Vec::from_iter(text.split_inclusive(separators).map(String::from));
    let Some(at) = place.checked_rem(parts.len()) else { return text.into() };
    let separator = parts[at].chars().next_back().filter(|last| separators.contains(last));
    let word = |word: String| word + &String::from_iter(separator);
    parts[at] = match kind % 8 {
        0 => String::new(),
        1 | 2 => choose(&parts, choice),
        3 => word(choose(&WORDS, choice).into()),
        _ => word(choose(&NUMBERS, choice).to_string()),
    };
    parts.concat()
}

fn mutate(file: &mut Vec<u8>, [kind, place, choice]: [usize; 3]) {
    match str::from_utf8(file) {
        Ok(text) if kind % 8 > 0 => *file = mutate_text(text, [kind / 8, place, choice]).into(),
        _ => mutate_bytes(file, [kind / 8, place, choice]),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_file_is_refused_or_keeps_the_invariants(
        seed in 0..SEEDS.len(),
        mutations in vec(any::<Mutation>(), 1..5),
    ) {
        let ((extension, mut file), mut library) = (SEEDS[seed].clone(), samples::LIBRARY.into());
        for [kind, place, choice] in mutations.iter().map(|mutation| mutation.map(usize::from)) {
            let target = if extension == "obj" && kind % 3 == 0 { &mut library } else { &mut file };
            mutate(target, [kind / 3, place, choice]);
        }
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("mutated").with_extension(extension);
        std::fs::write(folder.path().join("paint.png"), samples::quarters()).unwrap();
        std::fs::write(folder.path().join("paint.mtl"), library).unwrap();
        std::fs::write(&path, file).unwrap();
        exercise(&path);
    }
}
