//! Samples a scene's surfaces by area. The number of triangles read is bounded, and no sample
//! depends on chance.

use glam::{DAffine3, DVec2, DVec3, Vec3, Vec3Swizzles};

use crate::scene::{Bounds, Mesh, MeshData, NodeId, Scene, Topology};

/// About this many of the largest objects are read, and as many of the others.
const OBJECTS: f64 = 2048.0;
const TRIANGLES: f64 = 65_536.0;
/// For upright surfaces, and again for the rest, so that a vast lawn does not drown a house.
const SAMPLES: usize = 2048;

/// One mesh, where one node or instance draws it.
pub(super) struct Object {
    pub node: NodeId,
    /// Its index among the node's parts.
    pub part: usize,
    pub bounds: Bounds,
    pub double_sided: bool,
    /// Whether it is unlit or emissive.
    pub self_lit: bool,
    /// Whether it is skinned or morphed. Its bounding box is then sampled in its place.
    pub deformed: bool,
    mesh: Mesh,
    world_from_mesh: DAffine3,
    /// How many objects it stands for.
    weight: f64,
}

/// A point on a surface, in world space.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub position: DVec3,
    /// The unit normal of the front face.
    pub normal: DVec3,
    /// The square metres that it stands for.
    pub area: f64,
    /// An index into [`Survey::objects`].
    pub object: usize,
    /// Whether its triangle is long and low, like the edge of a slab.
    pub is_rim: bool,
}

impl Sample {
    pub fn is_upright(&self) -> bool {
        self.normal.y.abs() < 0.5
    }
}

pub(super) struct Survey {
    pub objects: Vec<Object>,
    pub samples: Vec<Sample>,
}

impl Survey {
    /// The scene must be synced.
    pub fn of(scene: &Scene) -> Self {
        let objects = pick_objects(scene);
        let total: usize = objects.iter().map(|it| it.mesh.triangle_count()).sum();
        let (mut upright, mut level) = (Vec::new(), Vec::new());
        for (index, object) in objects.iter().enumerate() {
            let count = object.mesh.triangle_count();
            let share = (1.0 / objects.len() as f64).midpoint(count as f64 / total.max(1) as f64);
            let quota = ((TRIANGLES * share) as usize).max(16);
            let weight = object.weight * (count as f64 / quota as f64).max(1.0);
            for triangle in spread(count, quota) {
                if let Some(sample) = object.sample(index, triangle, DVec2::ZERO) {
                    let stratum = if sample.is_upright() { &mut upright } else { &mut level };
                    stratum.push((index, triangle, sample.area * weight));
                }
            }
        }
        let samples = [upright, level].iter().flat_map(|it| draw(it, &objects)).collect();
        Self { objects, samples }
    }

    /// Whether a sample is on a surface that is level and can be seen from above.
    pub fn faces_up(&self, sample: &Sample) -> bool {
        let double_sided = self.objects[sample.object].double_sided;
        sample.normal.y > 0.8 || double_sided && sample.normal.y < -0.8
    }

    /// The square metres that pass a test.
    pub fn area(&self, test: impl Fn(&Sample) -> bool) -> f64 {
        self.samples.iter().filter(|it| test(it)).map(|it| it.area).sum()
    }

    /// Some vertices of lines and points, each with how many it stands for, if there are far more of
    /// those than of triangles. That makes it a drawing or a cloud, whose bulk has no area.
    pub fn loose_vertices(&self) -> Option<Vec<(DVec3, f64)>> {
        let loose = || self.objects.iter().filter(|it| it.mesh.triangle_count() == 0);
        let indices = |it: &Object| it.weight * it.mesh.data().indices.len() as f64;
        let count: f64 = loose().map(indices).sum();
        let triangles = self.objects.iter().map(|it| it.weight * it.mesh.triangle_count() as f64);
        if count <= 8.0 * triangles.sum::<f64>() {
            return None;
        }
        let each = loose().flat_map(|object| {
            let MeshData { positions, indices: all, .. } = object.mesh.data();
            let quota = ((SAMPLES as f64 * indices(object) / count) as usize).clamp(1, all.len());
            spread(all.len(), quota).map(move |index| {
                let position = positions[all[index] as usize].into();
                (object.world_from_mesh.transform_point3(position), indices(object) / quota as f64)
            })
        });
        Some(each.collect())
    }
}

