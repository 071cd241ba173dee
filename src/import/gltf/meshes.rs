//! Plans the meshes: which distinct geometries there are, and which materials they take.

use std::collections::HashMap;

use super::accessor::Accessor;
use super::geometry::{Input, Recipe, Semantic};
use super::schema::{self, Attributes, Document, MaterialPlan, Whole, pick};
use crate::import::error::{Result, Within, invalid};
use crate::import::io::{job::Job, limits::Budget};
use crate::import::mesh::indices::Mode::{self, *};
use crate::scene::{Mesh, Primitive};

/// Indexed by a primitive's `mode`.
const MODES: [Mode; 7] =
    [Points, Lines, LineLoop, LineStrip, Triangles, TriangleStrip, TriangleFan];

/// Each distinct geometry, and the primitives that draw them.
#[derive(Default)]
pub struct MeshPlan {
    pub recipes: Vec<Planned>,
    /// For each of the file's materials, and then for the default one.
    pub materials_used: Vec<bool>,
    meshes: Vec<Vec<PrimitivePlan>>,
}

pub struct Planned {
    pub recipe: Recipe,
    /// The first mesh that uses it, for messages.
    pub mesh: usize,
    /// Bytes that it decodes to.
    pub cost: u64,
}

struct PrimitivePlan {
    recipe: usize,
    material: usize,
    variants: Vec<(usize, usize)>,
}

impl MeshPlan {
    /// Checks every primitive's accessors and pays for them. Nothing is decoded.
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
            job.proceed()?;
            let target_count = mesh.target_count();
            let mut primitives = Vec::with_capacity(mesh.primitives.len());
            for primitive in mesh.primitives.iter() {
                let (material, variants) = choices(primitive, document).within("mesh", index)?;
                let takes = std::iter::once(material).chain(variants.iter().map(|&(_, it)| it));
                takes.clone().for_each(|material| plan.materials_used[material] = true);
                let materials: Vec<_> = takes.filter_map(|it| document.materials.get(it)).collect();
                let recipe =
                    recipe(primitive, target_count, &materials, job).within("mesh", index)?;
                let Some(recipe) = recipe else { continue };
                let recipe = match known.get(&recipe) {
                    Some(&shared) => shared,
                    None => {
                        let before = budget.spent();
                        recipe.check(accessors, budget).within("mesh", index)?;
                        known.insert(recipe.clone(), plan.recipes.len());
                        plan.recipes.push(Planned {
                            recipe,
                            mesh: index,
                            cost: budget.spent() - before,
                        });
                        plan.recipes.len() - 1
                    }
                };
                primitives.push(PrimitivePlan { recipe, material, variants });
            }
            plan.meshes.push(primitives);
        }
        Ok(plan)
    }

    /// The model's meshes, given what each recipe made.
    pub fn finish(self, made: &[Option<Mesh>]) -> Vec<Vec<Primitive>> {
        let primitive = |PrimitivePlan { recipe, material, variants }| {
            Some(Primitive { mesh: made[recipe].clone()?, material, variants })
        };
        (self.meshes.into_iter())
            .map(|mesh| mesh.into_iter().filter_map(primitive).collect())
            .collect()
    }
}

/// A primitive's own material, and each variant with the material that it puts there.
fn choices(
    primitive: &schema::Primitive,
    document: &Document,
) -> Result<(usize, Vec<(usize, usize)>)> {
    let material = |it: Whole| pick(&document.materials, it.get(), "material").map(|_| it.get());
    let mut variants = Vec::new();
    for mapping in primitive.mappings() {
        for variant in mapping.variants.iter() {
            pick(document.variants(), variant.get(), "variant")?;
            variants.push((variant.get(), material(mapping.material)?));
        }
    }
    Ok((primitive.material.map_or(Ok(document.materials.len()), material)?, variants))
}

/// `None` if the primitive has no positions, and so draws nothing.
fn recipe(
    primitive: &schema::Primitive,
    target_count: usize,
    materials: &[&MaterialPlan],
    job: &Job,
) -> Result<Option<Recipe>> {
    let draco = primitive.draco();
    let input = |name: &str| {
        let draco_id = draco.and_then(|draco| draco.attributes.get(name).copied());
        Some(Input { accessor: *primitive.attributes.get(name)?, draco_id })
    };
    let Some(positions) = input("POSITION") else { return Ok(None) };
    let normals = input("NORMAL");
    let tangents = normals.and(input("TANGENT"));
    let mut inputs = vec![(Semantic::Position, positions)];
    let mut add = |semantic, input: Option<Input>| inputs.extend(input.map(|it| (semantic, it)));
    add(Semantic::Normal, normals);
    add(Semantic::Tangent, tangents);
    add(Semantic::Color, input("COLOR_0"));

    for slot in 0..2 {
        let mut wanted = materials.iter().filter_map(|material| material.uv_sources[slot]);
        let set = wanted.next();
        if wanted.any(|other| Some(other) != set) {
            job.warn("the variants of a mesh use more than two sets of texture coordinates");
        }
        let own = input(&format!("TEXCOORD_{}", set.unwrap_or(slot)));
        if let (Some(set), None) = (set, own) {
            job.warn(format!("a mesh lacks the TEXCOORD_{set} that its material uses"));
        }
        add(Semantic::Uv(slot), own.or(set.and(input("TEXCOORD_0"))));
    }
    let influences = |set| input(&format!("JOINTS_{set}")).zip(input(&format!("WEIGHTS_{set}")));
    for (joints, weights) in (0..).map_while(influences) {
        add(Semantic::Joints, Some(joints));
        add(Semantic::Weights, Some(weights));
    }
    for (index, target) in primitive.targets.iter().enumerate() {
        let input = |name| target.get(name).map(|&accessor| Input { accessor, draco_id: None });
        add(Semantic::MorphPosition(index), input("POSITION"));
        add(Semantic::MorphNormal(index), normals.and(input("NORMAL")));
        add(Semantic::MorphTangent(index), tangents.and(input("TANGENT")));
        if morphs_more_than_shape(target) {
            job.warn("morphs of colours and texture coordinates are not supported");
        }
    }

    let code = primitive.mode.map_or(4, Whole::get);
    let mode = *MODES.get(code).ok_or_else(|| invalid!("{code} is not a primitive mode"))?;
    Ok(Some(Recipe {
        mode,
        indices: primitive.indices,
        positions: positions.accessor,
        inputs,
        target_count,
        draco_view: draco.map(|draco| draco.buffer_view),
        tangent_uvs: materials.iter().find_map(|material| material.tangent_uvs()),
        blended: materials.iter().any(|material| material.is_blended()),
    }))
}

fn morphs_more_than_shape(target: &Attributes) -> bool {
    target.keys().any(|name| name.starts_with("TEXCOORD_") || name.starts_with("COLOR_"))
}
