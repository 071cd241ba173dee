//! An object's row of the GPU's table.

use glam::{DAffine3, DMat3, DVec3, Vec3, Vec4};

use crate::render::interface::Object;
use crate::render::interface::constants::{MOVING, NONE, UNBAKED};
use crate::scene::Bounds;

/// Two floats whose sum keeps 48 bits of a position: a micrometre, as far away as the Moon.
pub fn split_f64(position: DVec3) -> (Vec3, Vec3) {
    let high = position.as_vec3();
    (high, (position - high.as_dvec3()).as_vec3())
}

impl Object {
    /// It stays in its batch, so hiding and showing change one row.
    pub(super) const HIDDEN: Self =
        Self { x: Vec4::ZERO, y: Vec4::ZERO, z: Vec4::ZERO, low: Vec3::ZERO, material: NONE };

    pub(super) fn new(world_from_mesh: DAffine3, material: usize, is_unbaked: bool) -> Self {
        let (high, low) = split_f64(world_from_mesh.translation);
        let [x, y, z] = [0, 1, 2].map(|i| world_from_mesh.matrix3.col(i).as_vec3().extend(high[i]));
        Self { x, y, z, low, material: material as u32 | if is_unbaked { UNBAKED } else { 0 } }
    }

    pub fn is_hidden(&self) -> bool {
        self.material == NONE
    }

    pub fn is_moving(&self) -> bool {
        !self.is_hidden() && self.material & MOVING != 0
    }

    pub(super) fn without_bits(self) -> Self {
        Self { material: self.material & !(MOVING | UNBAKED), ..self }
    }

    pub(super) fn with_moving(self, is_moving: bool) -> Self {
        let bit = if is_moving || self.is_hidden() { MOVING } else { 0 };
        Self { material: self.material & !MOVING | bit, ..self }
    }

    /// A box in world space that holds its mesh's `bounds`. It is loose, and quick to find.
    pub(super) fn rough_bounds(&self, bounds: Bounds) -> Bounds {
        let far = bounds.min.abs().max(bounds.max.abs()).as_vec3();
        let reach = self.x.abs() * far.x + self.y.abs() * far.y + self.z.abs() * far.z;
        let reach = (reach.truncate() + self.low.abs()).as_dvec3();
        let center = Vec3::new(self.x.w, self.y.w, self.z.w).as_dvec3();
        Bounds { min: center - reach, max: center + reach }
    }

    /// `None` while it is hidden.
    pub fn world_from_mesh(&self) -> Option<DAffine3> {
        let [x, y, z] = [self.x, self.y, self.z].map(|column| column.as_dvec4());
        let linear = DMat3::from_cols(x.truncate(), y.truncate(), z.truncate());
        let translation = DVec3::new(x.w, y.w, z.w) + self.low.as_dvec3();
        (!self.is_hidden()).then(|| DAffine3::from_mat3_translation(linear, translation))
    }
}
