//! What is kept for each model. Points are in its file's own space, so no placement changes them.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::storage::Stored;

#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Review {
    /// For whoever reads the file.
    pub model: PathBuf,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub isolated: Option<PartPath>,
    pub hidden: Vec<PartPath>,
    pub viewpoints: Vec<Viewpoint>,
    pub measurements: Vec<Measurement>,
}

#[derive(Clone, Deserialize, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct PartPath {
    pub name: String,
    /// Which child it is at each level, from the root down.
    pub children: Vec<usize>,
}

#[derive(Clone, Deserialize, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Viewpoint {
    pub name: String,
    pub position: [f64; 3],
    pub forward: [f64; 3],
}

#[derive(Clone, Copy, Deserialize, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Measurement {
    pub from: [f64; 3],
    pub to: [f64; 3],
}

impl Review {
    /// Makes the changes that led from one review to another, and keeps whatever else it has.
    pub fn apply(&mut self, before: &Self, after: Self) {
        self.model = after.model;
        if before.isolated != after.isolated {
            self.isolated = after.isolated;
        }
        merge(&mut self.hidden, &before.hidden, after.hidden);
        merge(&mut self.viewpoints, &before.viewpoints, after.viewpoints);
        merge(&mut self.measurements, &before.measurements, after.measurements);
    }
}

fn merge<T: PartialEq>(list: &mut Vec<T>, before: &[T], after: Vec<T>) {
    list.retain(|it| !before.contains(it) && !after.contains(it));
    list.splice(..0, after);
}

impl Stored for Review {
    fn check(&self) -> Result<(), &'static str> {
        let views = self.viewpoints.iter().map(|it| [it.position, it.forward]);
        let all = views.chain(self.measurements.iter().map(|it| [it.from, it.to]));
        all.flatten()
            .flatten()
            .all(|it| it.abs() < 1e30)
            .then_some(())
            .ok_or("a coordinate is out of range")
    }
}
