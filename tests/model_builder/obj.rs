use super::{Shape, decimals, joined};

impl Shape {
    /// `header` holds any comments, and the `mtllib` and `usemtl` statements.
    pub fn obj(&self, header: &str) -> String {
        let mut lines = vec![header.to_owned()];
        for (index, &position) in self.positions.iter().enumerate() {
            let color = self.colors.get(index).into_iter().flatten();
            let color = color.map(|&channel| f64::from(channel) / 255.0);
            lines.push(format!("v {}", decimals(position.into_iter().chain(color))));
        }
        lines.extend(self.uvs.iter().map(|&uv| format!("vt {}", decimals(uv))));
        lines.extend(self.normals.iter().map(|&normal| format!("vn {}", decimals(normal))));
        let corner = |index: u32| match (self.uvs.is_empty(), self.normals.is_empty()) {
            (true, true) => format!("{index}"),
            (false, true) => format!("{index}/{index}"),
            (true, false) => format!("{index}//{index}"),
            (false, false) => format!("{index}/{index}/{index}"),
        };
        for face in &self.faces {
            lines.push(format!("f {}", joined(face.iter().map(|index| corner(index + 1)), " ")));
        }
        lines.join("\n") + "\n"
    }
}
