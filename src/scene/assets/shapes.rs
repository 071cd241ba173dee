//! Procedural shapes.

use std::f32::consts::{PI, TAU};

use glam::{Mat3, Mat4, Vec2, Vec3};

use super::{MeshData, Topology};

/// Each shape is centred on the origin, measured in metres, and has normals, tangents and one set
/// of texture coordinates. `segments` is the number of steps around Y, and is clamped to between 3
/// and 1024.
impl MeshData {
    /// Creates a box, with the whole texture on each face.
    #[doc(alias("box", "cube"))]
    pub fn cuboid(size: Vec3) -> Self {
        let (x, y, z) = (Vec3::X, Vec3::Y, Vec3::Z);
        let mut data = Self::default();
        for (normal, right) in [(x, -z), (-x, z), (y, x), (-y, x), (z, x), (-z, -x)] {
            data.add_face(normal, right, size);
        }
        data
    }

    /// Creates a rectangle that faces +Y, and measures `size.x` along X and `size.y` along Z. The
    /// texture's top is towards -Z.
    #[doc(alias = "quad")]
    pub fn plane(size: Vec2) -> Self {
        let mut data = Self::default();
        data.add_face(Vec3::Y, Vec3::X, Vec3::new(size.x, 0.0, size.y));
        data
    }

