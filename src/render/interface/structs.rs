//! The structs that the shaders declare too. The GLSL says what each field means. A `u64` is a
//! buffer's device address, unless it is a count.

use glam::{Mat4, Vec2, Vec3, Vec4};

use super::constants::{
    CASCADES, FRUSTUM_PLANES, LOD_STRICTNESS_STEPS, MAP_COUNT, MAX_BUFFERS, MAX_LODS, MAX_MATRICES,
    MAX_TEXTURES, MAX_VALUES, POINT_BUDGET_STEPS, TRANSMISSION_TILES,
};

/// Declares each struct with C's layout, and lists them all for the layout test.
macro_rules! shader_structs {
    ($($glsl:literal => $name:ident { $($field:ident: $type:ty,)* })*) => {
        $(
            #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
            #[repr(C)]
            pub struct $name { $(pub $field: $type,)* }
        )*

        #[cfg(test)]
        fn layouts() -> Vec<(&'static str, tests::Layout)> {
            vec![$(($glsl, tests::layout!($name { $($field)* })),)*]
        }
    };
}

shader_structs! {
    "Frame" => FrameUniforms {
        eyes: [Eye; 2],
        shadow_from_relative: [Mat4; CASCADES as usize],
        planes: [[Vec4; FRUSTUM_PLANES as usize]; 2 + CASCADES as usize],
        irradiance: [Vec4; 9],
        cascade_radius: Vec4,
        cascade_texel_size: Vec4,
        origin_high: Vec3,
        exposure: f32,
        origin_low: Vec3,
        near: f32,
        sun_direction: Vec3,
        prefiltered_max_level: f32,
        sun_illuminance: Vec3,
        sun_disc: f32,
        volume_offset: Vec3,
        inverse_cell_size: f32,
        light_radii: [f32; 8],
        fovea_direction: Vec3,
        zoom: f32,
        fovea_cosines: [f32; 2],
        fovea_mask: [f32; 2],
        inset_corners: [[u32; 2]; 2],
        section: Vec4,
        objects: u64,
        materials: u64,
        arguments: u64,
        batch_slots: u64,
        meshes: u64,
        lights: u64,
        baked_lamps: u64,
        light_slots: u64,
        transmission_tiles: u64,
        size: [u32; 2],
        transmission_scale: Vec2,
        light_count: u32,
        skybox: u32,
        prefiltered: u32,
        shadow_maps: u32,
        transmission_buffer: u32,
        point_size: f32,
        nearest_glass: u32,
        light_scales: u32,
        light_slot_mask: u32,
        light_splits: u32,
        light_regions: u32,
        outside_lamp_list: u32,
        light_atlas: u32,
        lamp_shadows: u32,
        lamp_shadows_per_row: u32,
        lamp_shadow_side: f32,
        light_atlas_scale: f32,
        light_fade: f32,
        light_atlas_texel: Vec2,
        lamp_shadows_texel: Vec2,
        sunless_fade: f32,
        time: f32,
        padding: [u32; 2],
    }
    "TransmissionTiles" => TransmissionTiles {
        rows: [[u32; TRANSMISSION_TILES as usize]; 2],
        level_count: u32,
    }
    "Eye" => Eye {
        clip_from_relative: Mat4,
        ray_from_ndc: [Vec4; 3],
        ndc_from_tangents: Vec4,
        position: Vec3,
        padding: u32,
    }
    "Object" => Object {
        x: Vec4,
        y: Vec4,
        z: Vec4,
        low: Vec3,
        material: u32,
    }
    "Light" => GpuLight {
        position: Vec3,
        inverse_range: f32,
        direction: Vec3,
        cone_scale: f32,
        intensity: Vec3,
        cone_offset: f32,
        directional: u32,
        inverse_reach: f32,
        padding: [u32; 2],
    }
    "TextureBinding" => TextureBinding {
        scale_and_rotation: [f32; 4],
        offset: Vec2,
        index: u32,
        coverage_index: u32,
    }
    "Material" => GpuMaterial {
        base_color: Vec4,
        emissive: Vec3,
        alpha_cutoff: f32,
        metallic: f32,
        roughness: f32,
        normal_scale: f32,
        occlusion_strength: f32,
        specular_color: Vec3,
        specular: f32,
        clearcoat: f32,
        clearcoat_roughness: f32,
        clearcoat_normal_scale: f32,
        ior: f32,
        sheen_color: Vec3,
        sheen_roughness: f32,
        absorption: Vec3,
        transmission: f32,
        thickness: f32,
        dispersion: f32,
        anisotropy: f32,
        anisotropy_rotation: f32,
        iridescence: f32,
        iridescence_ior: f32,
        iridescence_thickness: [f32; 2],
        diffuse_transmission_color: Vec3,
        diffuse_transmission: f32,
        maps: [TextureBinding; MAP_COUNT as usize],
        arguments: u32,
        padding: [u32; 3],
    }
    "BufferBinding" => BufferBinding {
        words: u64,
        bytes: u32,
        shape: u32,
    }
    "Arguments" => Arguments {
        values: [[u32; 4]; MAX_VALUES as usize],
        matrices: [Mat4; MAX_MATRICES as usize],
        buffers: [BufferBinding; MAX_BUFFERS as usize],
        texture_indices: [u32; MAX_TEXTURES as usize],
        set_values: u32,
        set_matrices: u32,
        padding: [u32; 2],
    }
    "ComputePush" => ComputePush {
        arguments: u64,
        count: u32,
        delta: f32,
    }
    "Lod" => Lod {
        first_vertex: u32,
        first_index: u32,
        index_count: u32,
        triangles: u32,
        error: f32,
        depth_offset: f32,
    }
    "MeshInfo" => MeshInfo {
        center: Vec3,
        vertex_offset: i32,
        half_extent: Vec3,
        lod_count: u32,
        lods: [Lod; MAX_LODS as usize],
        clustered_instances: u32,
        padding: [u32; 3],
    }
    "BatchSlot" => BatchSlot {
        batch: u32,
        index: u32,
    }
    "Chunk" => Chunk {
        first_entry: u32,
        entry_count: u32,
        batch: u32,
        first_mask: u32,
        passes: u32,
        group: u32,
        group_first_chunk: u32,
        group_end_chunk: u32,
        group_first_draw: u32,
    }
    "Instance" => Instance {
        object: u32,
        lod: u32,
        depth_offset: f32,
    }
    "CullStats" => CullStats {
        triangles: u64,
        draws: u32,
        objects: u32,
        occluder_coverage: u32,
        largest_occluder: u32,
        occluder_cost: u32,
        occludee_cost: u32,
        cluster_coverage: u32,
        cluster_cost: u32,
        points: u32,
        changed_pixels: [u32; LOD_STRICTNESS_STEPS as usize],
        points_at_step: [u32; POINT_BUDGET_STEPS as usize],
    }
    "ClusteredObject" => ClusteredObject {
        object: u32,
        batch: u32,
        passes: u32,
        first_slot: u32,
        end_slot: u32,
        first_group: u32,
        first_cluster: u32,
        draw_call: u32,
        call_first_slot: u32,
        call_first_draw: u32,
    }
    "MorphWeight" => MorphWeight {
        target: u32,
        weight: f32,
    }
    "CullPush" => CullPush {
        batch_slots: u64,
        first_chunks: u64,
        chunks: u64,
        meshes: u64,
        stats: u64,
        draw_counts: u64,
        occupied_bins: u64,
        masks: u64,
        draws: u64,
        entries: u64,
        instances: u64,
        pyramid: u64,
        object_count: u32,
        chunk_count: u32,
        first_frustum: u32,
        frustum_count: u32,
        required_passes: u32,
        tests: u32,
        fixed_tolerance: f32,
        tolerance_per_metre: f32,
    }
    "ClusterPush" => ClusterPush {
        objects: u64,
        meshes: u64,
        groups: u64,
        clusters: u64,
        stats: u64,
        draw_counts: u64,
        counts: u64,
        masks: u64,
        hidden: u64,
        draws: u64,
        instances: u64,
        pyramid: u64,
        object_count: u32,
        point_budget: f32,
        first_frustum: u32,
        frustum_count: u32,
        required_passes: u32,
        tests: u32,
        fixed_tolerance: f32,
        tolerance_per_metre: f32,
    }
    "PyramidPush" => PyramidPush {
        pyramid: u64,
        depth: u32,
        level: u32,
    }
    "DeformPush" => DeformPush {
        source: u64,
        deformed: u64,
        influences: u64,
        displacements: u64,
        weights: u64,
        palette: u64,
        vertex_count: u32,
        vertex_words: u32,
        attributes: u32,
        influence_sets: u32,
        displacement_floats: u32,
        weight_count: u32,
    }
    "ScatterPush" => ScatterPush {
        rows: u64,
        row_indices: u64,
        table: u64,
        row_count: u32,
        row_words: u32,
    }
    "CompositePush" => CompositePush {
        periphery: [u32; 2],
        inset: [u32; 2],
        periphery_scale: Vec2,
        texel: Vec2,
    }
    "PanelPush" => PanelPush {
        relative_from_panel: Mat4,
        size: Vec2,
        radius: f32,
        picture: u32,
    }
    "PaintPush" => PaintPush {
        vertices: u64,
        image: u32,
        padding: u32,
    }
    "MaskPush" => MaskPush {
        corners: u64,
        depth: f32,
        padding: u32,
    }
    "TilesPush" => TilesPush {
        tiles_per_quad: u32,
        level: u32,
        source: u32,
    }
    "SurfacePush" => SurfacePush {
        cascade: u32,
        depth_scale: f32,
    }
    "LodDebugPush" => LodDebugPush {
        colors: [[u8; 4]; MAX_LODS as usize],
    }
}

#[cfg(test)]
mod tests;
