//! Rotates a whole model, such as one whose up axis is not Y.

use glam::DQuat;

use crate::scene::{Model, ModelNode, Target, Transform};

impl Model {
    /// The model rotated about its origin. Its nodes keep their indices.
    pub(crate) fn turned(self, rotation: DQuat) -> Self {
        if rotation == DQuat::IDENTITY {
            return self;
        }
        let mut data = self.into_data();
        data.rotation = rotation * data.rotation;
        let mut animated = vec![false; data.nodes.len()];
        for channel in data.clips.iter().flat_map(|clip| &clip.channels) {
            if let Target::Node(node, _) = channel.target {
                animated[node] = true;
            }
        }
        let mut new_roots = Vec::from_iter(0..data.nodes.len());
        for &root in &data.root_nodes {
            if animated[root] {
                // A clip would overwrite the root's own transform, so it gets a parent.
                new_roots[root] = data.nodes.len();
                let transform = Transform::IDENTITY.with_rotation(rotation);
                data.nodes.push(ModelNode {
                    children: vec![root],
                    transform,
                    ..Default::default()
                });
            } else {
                let transform = &mut data.nodes[root].transform;
                transform.translation = rotation * transform.translation;
                transform.rotation = rotation * transform.rotation;
            }
        }
        for root in data.scenes.iter_mut().flat_map(|scene| &mut scene.roots) {
            *root = new_roots[*root];
        }
        Self::new(data)
    }
}
