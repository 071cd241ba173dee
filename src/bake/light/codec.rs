//! The baked light as bytes, for the disk cache: the layout, and then each array after its length.

use bytemuck::Pod;

use super::regions::{MAX_SCALES, SPLIT};
use super::volume::{ATLAS_COLUMNS, REGION_TEXELS, SUNLESS, VolumeData, VolumeLayout};

pub fn encode(data: &VolumeData) -> Vec<u8> {
    use bytemuck::cast_slice;
    let VolumeData { layout, words, atlas, shadow_atlas, reaches } = data;
    let arrays: [&[u8]; 4] =
        [cast_slice(words), cast_slice(atlas), cast_slice(shadow_atlas), cast_slice(reaches)];
    let mut bytes = bytemuck::bytes_of(layout).to_vec();
    for array in arrays {
        bytes.extend((array.len() as u64).to_le_bytes());
        bytes.extend_from_slice(array);
    }
    bytes
}

/// `None` unless a shader could follow all its links safely.
pub fn decode(mut bytes: &[u8], lamp_count: usize) -> Option<VolumeData> {
    let layout = bytemuck::pod_read_unaligned(bytes.split_off(..size_of::<VolumeLayout>())?);
    let bytes = &mut bytes;
    let data = VolumeData {
        layout,
        words: array(bytes)?,
        atlas: array(bytes)?,
        shadow_atlas: array(bytes)?,
        reaches: array(bytes)?,
    };
    (data.reaches.len() == lamp_count && is_consistent(&data)?).then_some(data)
}

fn array<T: Pod>(bytes: &mut &[u8]) -> Option<Vec<T>> {
    let length = u64::from_le_bytes(bytes.split_off(..8)?.try_into().ok()?);
    let items = bytes.split_off(..usize::try_from(length).ok()?)?.chunks_exact(size_of::<T>());
    Some(items.map(bytemuck::pod_read_unaligned).collect())
}

fn is_consistent(
    VolumeData { layout, words, atlas, shadow_atlas, reaches }: &VolumeData,
) -> Option<bool> {
    let slots = words.get(..2 * layout.slot_count as usize)?.as_chunks::<2>().0;
    let splits = words.get(layout.splits as usize..layout.regions as usize)?.as_chunks::<4>().0;
    let is_list = |list: u32| {
        let lamps = words.get((list >> 4) as usize..).and_then(|it| it.get(..list as usize & 15));
        lamps.is_some_and(|it| it.iter().all(|&lamp| (lamp as usize) < reaches.len()))
    };
    // A split leads only to earlier ones, so no search goes on for ever.
    let is_link = |link: u32, split_count: usize| match link & SPLIT != 0 {
        true => ((link & !SPLIT) as usize) < split_count,
        false => {
            let list =
                words.get(layout.regions as usize + 2 * link as usize..).filter(|it| it.len() >= 2);
            (link as usize) < atlas.len() / REGION_TEXELS
                && list.is_some_and(|it| is_list(it[0] & !SUNLESS))
        }
    };
    let shadow_width = layout.shadow_side.checked_mul(layout.shadows_per_row)? as usize;
    Some(
        layout.slot_count.is_power_of_two()
            && (layout.splits | layout.regions).is_multiple_of(4)
            && layout.scale_count <= MAX_SCALES
            && !atlas.is_empty()
            && atlas.len().is_multiple_of(REGION_TEXELS * ATLAS_COLUMNS)
            && !shadow_atlas.is_empty()
            && shadow_atlas.len().is_multiple_of(shadow_width)
            && is_list(layout.outside_lamp_list)
            && slots.iter().any(|&[check, _]| check == 0)
            && slots.iter().all(|&[check, link]| check == 0 || is_link(link, splits.len()))
            && splits
                .iter()
                .enumerate()
                .all(|(index, it)| is_link(it[2], index) && is_link(it[3], index)),
    )
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::super::geometry::Geometry;
    use super::super::sky::Sky;
    use super::super::{BakeProgress, Snapshot, trace};
    use super::*;
    use crate::scene::{Material, Mesh, MeshData, Scene, Transform};

    #[test]
    fn a_volume_comes_back_whole_and_one_with_a_stray_link_is_refused() {
        let (mut scene, cube) = (Scene::new(), Mesh::new(MeshData::cuboid(Vec3::ONE)).unwrap());
        scene.add_mesh(Transform::IDENTITY, cube, Material::default());
        scene.sync_transforms();
        let mut snapshot = Snapshot::new(&scene.lighting, None, 0.0);
        snapshot.add(&scene, scene.nodes().keys().next().unwrap());
        let (geometry, sky) = (Geometry::new(&snapshot).unwrap(), Sky::new(&snapshot));
        let mut data = trace(&snapshot, &geometry, &sky, &BakeProgress::default()).unwrap();

        let bytes = encode(&data);
        assert_eq!(encode(&decode(&bytes, 0).unwrap()), bytes);
        assert!(decode(&bytes, 1).is_none());
        assert!(
            (0..bytes.len())
                .step_by(bytes.len() / 20)
                .all(|end| decode(&bytes[..end], 0).is_none())
        );
        let slot = data.words.iter().position(|&check| check != 0).unwrap();
        for link in [SPLIT - 1, u32::MAX] {
            data.words[slot + 1] = link;
            assert!(decode(&encode(&data), 0).is_none());
        }
    }
}