impl Object {
    /// `at` is in the unit square. The sample's area is the whole triangle's.
    fn sample(&self, index: usize, triangle: usize, at: DVec2) -> Option<Sample> {
        let corners = self.mesh.triangle(triangle);
        let [a, b, c] = corners.map(|it| self.world_from_mesh.transform_point3(it));
        let cross = (b - a).cross(c - a) * self.world_from_mesh.matrix3.determinant().signum();
        let at = if at.element_sum() > 1.0 { 1.0 - at } else { at };
        let size = Bounds::around([a, b, c]).size();
        Some(Sample {
            position: a + (b - a) * at.x + (c - a) * at.y,
            normal: cross.try_normalize()?,
            area: cross.length() / 2.0,
            object: index,
            is_rim: size.y < size.xz().length() / 20.0,
        })
    }
}

/// All of a small scene's objects. Of a large scene's, each has a chance that grows with its size.
fn pick_objects(scene: &Scene) -> Vec<Object> {
    let extent = |bounds: Bounds| bounds.size().length_squared();
    let (count, total) =
        scene.world_aabbs().fold((0.0, 0.0), |(count, sum), it| (count + 1.0, sum + extent(it)));
    let cube = Mesh::new_unchecked(MeshData::cuboid(Vec3::ONE));
    let each = scene.visible_parts().enumerate();
    let picked = each.filter_map(|(index, (node, part, instance, world_from_mesh))| {
        let bounds = instance.bounds().transformed(&world_from_mesh);
        let chance = (OBJECTS / count).max(OBJECTS * extent(bounds) / total).min(1.0);
        if golden(index) >= chance {
            return None;
        }
        let material = scene.material(instance.graph_node.node.parts[part].material).ok()?;
        let deformed =
            instance.is_deformed() && instance.mesh.data().topology == Topology::Triangles;
        let (mesh, world_from_mesh) = match deformed {
            true => {
                let scale = DAffine3::from_scale(bounds.size());
                (cube.clone(), DAffine3::from_translation(bounds.center()) * scale)
            }
            false => (instance.mesh.clone(), world_from_mesh),
        };
        Some(Object {
            node,
            part,
            bounds,
            double_sided: material.double_sided,
            self_lit: material.unlit || material.emissive != Vec3::ZERO,
            deformed,
            mesh,
            world_from_mesh,
            weight: chance.recip(),
        })
    });
    picked.collect()
}

/// Systematic sampling of `(object, triangle, area)`: one sample for each equal step of area.
fn draw(triangles: &[(usize, usize, f64)], objects: &[Object]) -> Vec<Sample> {
    let step = triangles.iter().map(|it| it.2).sum::<f64>() / SAMPLES as f64;
    let (mut samples, mut passed, mut drawn) = (Vec::new(), 0.0, 0);
    for &(object, triangle, area) in triangles.iter().filter(|_| step.is_normal()) {
        passed += area;
        while (drawn as f64 + golden(drawn)) * step < passed && drawn < SAMPLES {
            let sample = objects[object].sample(object, triangle, scatter(drawn));
            samples.extend(sample.map(|sample| Sample { area: step, ..sample }));
            drawn += 1;
        }
    }
    samples
}

/// Up to `quota` of the numbers below `count`, in no regular step that a mesh could share.
pub(super) fn spread(count: usize, quota: usize) -> impl Iterator<Item = usize> {
    (0..count.min(quota)).map(move |index| {
        let step = (count as f64 / quota as f64).max(1.0);
        let (start, end) = ((index as f64 * step) as usize, ((index + 1) as f64 * step) as usize);
        (start + (golden(index) * (end - start) as f64) as usize).min(count - 1)
    })
}

/// A low-discrepancy sequence from 0 to 1.
fn golden(index: usize) -> f64 {
    (0.5 + index as f64 * 0.618_033_988_749_895).fract()
}

/// A low-discrepancy sequence in the unit square: Roberts's R2.
pub(super) fn scatter(index: usize) -> DVec2 {
    (DVec2::new(0.754_877_7, 0.569_840_3) * index as f64 + 0.5).fract()
}
