//! The reader of LAS and LAZ point clouds. The `header` says how the points are stored and in which
//! `units`. Those of a LAZ file are `compressed`.

mod compressed;
mod header;
mod units;

use std::f64::consts::FRAC_PI_2;

use bytemuck::pod_read_unaligned;
use glam::{DQuat, IVec3, Vec3};

use self::header::{Header, slice};
use super::builder::geometry::{Attributes, Corners};
use super::builder::{Builder, Object, PARSE_SHARE};
use super::error::Result;
use super::info::Info;
use super::io::job::Job;
use crate::scene::Model;

pub fn read(file: Vec<u8>, job: &Job) -> Result<(Model, Info)> {
    let (mut builder, header) = (Builder::new(job, file.len()), Header::parse(&file)?);
    let mut cloud = Attributes::default();
    let take = |records: &[u8]| {
        let records = records.chunks_exact(header.record_bytes);
        job.advance(PARSE_SHARE * records.len() as f64 / header.point_count as f64);
        records.for_each(|record| add_point(record, &header, &mut cloud));
    };
    if header.is_compressed {
        builder.budget.reserve(header.point_count, header.record_bytes.max(40))?;
        compressed::decompress(&file, &header, job, take)?;
    } else {
        let bytes = header.point_count.saturating_mul(header.record_bytes);
        let all = slice(&file, header.points_start, bytes)?.chunks(header.record_bytes << 16);
        all.take_while(|_| job.check_cancelled().is_ok()).for_each(take);
    }
    job.check_cancelled()?;
    let to_metres = units::metres_per_unit(&header, cloud.quantile(0.5));
    builder.generator = header.generator;
    drop(file);

    cloud.positions.iter_mut().for_each(|position| *position *= to_metres);
    cloud.normalize_colors();
    cloud.fall_back_on_intensities();
    // With no colour at all, a cloud would be a flat silhouette.
    if cloud.colors.is_empty() {
        cloud.intensities = cloud.positions.iter().map(|position| position.z as f32).collect();
        cloud.fall_back_on_intensities();
    }
    let object =
        Object { name: String::new(), primitives: vec![(Corners::point_cloud(&cloud), None)] };
    builder.add_objects(cloud, vec![object], Some(1.0))?;
    // A survey's Z is up.
    let (model, upright) = (&mut builder.model, DQuat::from_rotation_x(-FRAC_PI_2));
    (model.model_from_file, model.up_axis_is_unstated, model.is_survey) = (upright, false, true);
    let root = &mut model.nodes[0].transform;
    (root.translation, root.rotation) = (upright * root.translation, upright);
    builder.finish()
}

/// The record is as long as its format asks. A withheld point counts as deleted.
fn add_point(record: &[u8], header: &Header, cloud: &mut Attributes) {
    if record[15] & header.withheld_bit == 0 {
        let steps = IVec3::from_array(pod_read_unaligned(&record[..12]));
        cloud.positions.push(steps.as_dvec3() * header.scale + header.offset);
        cloud.intensities.push(pod_read_unaligned::<u16>(&record[12..14]).into());
        let color = header.color_at.map(|at| pod_read_unaligned::<[u16; 3]>(&record[at..at + 6]));
        cloud.colors.extend(color.map(|channels| Vec3::from(channels.map(f32::from))));
    }
}
