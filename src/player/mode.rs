use crate::config::string_enum;

/// Where a scene is put, relative to the viewer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Placement {
    /// At true scale: an object in front of the viewer, a room around them.
    Auto,
    /// As authored, with the scene's origin on the floor at the tracking origin.
    World,
    /// With the bounding box's diagonal scaled to 2 m, and its centre at `0, 1.6, -1.5`.
    Fit,
}

string_enum!(Placement, "placement", { Auto = "auto", World = "world", Fit = "fit" });
