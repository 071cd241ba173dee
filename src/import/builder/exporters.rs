//! The units and axes that some programs always use, but do not state in an OBJ or a PLY file.

use crate::scene::ModelData;

/// A program's name, the metres in its unit, and whether +Z is up.
const EXPORTERS: [(&str, Option<f64>, bool); 7] = [
    ("3d builder", Some(0.001), false),
    ("cinema 4d", Some(0.01), false),
    ("cloudcompare", None, true),
    ("freecad", Some(0.001), true),
    ("openscad", Some(0.001), true),
    ("sweet home 3d", Some(0.01), false),
    ("tinkercad", Some(0.001), true),
];

/// Notes what is likely of a model, given the comment that names its exporter. Placement decides.
pub fn note_conventions(model: &mut ModelData, generator: &str, states_unit: bool) {
    let generator = generator.to_lowercase();
    // Blender's comment also names the user's file, which may be called anything.
    let program = generator.split('\'').next().unwrap_or_default();
    if let Some(&(_, unit, z_up)) = EXPORTERS.iter().find(|(name, ..)| program.contains(name)) {
        model.likely_unit = unit.filter(|_| !states_unit);
        model.likely_z_up = z_up;
    }
}
