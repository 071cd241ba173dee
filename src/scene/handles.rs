slotmap::new_key_type! {
    pub(crate) struct NodeKey;
    pub(crate) struct MaterialKey;
}

/// A handle to a node of one scene. Once the node is removed, using the handle is an error; it
/// never refers to another node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId {
    pub(super) scene: u32,
    pub(crate) key: NodeKey,
}

/// A handle to a material of one scene. It behaves as a [`NodeId`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MaterialId {
    pub(super) scene: u32,
    pub(crate) key: MaterialKey,
}
