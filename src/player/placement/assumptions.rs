//! Guesses the units and the up axis of a file that states neither, such as an STL file.

use glam::{DAffine3, DVec3};

use super::UpAxis;
use crate::scene::{Model, Transform};

/// Metres. A part that would be this large is more likely to be in a smaller unit.
const LARGEST_PART: f64 = 10.0;
/// A model of this many units is a building in millimetres, and its other files will be so too.
const SMALLEST_BUILDING: f64 = 2000.0;
/// A millimetre, a centimetre, an inch and a foot. A `--scale` of one of these names the unit.
const CONVERSIONS: [f64; 4] = [0.001, 0.01, 0.0254, 0.3048];

/// One guess for all the models that are opened together, since they may be parts of one assembly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Assumptions {
    too_large_for_metres: bool,
    /// The likely unit of a building among them.
    building_unit: Option<f64>,
    /// The user's `--scale`, which multiplies the result.
    scale: f64,
}

fn longest_side(model: &Model) -> f64 {
    model.bounds().size().max_element()
}

impl Assumptions {
    pub fn new(models: &[Model], scale: f64) -> Self {
        let unit_of_any = |least: f64| {
            let unit = |it: &Model| it.data().likely_unit.filter(|_| longest_side(it) >= least);
            models.iter().find_map(unit)
        };
        Self {
            too_large_for_metres: unit_of_any(LARGEST_PART).is_some(),
            building_unit: unit_of_any(SMALLEST_BUILDING),
            scale,
        }
    }

    /// The metres in a model's unit, unless the file or the user has stated them.
    fn unit(self, model: &Model) -> Option<f64> {
        let is_part =
            |_: &f64| model.data().unit_is_unstated && longest_side(model) >= LARGEST_PART;
        let likely = model.data().likely_unit.or_else(|| self.building_unit.filter(is_part));
        let likely = likely.filter(|_| !CONVERSIONS.contains(&self.scale))?;
        Some(if self.too_large_for_metres { likely } else { 1.0 })
    }

    /// Converts a model to metres with +Y up. One that needs no guess is returned as it is.
    pub fn apply(self, model: Model) -> Model {
        let (unit, z_up) = (self.unit(&model).unwrap_or(1.0), model.data().likely_z_up);
        if unit == 1.0 && !z_up {
            return model;
        }
        let turn = UpAxis::Z.rotation_to_y().filter(|_| z_up).unwrap_or_default();
        let conversion = DAffine3::from_quat(turn) * DAffine3::from_scale(DVec3::splat(unit));
        let mut data = model.into_data();
        data.model_from_file = turn * data.model_from_file;
        for &root in &data.root_nodes {
            let transform = &mut data.nodes[root].transform;
            *transform = Transform::from_matrix(conversion * transform.matrix());
        }
        Model::new(data)
    }

    /// A sentence that tells the user what was assumed about a model, if anything.
    pub fn describe(self, model: &Model) -> Option<String> {
        let axis = model.data().likely_z_up.then(|| "Z is up".to_owned());
        let unit = self.unit(model).map(|unit| {
            let (name, other) = match unit {
                1.0 => ("metres", "millimetres use --scale 0.001"),
                0.01 => ("centimetres", "metres use --scale 100"),
                _ => ("millimetres", "metres use --scale 1000"),
            };
            match self.scale {
                1.0 => format!("it is in {name} (for {other}, or for inches 0.0254)"),
                _ => format!("it is in {name}, before --scale"),
            }
        });
        let assumed = Vec::from_iter(axis.into_iter().chain(unit)).join(" and ");
        (!assumed.is_empty()).then(|| format!("{}: assuming that {assumed}", model.name()))
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;
    use crate::scene::{Material, Mesh, MeshData, ModelData, ModelNode, ModelScene, Primitive};

    /// A block whose longest side is along Z.
    fn part(length: f32, likely_unit: Option<f64>) -> Model {
        let mesh = Mesh::new(MeshData::cuboid(Vec3::new(0.5, 0.5, 1.0) * length)).unwrap();
        Model::new(ModelData {
            nodes: vec![ModelNode { mesh: Some(0), ..ModelNode::default() }],
            meshes: vec![vec![Primitive { mesh, material: 0, variants: Vec::new() }]],
            materials: vec![Material::default()],
            scenes: vec![ModelScene { roots: vec![0], ..ModelScene::default() }],
            likely_z_up: likely_unit.is_some(),
            likely_unit,
            ..ModelData::default()
        })
    }

    /// The first model's height, and what is said about it.
    fn guess(models: &[Model], scale: f64) -> (f32, String) {
        let assumptions = Assumptions::new(models, scale);
        let height = assumptions.apply(models[0].clone()).bounds().size().y * scale;
        (height as f32, assumptions.describe(&models[0]).unwrap_or_default())
    }

    #[test]
    fn the_size_and_the_scale_decide_the_unit() {
        for (length, unit, scale, height, words) in [
            (80.0, 0.001, 1.0, 0.08, "Z is up and it is in millimetres"),
            (80.0, 0.01, 1.0, 0.8, "in centimetres"),
            (2.0, 0.001, 1.0, 2.0, "in metres"),
            (2.0, 0.001, 20.0, 40.0, "in metres, before --scale"),
            (80.0, 0.001, 1000.0, 80.0, "in millimetres, before --scale"),
            (80.0, 0.001, 0.001, 0.08, "Z is up"),
            (100.0, 0.001, 0.0254, 2.54, "Z is up"),
        ] {
            let (found, note) = guess(&[part(length, Some(unit))], scale);
            assert!((found / height - 1.0).abs() < 1e-6 && note.contains(words), "{found}: {note}");
        }
    }

    #[test]
    fn a_floor_is_taken_to_be_in_the_millimetres_of_its_walls_and_a_chair_in_metres_is_not() {
        let unstated = |length| {
            Model::new(ModelData { unit_is_unstated: true, ..part(length, None).into_data() })
        };
        let walls = part(10_000.0, Some(0.001));
        assert_eq!(guess(&[unstated(8000.0), walls.clone()], 1.0).0, 4.0);
        assert_eq!(guess(&[unstated(1.0), walls], 1.0), (0.5, String::new()));
    }

    #[test]
    fn parts_share_a_guess_and_a_model_with_units_gets_none() {
        let [screw, frame] = [5.0, 500.0].map(|length| part(length, Some(0.001)));
        assert_eq!(guess(&[screw, frame.clone()], 1.0).0, 0.005);
        assert_eq!(guess(&[part(80.0, None), frame], 1.0), (40.0, String::new()));
    }
}
