//! The listing as text. Each line is a promise, but a type's traits share a line.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

const HEADER: &str = "\
# The public API, as `scripts/api --update` writes it. Each section adds to those above it.
# Of the auto traits, Send and Sync are promised. `{ .. }` marks a struct with private fields.
";
const TRAITS: &str = " implements ";

#[derive(Default)]
pub struct Listing {
    /// Each with its title and its promises.
    pub sections: Vec<(String, Vec<String>)>,
}

/// The promise that a type has a trait.
pub fn implements(owner: &str, name: &str) -> String {
    format!("{owner}{TRAITS}{name}")
}

impl Listing {
    pub fn parse(text: &str) -> Self {
        let mut sections: Vec<(String, Vec<String>)> = Vec::new();
        for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
            if let Some(title) = line.strip_prefix("## ") {
                sections.push((title.into(), Vec::new()));
            } else if let Some((_, promises)) = sections.last_mut() {
                match line.split_once(TRAITS) {
                    Some((owner, all)) => {
                        promises.extend(all.split(" + ").map(|name| implements(owner, name)));
                    }
                    None => promises.push(line.into()),
                }
            }
        }
        Self { sections }
    }

    /// What is promised by the section with this title, and by those above it.
    pub fn down_to(&self, title: &str) -> impl Iterator<Item = &String> {
        let count = self.sections.iter().position(|(it, _)| it == title).map_or(0, |at| at + 1);
        self.sections[..count].iter().flat_map(|(_, promises)| promises)
    }
}

impl fmt::Display for Listing {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(HEADER)?;
        for (title, promises) in &self.sections {
            write!(out, "\n## {title}")?;
            let mut traits = BTreeMap::<_, BTreeSet<_>>::new();
            for (at, promise) in promises.iter().enumerate() {
                if let Some((owner, name)) = promise.split_once(TRAITS) {
                    traits.entry(owner).or_default().insert(name);
                    let prefix = implements(owner, "");
                    if !promises[at + 1..].iter().any(|later| later.starts_with(&prefix)) {
                        let all = Vec::from_iter(traits[owner].iter().copied()).join(" + ");
                        write!(out, "\n    {prefix}{all}")?;
                    }
                    continue;
                }
                let opens = ["struct ", "enum ", "trait ", "mod "]
                    .iter()
                    .any(|word| promise.trim_start_matches("#[non_exhaustive] ").starts_with(word));
                write!(out, "\n{}{promise}", if opens { "\n" } else { "    " })?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}
