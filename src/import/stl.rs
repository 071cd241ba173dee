//! The STL reader, for text and binary files. Facet normals are ignored: winding gives the same.

use std::cell::LazyCell;
use std::collections::HashMap;

use glam::{DVec3, Vec3};

use super::builder::geometry::{Attributes, Corner, Corners, NONE};
use super::builder::{Builder, FETCH_AGAIN, MILLIMETRE, Object, text};
use super::error::{Context, Result, ensure, invalid};
use super::info::Info;
use super::io::job::Job;
use crate::scene::{Model, Topology};
use crate::text::sanitize;

const HEADER_BYTES: usize = 84;
const FACET_BYTES: usize = 50;

pub fn read(bytes: Vec<u8>, job: &Job) -> Result<(Model, Info)> {
    let mut builder = Builder::new(job, bytes.len());
    let mut solids = Solids::default();
    let header = match is_binary(&bytes) {
        true => solids.read_binary(&bytes, &builder)?,
        false => solids.read_text(&text::decode(&bytes)?, &builder)?,
    };
    drop((bytes, solids.known));
    let unit = text::stated_unit(&header);
    builder.generator = sanitize(header.trim());
    builder.model.likely_unit = unit.is_none().then_some(MILLIMETRE);
    builder.model.likely_z_up = true;
    builder.add_objects(solids.attributes, solids.objects, unit)?;
    builder.finish()
}

/// Many binary files start with "solid" too, but only they have zeros in their first bytes.
fn is_binary(bytes: &[u8]) -> bool {
    let is_utf16 = matches!(
        bytes,
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [b's', 0, b'o', 0, ..] | [0, b's', ..]
    );
    let fits = |count| bytes.len() as u64 == HEADER_BYTES as u64 + FACET_BYTES as u64 * count;
    facet_count(bytes).is_some_and(fits)
        || !is_utf16 && bytes.iter().take(HEADER_BYTES + FACET_BYTES).any(|&byte| byte == 0)
}

fn facet_count(bytes: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*bytes.get(80..)?.first_chunk()?).into())
}

#[derive(Default)]
struct Solids {
    attributes: Attributes,
    objects: Vec<Object>,
    /// The index of each position so far. Facets share no vertices in the file, but LODs need that.
    known: HashMap<[u64; 3], u32>,
}

impl Solids {
    fn corner(&mut self, position: DVec3, color: u32) -> Corner {
        let positions = &mut self.attributes.positions;
        let key = (position + 0.0).to_array().map(f64::to_bits);
        let position = *self.known.entry(key).or_insert_with(|| {
            positions.push(position);
            positions.len() as u32 - 1
        });
        Corner { position, normal: NONE, uv: NONE, color }
    }

    fn begin_solid(&mut self, name: &str) {
        let primitives = vec![(Corners::new(Topology::Triangles), None)];
        self.objects.push(Object { name: sanitize(name), primitives });
    }

    fn add_facet(&mut self, corners: &[Corner], builder: &Builder) -> Result<()> {
        if self.objects.is_empty() {
            self.begin_solid("");
        }
        let solid = self.objects.len() - 1;
        let (facets, _) = &mut self.objects[solid].primitives[0];
        facets.add(corners, &self.attributes.positions, &builder.budget, builder.job)
    }

