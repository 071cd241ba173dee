//! The units of a file's coordinate system, from its GeoTIFF keys or its well-known text (WKT).

use glam::DVec3;

use super::header::Header;

const FOOT: f64 = 0.3048;
const US_SURVEY_FOOT: f64 = 1200.0 / 3937.0;
/// WGS 84's.
const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_38;

/// The metres in a unit along each axis, at a point of the cloud. Unless it says so, a file is in metres.
pub fn metres_per_unit(header: &Header, at: DVec3) -> DVec3 {
    const MODEL_TYPE: u16 = 1024;
    const GEOGRAPHIC: u16 = 2;
    const LINEAR_UNIT: u16 = 3076;
    const VERTICAL_UNIT: u16 = 4099;
    let record = |number| header.record("LASF_Projection", number).unwrap_or_default();
    let keys = record(34735).as_chunks::<8>().0.iter().skip(1);
    let keys = keys.map(|entry| bytemuck::pod_read_unaligned::<[u16; 4]>(entry));
    let key = |name| keys.clone().find(|it| it[0] == name).map(|it| it[3]);
    let wkt = String::from_utf8_lossy(record(2112)).to_uppercase();
    let (plan, height) = wkt.split_once("VERT").unwrap_or((&wkt, ""));
    let unit = |name, text| key(name).and_then(epsg_unit).or_else(|| last_length_unit(text));

    let is_geographic =
        key(MODEL_TYPE) == Some(GEOGRAPHIC) || plan.contains("GEOG") && !plan.contains("PROJ");
    // Files are often mislabelled, but degrees need a fine scale.
    if is_geographic && at.x.abs() <= 360.0 && at.y.abs() < 90.0 && header.scale.x < 1e-4 {
        let (sin, cos) = at.y.to_radians().sin_cos();
        let flattening = 1.0 - ECCENTRICITY_SQUARED * sin * sin;
        let degree = (EQUATORIAL_RADIUS / flattening.sqrt()).to_radians();
        let north = degree * (1.0 - ECCENTRICITY_SQUARED) / flattening;
        return DVec3::new(degree * cos, north, unit(VERTICAL_UNIT, height).unwrap_or(1.0));
    }
    let level = unit(LINEAR_UNIT, plan).unwrap_or(1.0);
    DVec3::new(level, level, unit(VERTICAL_UNIT, height).unwrap_or(level))
}

fn epsg_unit(code: u16) -> Option<f64> {
    [1.0, FOOT, US_SURVEY_FOOT].get(usize::from(code).checked_sub(9001)?).copied()
}

/// From the likes of `UNIT["foot",0.3048]`.
fn last_length_unit(wkt: &str) -> Option<f64> {
    let factor = |unit: &str| unit.split([',', ']']).nth(1)?.trim().parse::<f64>().ok();
    wkt.split("UNIT[").skip(1).filter_map(factor).filter(|it| (0.1..=1.0).contains(it)).last()
}
