//! Chooses how to reduce textures so that they fit: first by compressing them, and then by dropping
//! mip levels. Those whose texels are the smallest in the world go first, since they are missed least.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use crate::bake::{Reduction, max_scale};
use crate::mipmap;
use crate::scene::{Image, Mesh, Scene};

/// No texture is made smaller than this along its longer side. A palette must stay as it is.
pub const MIN_SIDE: u32 = 64;

pub struct Candidate {
    pub size: [u32; 2],
    pub full_bytes: u64,
    /// Metres, where it is largest.
    pub texel_size: f32,
}

impl Candidate {
    pub fn bytes(&self, reduction: Reduction) -> u64 {
        if reduction == Reduction::default() { self.full_bytes } else { reduction.bytes(self.size) }
    }
}

/// One for each. They may still not fit, if all are as small as they can be.
pub fn reductions(candidates: &[Candidate], available: u64, can_compress: bool) -> Vec<Reduction> {
    let mut plan = vec![Reduction::default(); candidates.len()];
    let mut total: u64 = candidates.iter().map(|it| it.full_bytes).sum();
    // Compressing comes before dropping. The bits of positive floats sort as they do.
    let step = |index: usize, to: Reduction| {
        let texel_size = candidates[index].texel_size * (to.dropped_levels as f32).exp2();
        Reverse((to.dropped_levels > 0, texel_size.to_bits(), index, to.dropped_levels))
    };
    let first = Reduction { compressed: can_compress, dropped_levels: (!can_compress).into() };
    let mut steps = BinaryHeap::from_iter((0..plan.len()).map(|index| step(index, first)));
    while total > available
        && let Some(Reverse((_, _, index, dropped_levels))) = steps.pop()
    {
        let (candidate, next) = (&candidates[index], Reduction { dropped_levels, ..first });
        if mipmap::size(candidate.size, dropped_levels).iter().all(|&side| side < MIN_SIDE) {
            continue;
        }
        // A file may have brought it compressed.
        if let Some(saved @ 1..) = candidate.bytes(plan[index]).checked_sub(candidate.bytes(next)) {
            (total, plan[index]) = (total - saved, next);
        }
        steps.push(step(index, Reduction { dropped_levels: dropped_levels + 1, ..next }));
    }
    plan
}

/// For each image that a part uses: about how many metres a texel spans, where that is most.
pub fn texel_sizes(scene: &Scene) -> HashMap<Image, f32> {
    let (mut sizes, mut stretches) = (HashMap::<_, f32>::new(), HashMap::new());
    for graph_node in scene.nodes().values() {
        for part in &graph_node.node.parts {
            for (_, texture) in scene.material(part.material).iter().flat_map(|it| it.textures()) {
                let set = usize::from(texture.uv_set != 0);
                let stretch = *stretches
                    .entry((&part.mesh, set))
                    .or_insert_with(|| metres_per_uv(&part.mesh, set));
                let copy =
                    graph_node.node.instance_transforms().first().copied().unwrap_or_default();
                let scale = max_scale(graph_node.world_from_node.matrix3 * copy.matrix3) as f32;
                let [width, height] = texture.image.size().map(|side| side as f32);
                let texels = width * height * texture.image_from_uv().matrix2.determinant().abs();
                let size = sizes.entry(texture.image.clone()).or_default();
                *size = size.max(stretch * scale / texels.sqrt());
            }
        }
    }
    sizes
}

/// Judged from a few triangles.
fn metres_per_uv(mesh: &Mesh, set: usize) -> f32 {
    let (uvs, count) = (mesh.data().uv_sets()[set], mesh.triangle_count());
    let (mut area, mut uv_area) = (0.0, 0.0);
    for index in (0..count).step_by(count / 32 + 1).filter(|_| !uvs.is_empty()) {
        let [a, b, c] = mesh.triangle(index);
        area += (b - a).cross(c - a).length() as f32;
        let [a, b, c] =
            [0, 1, 2].map(|corner| uvs[mesh.data().indices[3 * index + corner] as usize]);
        uv_area += (b - a).perp_dot(c - a).abs();
    }
    if uv_area > 0.0 { (area / uv_area).sqrt() } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MIB: u64 = 1 << 20;

    /// Each takes 5.33 MiB, or 1.33 compressed. Gives whether each is compressed, and its lost levels.
    fn plan(available: u64, can_compress: bool) -> Vec<(bool, u32)> {
        let candidates = [0.005, 0.001, 0.1].map(|texel_size| Candidate {
            size: [1024; 2],
            full_bytes: 16 * MIB / 3,
            texel_size,
        });
        let plan = reductions(&candidates, available, can_compress);
        plan.iter().map(|it| (it.compressed, it.dropped_levels)).collect()
    }

    #[test]
    fn all_are_compressed_before_any_loses_a_level_and_the_finest_texels_go_first() {
        assert_eq!(plan(17 * MIB, true), [(false, 0); 3]);
        assert_eq!(plan(13 * MIB, true), [(false, 0), (true, 0), (false, 0)]);
        assert_eq!(plan(5 * MIB, true), [(true, 0); 3]);
        // Its texels reach 8 mm before the next one's would reach 10.
        assert_eq!(plan(2 * MIB, true), [(true, 1), (true, 3), (true, 0)]);
        assert_eq!(plan(13 * MIB, false), [(false, 0), (false, 1), (false, 0)]);
        assert_eq!(plan(0, true), [(true, 4); 3]);
    }
}
