//! Tells what breaks a program from what does not.

use std::collections::BTreeSet;
use std::fmt;

use crate::listing::Listing;

#[derive(Default)]
pub struct Changes {
    breaks: BTreeSet<String>,
    additions: BTreeSet<String>,
}

impl Changes {
    pub fn between(before: &Listing, now: &Listing) -> Self {
        let mut changes = Self::default();
        for (title, _) in before.sections.iter().chain(&now.sections) {
            let [before, now] = [before, now].map(|it| BTreeSet::from_iter(it.down_to(title)));
            changes.breaks.extend(before.difference(&now).map(|gone| format!("- {gone}")));
            for new in now.difference(&before) {
                let closed = owner(new).into_iter().flat_map(closed_forms);
                let breaks = closed.into_iter().any(|form| before.contains(&form));
                let kind = if breaks { &mut changes.breaks } else { &mut changes.additions };
                kind.insert(format!("+ {new}"));
            }
        }
        changes
    }

    pub fn is_empty(&self) -> bool {
        self.breaks.is_empty() && self.additions.is_empty()
    }
}

/// The type or variant that a field or a variant is of, or the trait of a method.
fn owner(promise: &str) -> Option<(&str, bool)> {
    let promise = promise.trim_start_matches("#[non_exhaustive] ");
    let (promise, is_method) =
        promise.strip_prefix("fn ").map_or((promise, false), |it| (it, true));
    let path = promise.split([' ', '(', '<']).next()?.trim_end_matches(':');
    Some((path.rsplit_once("::").filter(|_| !promise.contains(" implements "))?.0, is_method))
}

/// How the owner is listed if a program may build it, match it or implement it in full.
fn closed_forms((owner, is_method): (&str, bool)) -> Vec<String> {
    let words: &[_] = if is_method { &["trait "] } else { &["struct ", "enum ", ""] };
    words.iter().map(|word| format!("{word}{owner}")).collect()
}

impl fmt::Display for Changes {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let headings = [
            "BREAKS: gone, changed, moved behind a feature, or added to an exhaustive type",
            "Additions, which break no program",
        ];
        for (heading, lines) in headings.iter().zip([&self.breaks, &self.additions]) {
            if !lines.is_empty() {
                writeln!(out, "\n{heading}:")?;
                lines.iter().try_for_each(|line| writeln!(out, "  {line}"))?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BEFORE: &str = "## none
        enum Side
        Side::Left
        Side implements Clone + Send
        struct Ray
        struct App { .. }
        #[non_exhaustive] enum Step
        Step::Failed
        ## renderer
        fn draw()";

    /// The breaks and the additions that come of one edit.
    fn after(old: &str, new: &str) -> [Vec<String>; 2] {
        let now = Listing::parse(&BEFORE.replace(old, new));
        let changes = Changes::between(&Listing::parse(BEFORE), &now);
        [changes.breaks, changes.additions].map(Vec::from_iter)
    }

    #[test]
    fn what_is_gone_or_changed_is_a_break() {
        assert_eq!(after(" + Send", ""), [vec!["- Side implements Send"], vec![]]);
        assert_eq!(after("draw()", "draw(u8)"), [["- fn draw()"], ["+ fn draw(u8)"]]);
        assert_eq!(after("Ray", "Ray { .. }")[0], ["- struct Ray"]);
    }

    #[test]
    fn a_new_member_breaks_only_an_exhaustive_type() {
        let adding = |line: &str| after("## renderer", &format!("{line}\n## renderer"));
        for line in ["Side::Up", "Ray::length: f64", "Step::Failed::why: u8"] {
            assert_eq!(adding(line), [vec![format!("+ {line}")], vec![]]);
        }
        for line in ["Step::Slow", "App::name: u8", "fn Side::other()", "Ray implements Copy"] {
            assert_eq!(adding(line), [vec![], vec![format!("+ {line}")]]);
        }
    }

    #[test]
    fn needing_a_feature_is_a_break_and_ceasing_to_is_not() {
        let behind = after("Step::Failed\n        ## renderer", "## renderer\nStep::Failed");
        assert_eq!(behind, [vec!["- Step::Failed"], vec![]]);
        let freed = after("## renderer\n        fn draw()", "fn draw()\n## renderer");
        assert_eq!(freed, [vec![], vec!["+ fn draw()"]]);
    }
}
