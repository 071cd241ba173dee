//! The scene as one list of triangles, in *volume space*: the world's axes, about a point of the scene.

use std::collections::HashSet;
use std::hash::Hasher;

use glam::{DVec3, Vec2, Vec3};

use super::outline::is_outline;
use super::snapshot::{Object, Snapshot};
use super::surface::{MeshPoint, Surface};
use crate::bake::max_scale;
use crate::scene::MeshData;

/// Above this, coarser LODs are used. Above twice this, the smallest objects are left out.
const TRIANGLE_BUDGET: usize = 1 << 20;
/// Metres from the origin. Farther out, single precision could not tell a wall's two sides apart.
const MAX_DISTANCE: f32 = 1e5;

pub struct Geometry<'a> {
    /// In world space.
    pub origin: DVec3,
    pub triangles: Vec<Triangle>,
    surfaces: Vec<Surface>,
    parts: Vec<(&'a Object, &'a MeshData)>,
}

/// Its corners go anticlockwise, seen from the front.
#[derive(Clone, Copy)]
pub struct Triangle {
    pub corners: [Vec3; 3],
    vertices: [u32; 3],
    part: u32,
    pub casts_shadow: bool,
    pub is_opaque: bool,
    pub is_emissive: bool,
}

impl Triangle {
    /// As long as its area.
    pub fn area_normal(&self) -> Vec3 {
        let [a, b, c] = self.corners;
        (b - a).cross(c - a) / 2.0
    }

    pub fn normal(&self) -> Vec3 {
        self.area_normal().normalize_or(Vec3::Y)
    }

    pub fn at(&self, weights: Vec2) -> Vec3 {
        let [a, b, c] = self.corners;
        a + (b - a) * weights.x + (c - a) * weights.y
    }

    /// What is left of it where `height` is not positive. Its texture is squeezed onto each piece.
    fn below(&self, height: impl Fn(Vec3) -> f32) -> Vec<Self> {
        let ([a, b, c], mut kept) = (self.corners.map(|it| (it, height(it))), Vec::new());
        for ((from, start), (to, end)) in [(a, b), (b, c), (c, a)] {
            kept.extend((start <= 0.0).then_some(from));
            kept.extend((start * end < 0.0).then(|| from.lerp(to, start / (start - end))));
        }
        let fan =
            (2..kept.len()).map(|it| Self { corners: [kept[0], kept[it - 1], kept[it]], ..*self });
        fan.filter(|it| it.area_normal().length_squared() > 1e-30).collect()
    }

    /// Of a point that is on it, or near it.
    pub fn weights_of(&self, point: Vec3) -> Vec2 {
        let ([a, b, c], normal) = (self.corners, self.area_normal());
        let areas =
            Vec2::new((point - a).cross(c - a).dot(normal), (b - a).cross(point - a).dot(normal));
        let weights = (areas / (2.0 * normal.length_squared())).max(Vec2::ZERO).min(Vec2::ONE);
        weights / weights.element_sum().max(1.0)
    }
}

impl<'a> Geometry<'a> {
    /// `None` if no triangle takes light, or none casts a shadow.
    pub fn new(snapshot: &'a Snapshot) -> Option<Self> {
        let surfaces = Surface::all(&snapshot.materials);
        let origin = choose_origin(&snapshot.objects)?;
        let mut parts = within_budget(&snapshot.objects);
        parts.retain(|(object, mesh)| {
            !is_outline(mesh, &snapshot.materials[object.material as usize])
        });
        let mut triangles = Vec::new();
        for (part, &(object, mesh)) in (0..).zip(&parts) {
            let surface = &surfaces[object.material as usize];
            let is_mirrored = object.world_from_mesh.matrix3.determinant() < 0.0;
            let place = |it: &Vec3| {
                (object.world_from_mesh.transform_point3(it.as_dvec3()) - origin).as_vec3()
            };
            let positions = Vec::from_iter(mesh.positions.iter().map(place));
            let each = mesh.indices.as_chunks().0.iter().map(|&[a, b, c]| {
                let vertices = if is_mirrored { [a, c, b] } else { [a, b, c] };
                Triangle {
                    corners: vertices.map(|it| positions[it as usize]),
                    vertices,
                    part,
                    casts_shadow: object.casts_shadow,
                    is_opaque: surface.is_opaque,
                    is_emissive: surface.is_emissive(),
                }
            });
            triangles.extend(each.filter(|it| {
                let is_near = |corner: &Vec3| corner.abs().cmplt(Vec3::splat(MAX_DISTANCE)).all();
                it.corners.iter().all(is_near) && it.area_normal().length_squared() > 1e-30
            }));
        }
        if let Some(section) = snapshot.section {
            let height = |corner: Vec3| section.height_of(origin + corner.as_dvec3()) as f32;
            triangles = triangles.iter().flat_map(|it| it.below(height)).collect();
        }
        let this = Self { origin, triangles, surfaces, parts };
        let any_lit = this.triangles.iter().any(|it| !this.surface(it).unlit);
        (any_lit && this.triangles.iter().any(|it| it.casts_shadow)).then_some(this)
    }

