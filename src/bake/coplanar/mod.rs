//! Prevents z-fighting, by giving each of the surfaces that share a plane its own depth layer.
//!
//! `triangles` lists a model's largest triangles, and `overlap` finds those that lie on one
//! another. `layers` ranks the surfaces, with the smaller one on top. Where a mesh lies on itself,
//! `split` first makes its upper patches into meshes of their own. The renderer turns a layer into
//! a depth bias, so no vertex moves.

mod layers;
mod overlap;
mod split;
mod triangles;

use std::collections::HashMap;

use rayon::prelude::*;

use self::layers::{Layer, Surface};
use self::overlap::Overlap;
pub(crate) use self::triangles::max_scale;
use self::triangles::{Object, Triangle};
use crate::scene::{AlphaMode, DepthLayer, Model, ModelData, Opacity};

/// An object that has this share of its area on top of others gets no LODs.
const FULL_DETAIL_SHARE: f64 = 0.05;

impl Model {
    /// Finds the depth layers, with every node where the file puts it.
    pub(crate) fn with_depth_layers(self) -> Self {
        // This reads each image's alpha, which the render thread would otherwise have to.
        self.data().materials.par_iter().for_each(|material| _ = material.opacity());
        let objects = triangles::objects(self.data());
        let (triangles, areas) = triangles::largest(&objects);
        let overlaps = overlap::find(self.data(), &objects, &triangles);
        if overlaps.is_empty() {
            return self;
        }
        let mut data = self.into_data();
        let object_of = |triangle: usize| triangles[triangle].object;
        let (within, between): (Vec<_>, Vec<_>) =
            overlaps.into_iter().partition(|it| object_of(it.lower) == object_of(it.upper));
        let pieces = split::split_meshes(&mut data, &objects, &triangles, &within);

        let surface = |object: &Object| {
            let pieces = pieces.get(&object.primitive).map_or(&[][..], Vec::as_slice);
            Surface {
                alpha_order: alpha_order(&data, object),
                ranks: 1 + pieces.len() as u8,
                unevenness: pieces.iter().fold(0.0, |most, it| it.layer.unevenness.max(most)),
            }
        };
        let surfaces: Vec<_> = objects.iter().map(surface).collect();
        let layers = layers::assign(&surfaces, &triangles, &between, object_of);
        let on_top = areas_on_top(&between, &triangles, &layers);
        for (index, (object, layer)) in objects.iter().zip(layers).enumerate() {
            let scale = max_scale(object.model_from_mesh.matrix3);
            let mut put = |primitive: usize, above: Layer| {
                let layer = DepthLayer {
                    rank: layer.rank + above.rank,
                    unevenness: ((layer.unevenness + above.unevenness) / scale) as f32,
                    full_detail: on_top
                        .get(&index)
                        .is_some_and(|&it| it > FULL_DETAIL_SHARE * areas[index]),
                };
                set_layer(&mut data, object, primitive, layer);
            };
            put(object.primitive.index, Layer::default());
            for piece in pieces.get(&object.primitive).into_iter().flatten() {
                put(piece.primitive, piece.layer);
            }
        }
        Self::new(data)
    }
}

/// Opaque surfaces lie lowest, then cut-outs, then blended ones: each lets the former show.
fn alpha_order(data: &ModelData, object: &Object) -> u8 {
    let material = &data.materials[object.material];
    match material.opacity().map_or(Opacity::Opaque, |it| it.max(object.mesh.opacity())) {
        Opacity::Opaque => 0,
        _ if material.alpha_mode == AlphaMode::Mask => 1,
        _ => 2,
    }
}

/// By object. Faces that touch back to back are left out, since a solid hides them.
fn areas_on_top(
    overlaps: &[Overlap],
    triangles: &[Triangle],
    layers: &[Layer],
) -> HashMap<usize, f64> {
    let mut areas = HashMap::new();
    for overlap in overlaps.iter().filter(|it| it.same_facing) {
        let [a, b] = [overlap.lower, overlap.upper].map(|it| triangles[it].object);
        *areas.entry(if layers[a].rank > layers[b].rank { a } else { b }).or_default() +=
            overlap.area;
    }
    areas
}

fn set_layer(data: &mut ModelData, object: &Object, primitive: usize, layer: DepthLayer) {
    let node = &mut data.nodes[object.node];
    if layer.rank > 0 {
        let index = primitive * node.instances.as_ref().map_or(1, |it| it.len()) + object.instance;
        node.depth_layers.resize(node.depth_layers.len().max(index + 1), DepthLayer::default());
        node.depth_layers[index] = layer;
    }
}
