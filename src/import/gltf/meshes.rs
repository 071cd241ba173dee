//! Finds the distinct geometries of the meshes, and the materials that they use.

use std::collections::HashMap;

use super::accessor::Accessor;
use super::geometry::{Attribute, GeometryDesc, Semantic};
use super::schema::{self, Document, ParsedMaterial, Uint, lookup};
use crate::import::error::{Context, Result, invalid};
use crate::import::io::{job::Job, limits::Budget};
use crate::import::mesh::indices::Mode::{self, *};
use crate::scene::{Mesh, Primitive};

/// Indexed by a primitive's `mode`.
const MODES: [Mode; 7] =
    [Points, Lines, LineLoop, LineStrip, Triangles, TriangleStrip, TriangleFan];

/// Each distinct geometry, and the primitives that draw them.
#[derive(Default)]
pub struct MeshPlan {
    pub geometries: Vec<PlannedGeometry>,
    /// One flag for each of the file's materials, and a last one for the default material.
    pub materials_used: Vec<bool>,
    meshes: Vec<Vec<PrimitivePlan>>,
}

pub struct PlannedGeometry {
    pub geometry: GeometryDesc,
    /// The first mesh that uses it, for messages.
    pub mesh: usize,
    /// Its decoded size in bytes.
    pub cost: u64,
}

struct PrimitivePlan {
    geometry: usize,
    material: usize,
    variants: Vec<(usize, usize)>,
}

impl MeshPlan {
    /// Validates every primitive's accessors and reserves budget for them. Nothing is decoded.
    pub fn new(
        document: &Document,
        accessors: &[Accessor],
        budget: &Budget,
        job: &Job,
    ) -> Result<Self> {
        let mut plan = Self::default();
        plan.materials_used.resize(document.materials.len() + 1, false);
        let mut known = HashMap::new();
        for (index, mesh) in document.meshes.iter().enumerate() {
            job.check_cancelled()?;
            let target_count = mesh.target_count();
            let mut primitives = Vec::with_capacity(mesh.primitives.len());
            for primitive in mesh.primitives.iter() {
                let (material, variants) =
                    material_ids(primitive, document).context("mesh", index)?;
                let used = std::iter::once(material).chain(variants.iter().map(|&(_, it)| it));
                used.clone().for_each(|material| plan.materials_used[material] = true);
                let materials: Vec<_> = used.filter_map(|it| document.materials.get(it)).collect();
                let geometry =
                    describe(primitive, target_count, &materials, job).context("mesh", index)?;
                let Some(geometry) = geometry else { continue };
                let geometry = match known.get(&geometry) {
                    Some(&shared) => shared,
                    None => {
                        let before = budget.reserved();
                        geometry.validate(accessors, budget).context("mesh", index)?;
                        known.insert(geometry.clone(), plan.geometries.len());
                        let cost = budget.reserved() - before;
                        plan.geometries.push(PlannedGeometry { geometry, mesh: index, cost });
                        plan.geometries.len() - 1
                    }
                };
                primitives.push(PrimitivePlan { geometry, material, variants });
            }
            plan.meshes.push(primitives);
        }
        Ok(plan)
    }

    /// Builds the model's meshes from the decoded geometries.
    pub fn finish(self, decoded: &[Option<Mesh>]) -> Vec<Vec<Primitive>> {
        let primitive = |PrimitivePlan { geometry, material, variants }| {
            Some(Primitive { mesh: decoded[geometry].clone()?, material, variants })
        };
        (self.meshes.into_iter())
            .map(|mesh| mesh.into_iter().filter_map(primitive).collect())
            .collect()
    }
}

/// Returns a primitive's default material, and its `(variant, material)` mappings.
fn material_ids(
    primitive: &schema::Primitive,
    document: &Document,
) -> Result<(usize, Vec<(usize, usize)>)> {
    let material = |it: Uint| lookup(&document.materials, it.get(), "material").map(|_| it.get());
    let mut variants = Vec::new();
    for mapping in primitive.mappings() {
        for variant in mapping.variants.iter() {
            lookup(document.variants(), variant.get(), "variant")?;
            variants.push((variant.get(), material(mapping.material)?));
        }
    }
    Ok((primitive.material.map_or(Ok(document.materials.len()), material)?, variants))
}

/// Returns `None` if the primitive has no positions, and so draws nothing.
fn describe(
    primitive: &schema::Primitive,
    target_count: usize,
    materials: &[&ParsedMaterial],
    job: &Job,
) -> Result<Option<GeometryDesc>> {
    let draco = primitive.draco();
    let source = |name: &str| {
        let draco_id = draco.and_then(|draco| draco.attributes.get(name).copied());
        Some(Attribute { accessor: *primitive.attributes.get(name)?, draco_id })
    };
    let Some(positions) = source("POSITION") else { return Ok(None) };
    let normals = source("NORMAL");
    let tangents = normals.and(source("TANGENT"));
    let mut attributes = vec![(Semantic::Position, positions)];
    let mut add =
        |semantic, source: Option<Attribute>| attributes.extend(source.map(|it| (semantic, it)));
    add(Semantic::Normal, normals);
    add(Semantic::Tangent, tangents);
    let colors = source("COLOR_0");
    add(Semantic::Color, colors);

    let mut uv_names = Vec::new();
    for slot in 0..2 {
        let mut wanted = materials.iter().filter_map(|material| material.uv_sources[slot]);
        let set = wanted.next();
        if wanted.any(|other| Some(other) != set) {
            job.warn("the variants of a mesh use more than two sets of texture coordinates");
        }
        let mut name = format!("TEXCOORD_{}", set.unwrap_or(slot));
        if let (Some(set), None) = (set, source(&name)) {
            name = "TEXCOORD_0".into();
            job.warn(format!("a mesh lacks the TEXCOORD_{set} that its material uses"));
        }
        add(Semantic::Uv(slot), source(&name));
        uv_names.extend(source(&name).map(|_| (slot, name)));
    }
    let influences = |set| source(&format!("JOINTS_{set}")).zip(source(&format!("WEIGHTS_{set}")));
    for (joints, weights) in (0..).map_while(influences) {
        add(Semantic::Joints, Some(joints));
        add(Semantic::Weights, Some(weights));
    }
    for (index, target) in primitive.targets.iter().enumerate() {
        let source =
            |name: &str| target.get(name).map(|&accessor| Attribute { accessor, draco_id: None });
        add(Semantic::MorphPosition(index), source("POSITION"));
        add(Semantic::MorphNormal(index), normals.and(source("NORMAL")));
        add(Semantic::MorphTangent(index), tangents.and(source("TANGENT")));
        add(Semantic::MorphColor(index), colors.and(source("COLOR_0")));
        for (set, name) in &uv_names {
            add(Semantic::MorphUv { target: index, set: *set }, source(name));
        }
    }

    let code = primitive.mode.map_or(4, Uint::get);
    let mode = *MODES.get(code).ok_or_else(|| invalid!("{code} is not a primitive mode"))?;
    Ok(Some(GeometryDesc {
        mode,
        indices: primitive.indices,
        positions: positions.accessor,
        attributes,
        target_count,
        draco_view: draco.map(|draco| draco.buffer_view),
        tangent_uvs: materials.iter().find_map(|material| material.tangent_uvs()),
        blended: materials.iter().any(|material| material.may_blend(colors.is_some())),
    }))
}