    /// Creates a [plane](Self::plane) that is divided into so many squares along X and along Z, each
    /// from 1 to 4096. Its vertices go row by row, from the corner at -X and -Z.
    #[doc(alias = "heightfield")]
    pub fn grid(size: Vec2, squares: [u32; 2]) -> Self {
        let ([columns, rows], mut data) =
            (squares.map(|count| count.clamp(1, 4096)), Self::default());
        for (row, column) in
            (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column)))
        {
            let uv = Vec2::new(column as f32 / columns as f32, row as f32 / rows as f32);
            let (at, index, width) = ((uv - 0.5) * size, data.positions.len() as u32, columns + 1);
            data.positions.push(Vec3::new(at.x, 0.0, at.y));
            data.uvs.push(uv);
            if row < rows && column < columns {
                data.indices.extend([0, width, 1, 1, width, width + 1].map(|step| index + step));
            }
        }
        (data.normals, data.tangents) =
            (vec![Vec3::Y; data.uvs.len()], vec![Vec3::X.extend(1.0); data.uvs.len()]);
        data
    }

    /// Creates a disc that faces +Y, textured like the smallest [plane](Self::plane) that contains
    /// it.
    pub fn disc(radius: f32, segments: u32) -> Self {
        let mut data = Self::default();
        data.add_cap(radius, 0.0, Vec3::Y, steps(segments));
        data
    }

    /// Creates a UV sphere with its poles on Y, for an equirectangular texture whose centre faces
    /// +Z.
    pub fn sphere(radius: f32, segments: u32) -> Self {
        let rings = steps(segments).div_ceil(2);
        let mut data = Self::default();
        data.add_lathed(steps(segments), rings, |ring| {
            let (out, up) = (PI * ring as f32 / rings as f32).sin_cos();
            let normal = Vec2::new(if ring == rings { 0.0 } else { out }, up);
            (normal * radius, normal)
        });
        data
    }

    /// Creates a closed cylinder along Y.
    pub fn cylinder(radius: f32, height: f32, segments: u32) -> Self {
        let mut data = Self::default();
        let side = |ring| (Vec2::new(radius, height * (0.5 - ring as f32)), Vec2::X);
        data.add_lathed(steps(segments), 1, side);
        data.add_cap(radius, height / 2.0, Vec3::Y, steps(segments));
        data.add_cap(radius, -height / 2.0, Vec3::NEG_Y, steps(segments));
        data
    }

    /// Creates a torus around Y: a tube of radius `minor`, whose centre is `major` from the axis.
    pub fn torus(major: f32, minor: f32, segments: u32) -> Self {
        let rings = steps(segments / 2);
        let mut data = Self::default();
        data.add_lathed(steps(segments), rings, |ring| {
            let normal = -Vec2::from_angle(-TAU * (ring % rings) as f32 / rings as f32);
            (Vec2::X * major + normal * minor, normal)
        });
        data
    }

    /// Returns the data transformed by an affine matrix. If the matrix mirrors, the winding is
    /// flipped so that front faces stay front faces.
    #[must_use]
    pub fn transformed(mut self, new_from_old: impl Into<Mat4>) -> Self {
        let matrix: Mat4 = new_from_old.into();
        let linear @ Mat3 { x_axis: x, y_axis: y, z_axis: z } = Mat3::from_mat4(matrix);
        let handedness = linear.determinant().signum();
        // The cofactor matrix: the inverse transpose up to scale, which a singular matrix has too.
        let normal_matrix = Mat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * handedness;

        self.positions.iter_mut().for_each(|p| *p = matrix.transform_point3(*p));
        for target in &mut self.targets {
            target.positions.iter_mut().for_each(|by| *by = linear * *by);
            // A displaced direction shrinks by as much as the direction that it is added to.
            for (by, &normal) in target.normals.iter_mut().zip(&self.normals) {
                *by = normal_matrix * *by * (normal_matrix * normal).length_recip();
            }
            for (by, tangent) in target.tangents.iter_mut().zip(&self.tangents) {
                *by = linear * *by * (linear * tangent.truncate()).length_recip();
            }
        }
        self.normals.iter_mut().for_each(|n| *n = (normal_matrix * *n).normalize_or(*n));
        for tangent in &mut self.tangents {
            let along = tangent.truncate();
            *tangent = (linear * along).normalize_or(along).extend(tangent.w * handedness);
        }
        if handedness < 0.0 && self.topology == Topology::Triangles {
            self.indices.as_chunks_mut::<3>().0.iter_mut().for_each(|corners| corners.swap(1, 2));
        }
        self
    }

    fn add_vertex(&mut self, position: Vec3, normal: Vec3, tangent: Vec3, uv: Vec2) {
        self.positions.push(position);
        self.normals.push(normal);
        self.tangents.push(tangent.extend(1.0));
        self.uvs.push(uv);
    }

    /// One side of a box of this size.
    fn add_face(&mut self, normal: Vec3, right: Vec3, size: Vec3) {
        let first = self.positions.len() as u32;
        for uv in [Vec2::ZERO, Vec2::Y, Vec2::ONE, Vec2::X] {
            let corner = normal / 2.0 + right * (uv.x - 0.5) + normal.cross(right) * (0.5 - uv.y);
            self.add_vertex(corner * size, normal, right, uv);
        }
        self.indices.extend([0, 1, 2, 0, 2, 3].map(|corner| first + corner));
    }

    fn add_cap(&mut self, radius: f32, y: f32, normal: Vec3, segments: u32) {
        let centre = self.positions.len() as u32;
        let rim = (0..segments).map(|step| outward(step, segments));
        for out in [Vec3::ZERO].into_iter().chain(rim) {
            let uv = 0.5 + Vec2::new(out.x, out.z * normal.y) / 2.0;
            self.add_vertex(out * radius + Vec3::Y * y, normal, Vec3::X, uv);
        }
        for step in 0..segments {
            let [a, b] = [step, (step + 1) % segments].map(|step| centre + 1 + step);
            self.indices.extend(if normal.y > 0.0 { [centre, a, b] } else { [centre, b, a] });
        }
    }

    /// Revolves a profile about Y. It gives each ring's position and normal, as (outward, up).
    fn add_lathed(&mut self, segments: u32, rings: u32, profile: impl Fn(u32) -> (Vec2, Vec2)) {
        let first = self.positions.len() as u32;
        for ring in 0..=rings {
            let (position, normal) = profile(ring);
            for step in 0..=segments {
                let out = outward(step, segments);
                let turned = |v: Vec2| out * v.x + Vec3::Y * v.y;
                let uv = Vec2::new(step as f32 / segments as f32, ring as f32 / rings as f32);
                self.add_vertex(turned(position), turned(normal), Vec3::Y.cross(out), uv);
            }
        }
        for ring in 0..rings {
            let [top_is_pole, bottom_is_pole] = [ring, ring + 1].map(|r| profile(r).1.x == 0.0);
            for step in 0..segments {
                let top = first + ring * (segments + 1) + step;
                let bottom = top + segments + 1;
                if !(top_is_pole && ring == 0) {
                    self.indices.extend([top, bottom + 1, top + 1]);
                }
                if !(bottom_is_pole && ring + 1 == rings) {
                    self.indices.extend([top, bottom, bottom + 1]);
                }
            }
        }
    }
}

fn steps(segments: u32) -> u32 {
    segments.clamp(3, 1024)
}

/// Counter-clockwise from -Z, seen from above. A whole turn ends exactly where it began.
fn outward(step: u32, segments: u32) -> Vec3 {
    let (sin, cos) = (TAU * (step % segments) as f32 / segments as f32).sin_cos();
    Vec3::new(-sin, 0.0, -cos)
}

#[cfg(test)]
mod tests;
