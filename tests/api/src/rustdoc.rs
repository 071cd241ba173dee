//! From the JSON of rustdoc and cargo to a listing.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use public_api::{Builder, PublicItem};
use serde_json::Value;

use crate::Result;
use crate::listing::{Listing, implements};

/// Each file that `scripts/api` makes, with its section's title.
const BUILDS: [(&str, &str); 3] = [
    ("none.json", "With no features"),
    ("renderer.json", "With `renderer`"),
    ("all.json", "With every feature"),
];
const STANDARD: [&str; 3] = ["core", "alloc", "std"];
const UNPROMISED: [&str; 6] =
    ["Freeze", "RefUnwindSafe", "StructuralPartialEq", "Unpin", "UnsafeUnpin", "UnwindSafe"];

pub fn listing(folder: &Path) -> Result<Listing> {
    let features = features(&read(&folder.join("metadata.json"))?);
    let mut listing = Listing { sections: vec![("Cargo features".into(), features)] };
    let mut above = Vec::new();
    for (file, title) in BUILDS {
        let all = promises(&folder.join(file))?;
        if let Some(lost) = above.iter().find(|&promise| !all.contains(promise)) {
            return Err(format!("Features must only add. {title}, this is gone: {lost}").into());
        }
        let new = all.iter().filter(|&promise| !above.contains(promise)).cloned().collect();
        listing.sections.push((title.into(), new));
        above = all;
    }
    Ok(listing)
}

fn read(path: &Path) -> Result<Value> {
    Ok(serde_json::from_slice(&std::fs::read(path)?)?)
}

fn features(metadata: &Value) -> Vec<String> {
    let packages = metadata["packages"].as_array().into_iter().flatten();
    let ours = packages.filter(|package| package["name"] == "vergence");
    let mut promises = Vec::new();
    for (name, enabled) in ours.filter_map(|package| package["features"].as_object()).flatten() {
        let enabled = enabled.as_array().into_iter().flatten().filter_map(Value::as_str);
        let others = BTreeSet::from_iter(enabled.filter(|it| !it.contains([':', '/'])));
        promises.push(format!("feature {name}"));
        promises.extend(others.iter().map(|other| format!("feature {name} enables {other}")));
    }
    promises
}

fn promises(path: &Path) -> Result<Vec<String>> {
    let json = read(path)?;
    let api =
        Builder::from_rustdoc_json(path).omit_blanket_impls(true).build().map_err(|cause| {
            format!(
                "This toolchain's rustdoc writes JSON of format {}, which public-api cannot read \
             ({cause}). Run this with the `rust-version` of Cargo.toml, as in \
             `RUSTUP_TOOLCHAIN=1.95 scripts/api`, or update public-api in tests/api.",
                json["format_version"]
            )
        })?;
    let mut crates = BTreeSet::new();
    let lines: HashMap<_, _> =
        api.items().map(|item| (item.id(), shorten(&item.to_string(), &mut crates))).collect();
    let promise = |item: &PublicItem| {
        let line = shorten(&item.to_string(), &mut BTreeSet::new());
        let parent = item.parent_id().and_then(|id| lines.get(&id)).map_or("", String::as_str);
        if let Some((name, owner)) = trait_impl(&line) {
            let promised = !name.starts_with('!') && !UNPROMISED.contains(&name);
            return promised.then(|| implements(owner, name));
        }
        // A trait says what methods its implementations have.
        let implied = trait_impl(parent).is_some() && !line.starts_with("type ");
        let kind = &json["index"][item.id().0.to_string()]["inner"]["struct"]["kind"];
        let private = kind["plain"]["has_stripped_fields"] == true && !line.starts_with('#');
        (!implied && !line.starts_with("impl")).then(|| line + if private { " { .. }" } else { "" })
    };
    let mut seen = BTreeSet::new();
    let all: Vec<_> =
        api.items().filter_map(promise).filter(|it| seen.insert(it.clone())).collect();
    // A primitive type's method is written as if the type were a crate.
    crates.retain(|name| !["f32", "i32", "u32"].contains(&name.as_str()));
    let is_exported =
        |name| [format!("use {name}"), format!("use ui::{name}")].iter().any(|it| all.contains(it));
    match crates.iter().find(|name| !is_exported(*name)) {
        Some(name) => {
            let uses = lines.values().filter(|line| line.contains(&format!("{name}::")));
            let example = uses.min().map_or("", String::as_str);
            Err(format!("Hide the crate {name}, or re-export it. It appears in: {example}").into())
        }
        None => Ok(all),
    }
}

/// The trait and the type of `impl Trait for Type`.
fn trait_impl(line: &str) -> Option<(&str, &str)> {
    let (head, owner) = line.strip_prefix("impl")?.rsplit_once(" for ")?;
    let name = head.strip_prefix(' ').or_else(|| Some(head.split_once("> ")?.1))?;
    Some((name, owner.trim_end_matches("<'a>")))
}

/// Cuts paths down to what a program writes, and notes the other crates that they name. The paths
/// within those crates and `std` vary with the toolchain and the processor.
fn shorten(line: &str, crates: &mut BTreeSet<String>) -> String {
    let in_path = |letter: char| letter.is_alphanumeric() || "_:".contains(letter);
    let mut short = String::new();
    for piece in line.split_inclusive(|letter| !in_path(letter)) {
        let path = piece.trim_end_matches(|letter| !in_path(letter));
        match path.split_once("::").zip(path.rsplit("::").next()) {
            Some((("vergence", rest), _)) => short += rest,
            Some(((root, rest), name)) if STANDARD.contains(&root) => {
                // There are several of this name, and one is ours.
                let module = rest.split("::").next().filter(|_| name == "Error");
                short += &module.map_or(name.into(), |module| format!("std::{module}::{name}"));
            }
            Some(((root, rest), name)) if root.starts_with(char::is_lowercase) => {
                // serde and openxr re-export these crates of theirs.
                let root = root.trim_end_matches("_core").trim_end_matches("_sys");
                crates.insert(root.into());
                let module = if rest.starts_with("vk::") { "vk::" } else { "" };
                short += &format!("{root}::{module}{name}");
            }
            _ => short += path,
        }
        short += &piece[path.len()..];
    }
    short.replacen("pub ", "", 1).replace("<'_>", "")
}