    /// Returns the text in the header.
    fn read_binary(&mut self, bytes: &[u8], builder: &Builder) -> Result<String> {
        let declared = facet_count(bytes)
            .ok_or_else(|| invalid!("the STL file is cut short in its header; {FETCH_AGAIN}"))?;
        let (header, facets) = (&bytes[..80], bytes[HEADER_BYTES..].as_chunks::<FACET_BYTES>().0);
        let (present, size) = (facets.len() as u64, bytes.len());
        ensure!(
            present >= declared,
            "the STL file is cut short at byte {size}, after {present} of {declared} triangles; \
             {FETCH_AGAIN}"
        );
        // A writer that streams its output leaves the count at zero.
        let count = if declared == 0 { present } else { declared };
        if count < present {
            builder.job.warn(format!("the data after triangle {count} is ignored"));
        }
        let facets = &facets[..count as usize];
        let attribute = |facet: &[u8; FACET_BYTES]| u16::from_le_bytes([facet[48], facet[49]]);
        let magics = header.windows(9).find_map(|bytes| bytes.strip_prefix(b"COLOR="));
        let all_zero = facets.iter().all(|facet| attribute(facet) == 0);
        let mut colors = HashMap::new();
        for facet in facets {
            let code = attribute(facet);
            let color = *colors.entry(code).or_insert_with(|| {
                let Some(color) = facet_color(code, magics, all_zero) else { return NONE };
                self.attributes.colors.push(color);
                self.attributes.colors.len() as u32 - 1
            });
            let numbers = facet.as_chunks::<4>().0;
            let corners = [3, 6, 9].map(|at| {
                let position = [0, 1, 2].map(|axis| f32::from_le_bytes(numbers[at + axis]).into());
                self.corner(position.into(), color)
            });
            self.add_facet(&corners, builder)?;
        }
        let printable = header.iter().take_while(|byte| (b' '..=b'~').contains(byte));
        Ok(printable.copied().map(char::from).collect())
    }

    /// Returns the name of the first solid, which is all the header that a text file has.
    fn read_text(&mut self, text: &str, builder: &Builder) -> Result<String> {
        let (mut facet, mut last) = (Vec::new(), (0, ""));
        for (number, line) in text::lines(text).filter(|(_, line)| !line.starts_with(['#', ';'])) {
            self.read_line(line, &mut facet, builder).context("STL line", number)?;
            last = (number, line);
        }
        let (number, line) = (last.0, last.1.to_ascii_lowercase());
        if !line.contains("endsolid") && !line.contains("end solid") {
            ensure!(line.ends_with("endfacet"), "it is cut short at line {number}; {FETCH_AGAIN}");
            builder
                .job
                .warn(format!("it has no `endsolid` after line {number}, so may be cut short"));
        }
        Ok(self.objects.first().map(|solid| solid.name.clone()).unwrap_or_default())
    }

    fn read_line(&mut self, line: &str, facet: &mut Vec<Corner>, builder: &Builder) -> Result<()> {
        let mut words = line.split_whitespace();
        let has_facets = LazyCell::new(|| line.to_ascii_lowercase().contains("endloop"));
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            if is("vertex") {
                facet.push(self.corner(text::numbers(&mut words)?.into(), NONE));
            } else if is("endloop") || is("endfacet") {
                ensure!(!matches!(facet.len(), 1 | 2), "a facet has fewer than three vertices");
                self.add_facet(facet, builder)?;
                facet.clear();
            } else if is("normal") || is("color") {
                words.nth(2);
            } else if is("solid") {
                builder.budget.reserve(1, 256)?;
                let name = words.by_ref().take_while(|word| !word.eq_ignore_ascii_case("facet"));
                self.begin_solid(&Vec::from_iter(name).join(" "));
                // A name may hold the word "facet", unless the whole file is on one line.
                if !*has_facets {
                    break;
                }
            } else if is("endsolid") || is("end") || word.starts_with(['#', ';']) {
                break;
            } else {
                let known = is("facet") || is("outer") || is("loop");
                ensure!(known, "\"{}\" is not a keyword", sanitize(word));
            }
        }
        Ok(())
    }
}

/// Decodes five bits for each channel. Magics, whose header has a default colour, puts red lowest
/// and clears the top bit for a facet with its own colour. VisCAM does the opposite of both.
fn facet_color(code: u16, magics: Option<&[u8]>, all_zero: bool) -> Option<Vec3> {
    let channels =
        |shifts: [u16; 3]| Vec3::from(shifts.map(|by| f32::from(code >> by & 31) / 31.0));
    match (magics, code >> 15 == 1) {
        (Some(rgb), default) if default || all_zero => {
            Some(Vec3::from([0, 1, 2].map(|channel| f32::from(rgb[channel]) / 255.0)))
        }
        (Some(_), _) => Some(channels([0, 5, 10])),
        (None, valid) => valid.then(|| channels([10, 5, 0])),
    }
}
