use std::fmt;

use serde::Serialize;

use super::advice::Advice;

/// One line of a [`Diagnosis`](crate::Diagnosis).
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// Whether it is there and works.
    pub ok: bool,
    /// What was found, or why nothing was. It is for people, and its wording may change.
    pub detail: String,
    /// What to do on this operating system, unless it works or waits on an earlier finding.
    pub advice: Option<String>,
}

impl Finding {
    pub(super) fn good(detail: impl Into<String>) -> Self {
        Self { ok: true, detail: detail.into(), advice: None }
    }

    pub(super) fn bad(detail: impl fmt::Display, advice: &Advice) -> Self {
        // An error's first sentence is its cause; the advice here is fitted to the system.
        let detail = detail.to_string();
        let cause = detail.split_once(". ").map_or(detail.as_str(), |(cause, _)| cause);
        Self { ok: false, detail: cause.into(), advice: Some(advice.for_this_os().into()) }
    }

    pub(super) fn needs(what: &str) -> Self {
        Self { ok: false, detail: format!("not tried, for want of {what}"), advice: None }
    }
}
