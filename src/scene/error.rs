/// The reason why the scene refused a handle or some data.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SceneError {
    /// The node was removed, or belongs to another scene.
    #[error("that node was removed, or belongs to another scene")]
    StaleNode,
    /// The material was removed, or belongs to another scene.
    #[error("that material was removed, or belongs to another scene")]
    StaleMaterial,
    /// The node is not the root of a model, or its file is still loading.
    #[error(
        "that node is not a model's root; use the handle that adding the model gave, and for a \
         file from `App::open`, wait until it is in `Frame::opened`"
    )]
    NotAModel,
    /// The node is not a label, or its parts have been removed.
    #[error("that node is not a label; use the handle that adding the label gave")]
    NotALabel,
    /// A model has no clip, scene, variant or camera of that number or name.
    #[error("{0}")]
    NoSuchChoice(String),
    /// A clip's speed is not finite, or is absurdly high.
    #[error("a clip's speed must be a number from -1e9 to 1e9; 1 is as authored")]
    BadSpeed,
    /// A label's text has too many lines, or too long a line.
    #[error("bad label: {0}")]
    BadLabel(String),
    /// The vertices and indices of a mesh are inconsistent.
    #[error("bad mesh: {0}")]
    BadMesh(String),
    /// The size and pixels of an image are inconsistent.
    #[error("bad image: {0}")]
    BadImage(String),
    /// An image that was not made to change was asked to.
    #[error("that image cannot change; make it with `Image::editable`")]
    NotEditable,
    /// A shader has no such parameter, or the value does not suit it.
    #[error("bad shader parameter: {0}")]
    BadParameter(String),
    /// A node was to be put under itself, or under one of its descendants.
    #[error("a node cannot be its own ancestor")]
    Cycle,
    /// A section's point is not finite, or its normal has no direction.
    #[error("a section needs a finite point, and a normal that is not zero")]
    BadSection,
}
