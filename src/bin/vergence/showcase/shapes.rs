//! Shapes beyond the library's own.

use std::f32::consts::TAU;

use vergence::glam::{Mat4, Vec2, Vec3};
use vergence::scene::MeshData;

/// The horizontal unit vector `degrees` to the right of -Z.
pub fn bearing(degrees: f32) -> Vec3 {
    let (sin, cos) = degrees.to_radians().sin_cos();
    Vec3::new(sin, 0.0, -cos)
}

pub fn translated(shape: MeshData, by: Vec3) -> MeshData {
    shape.transformed(Mat4::from_translation(by))
}

/// Merges shapes that all have the same attributes.
pub fn merged(shapes: impl IntoIterator<Item = MeshData>) -> MeshData {
    let mut all = MeshData::default();
    for shape in shapes {
        let first = all.positions.len() as u32;
        all.indices.extend(shape.indices.iter().map(|index| first + index));
        all.positions.extend(shape.positions);
        all.normals.extend(shape.normals);
        all.tangents.extend(shape.tangents);
        all.uvs.extend(&shape.uvs);
    }
    all
}

/// The triangles over rows of `columns` vertices, which face up if the rows go clockwise and outward.
pub fn grid_indices(columns: u32, rows: u32) -> Vec<u32> {
    let cells = (0..rows - 1).flat_map(|row| (0..columns - 1).map(move |at| row * columns + at));
    cells.flat_map(|i| [i, i + 1, i + columns, i + 1, i + columns + 1, i + columns]).collect()
}

/// Revolves a profile of (radius, height), from the top down, about Y. Sharp bends get hard
/// normals.
pub fn lathe(profile: &[[f32; 2]], segments: u32) -> MeshData {
    let facing = |i: usize| {
        let [from, to] = profile.get(i..)?.first_chunk()?.map(Vec2::from);
        Some((to - from).perp().normalize())
    };
    merged((0..profile.len() - 1).filter_map(|i| {
        let own = facing(i)?;
        let mut band = MeshData::new(Vec::new(), grid_indices(segments + 1, 2));
        for (end, neighbour) in [(i, i.checked_sub(1).and_then(facing)), (i + 1, facing(i + 1))] {
            let gentle = neighbour.filter(|other| other.dot(own) > 0.75);
            let (normal, [radius, y]) =
                (own.midpoint(gentle.unwrap_or(own)).normalize(), profile[end]);
            for turn in (0..=segments).map(|step| step as f32 / segments as f32) {
                let out = bearing(360.0 * turn.fract());
                band.positions.push(out * radius + Vec3::Y * y);
                band.normals.push(out * normal.x + Vec3::Y * normal.y);
                band.tangents.push(out.cross(Vec3::Y).extend(1.0));
                band.uvs.push(Vec2::new(turn, y));
            }
        }
        Some(band)
    }))
}

/// A ring of rectangular section about Y, which stands on the origin's level.
pub fn hoop(inner: f32, outer: f32, height: f32, segments: u32) -> MeshData {
    lathe(
        &[[inner, height], [outer, height], [outer, 0.0], [inner, 0.0], [inner, height]],
        segments,
    )
}

/// Copies of a shape, evenly round Y.
pub fn radial_array(shape: &MeshData, count: u32) -> MeshData {
    let turn = |i| Mat4::from_rotation_y(TAU * i as f32 / count as f32);
    merged((0..count).map(|i| shape.clone().transformed(turn(i))))
}
