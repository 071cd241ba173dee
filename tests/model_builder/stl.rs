//! Facet normals are written as zero, as many exporters do.

use super::{Shape, decimals};

impl Shape {
    pub fn text_stl(&self, name: &str) -> String {
        let mut text = format!("solid {name}\n");
        for triangle in self.triangles() {
            text += "  facet normal 0 0 0\n    outer loop\n";
            for index in triangle {
                text += &format!("      vertex {}\n", decimals(self.positions[index as usize]));
            }
            text += "    endloop\n  endfacet\n";
        }
        text + &format!("endsolid {name}\n")
    }

    /// Every facet ends in `attribute`, which some programs use for a colour.
    pub fn binary_stl(&self, header: &[u8], attribute: u16) -> Vec<u8> {
        let mut file = header.to_vec();
        file.resize(80, b' ');
        file.extend((self.triangles().count() as u32).to_le_bytes());
        for triangle in self.triangles() {
            file.extend([0; 12]);
            let numbers = triangle.into_iter().flat_map(|index| self.positions[index as usize]);
            file.extend(numbers.flat_map(|number| (number as f32).to_le_bytes()));
            file.extend(attribute.to_le_bytes());
        }
        file
    }
}