    pub fn surface(&self, triangle: &Triangle) -> &Surface {
        &self.surfaces[self.parts[triangle.part as usize].0.material as usize]
    }

    /// Light bounces up from a floor even if that casts no shadow.
    pub fn is_floor(&self, triangle: &Triangle) -> bool {
        let surface = self.surface(triangle);
        triangle.is_opaque && !surface.unlit && !surface.is_emissive() && triangle.normal().y > 0.9
    }

    pub fn point(&self, triangle: &Triangle, weights: Vec2) -> MeshPoint<'a> {
        MeshPoint {
            mesh: self.parts[triangle.part as usize].1,
            vertices: triangle.vertices,
            weights,
        }
    }

    /// The diagonal of the AABB of all that casts shadows.
    pub fn extent(&self) -> f32 {
        let corners = self.triangles.iter().filter(|it| it.casts_shadow).flat_map(|it| it.corners);
        let widen = |(low, high): (Vec3, Vec3), at: Vec3| (low.min(at), high.max(at));
        let (low, high) = corners.fold((Vec3::MAX, Vec3::MIN), widen);
        low.distance(high)
    }

    pub fn hash_into(&self, hasher: &mut impl Hasher) {
        for triangle in &self.triangles {
            hasher.write(bytemuck::bytes_of(&triangle.corners));
            hasher.write(bytemuck::bytes_of(&triangle.vertices));
            hasher.write_u32(triangle.part);
        }
        let mut seen = HashSet::new();
        for &(object, mesh) in &self.parts {
            hasher.write_u32(2 * object.material + u32::from(object.casts_shadow));
            if seen.insert(std::ptr::from_ref(mesh)) {
                hasher.write(bytemuck::cast_slice(&mesh.uvs));
                hasher.write(bytemuck::cast_slice(&mesh.second_uvs));
                hasher.write(bytemuck::cast_slice(&mesh.colors));
            }
        }
        self.surfaces.iter().for_each(|surface| surface.hash_into(hasher));
    }
}

/// The light is finest there. Placement puts the viewer at the world's origin, so that is taken if
/// any object is near it. Otherwise it is the median of their centres.
fn choose_origin(objects: &[Object]) -> Option<DVec3> {
    /// Keeps walls that stand on round numbers off the cells' faces.
    const OFFSET: DVec3 = DVec3::new(0.0371, 0.0619, 0.0853);
    let is_near = |it: &Object| {
        let bounds = it.mesh.bounds().transformed(&it.world_from_mesh);
        bounds.min.max(-bounds.max).max_element() < 10.0
    };
    if objects.iter().any(is_near) {
        return Some(OFFSET);
    }
    let centers =
        objects.iter().map(|it| it.world_from_mesh.transform_point3(it.mesh.bounds().center()));
    let mut centers = Vec::from_iter(centers.filter(|it| it.is_finite()));
    let middle = centers.len().checked_sub(1)? / 2;
    let median = |axis: usize| {
        centers.select_nth_unstable_by(middle, |a, b| a[axis].total_cmp(&b[axis])).1[axis]
    };
    Some(DVec3::from([0, 1, 2].map(median)) + OFFSET)
}

/// Each object that is kept, with the LOD that stands for it.
fn within_budget(objects: &[Object]) -> Vec<(&Object, &MeshData)> {
    fn lod(object: &Object, tolerance: f64) -> &MeshData {
        let scale = max_scale(object.world_from_mesh.matrix3);
        let fitting = object.mesh.lods().iter().rfind(|it| f64::from(it.error) * scale < tolerance);
        fitting.map_or(object.mesh.data(), |it| &it.data)
    }
    let count =
        |tolerance| objects.iter().map(|it| lod(it, tolerance).indices.len() / 3).sum::<usize>();
    let mut tolerances =
        std::iter::once(0.0).chain((0..10).map(|step| 1e-3 * f64::from(1 << step)));
    let tolerance = tolerances.find(|&it| count(it) <= TRIANGLE_BUDGET).unwrap_or(1.0);
    let mut parts = Vec::from_iter(objects.iter().map(|it| (it, lod(it, tolerance))));
    if count(tolerance) > 2 * TRIANGLE_BUDGET {
        let size =
            |it: &Object| it.mesh.bounds().size().length() * max_scale(it.world_from_mesh.matrix3);
        parts.sort_by(|a, b| size(b.0).total_cmp(&size(a.0)));
        let mut left = 2 * TRIANGLE_BUDGET;
        parts.retain(|(_, mesh)| {
            left.checked_sub(mesh.indices.len() / 3).map(|it| left = it).is_some()
        });
        let omitted = objects.len() - parts.len();
        log::info!(
            "the scene has so many triangles that {omitted} of its objects will not bounce light"
        );
    }
    parts
}
