//! Blanks the parts of a document that its scenes do not use, so that their faults do not matter.
//!
//! This works on the raw JSON, because a fault may keep an entry from being parsed at all. An unused
//! entry is replaced by an empty one, so every index keeps its meaning.

use std::collections::{BTreeSet, HashMap};

use serde::Deserialize;
use serde_json::{Value, json};

use super::schema::Uint;

const LIGHTS: &str = "/extensions/KHR_lights_punctual/lights";
const DRACO: &str = "/extensions/KHR_draco_mesh_compression";

type Indices = BTreeSet<usize>;

/// Keeps only what these scenes use. In a document with no scenes, every node is used.
pub fn blank(document: &mut Value, scenes: &Indices) {
    keep(document, "/scenes", scenes, |scene| json!({"name": scene["name"]}));
    let nodes = used_nodes(document);
    keep(document, "/nodes", &nodes, |_| json!({}));
    drop_idle_references(document);

    let of_nodes = |key| references(document, "/nodes", &nodes, &[key]);
    let (mut meshes, skins, lights) = (of_nodes("mesh"), of_nodes("skin"), of_nodes("light"));
    if list(document, "/nodes").is_empty() && list(document, "/scenes").is_empty() {
        meshes.extend(0..list(document, "/meshes").len());
    }
    keep(document, "/meshes", &meshes, |_| json!({}));
    drop_unused_attributes(document);

    let materials = references(document, "/meshes", &meshes, &["material"]);
    let textures = references(document, "/materials", &materials, &["index"]);
    let images = references(document, "/textures", &textures, &["source"]);
    let samplers = references(document, "/textures", &textures, &["sampler"]);
    drop_idle_channels(
        document,
        [("/nodes", &nodes), ("/materials", &materials), (LIGHTS, &lights)],
    );

    let animations = Indices::from_iter(0..list(document, "/animations").len());
    let mut accessors = references(document, "/meshes", &meshes, &["indices", "targets"]);
    for primitive in list(document, "/meshes").iter().flat_map(|mesh| list(mesh, "/primitives")) {
        collect_all(&primitive["attributes"], &mut accessors);
    }
    accessors.extend(references(document, "/nodes", &nodes, &["attributes"]));
    accessors.extend(references(document, "/skins", &skins, &["inverseBindMatrices"]));
    accessors.extend(references(document, "/animations", &animations, &["input", "output"]));
    let users = [("/accessors", &accessors), ("/images", &images), ("/meshes", &meshes)];
    let views = users.iter().flat_map(|(of, used)| references(document, of, used, &["bufferView"]));
    let views = Indices::from_iter(views);
    let buffers = references(document, "/bufferViews", &views, &["buffer"]);

    // A skin must have a joint, and a meshopt fallback is the one kind of buffer with no data.
    if list(document, "/nodes").is_empty() {
        document["skins"] = Value::Null;
    }
    let no_data = json!({"EXT_meshopt_compression": {"fallback": true}});
    for (pointer, used, empty) in [
        ("/cameras", Indices::new(), json!({})),
        ("/skins", skins, json!({"joints": [0]})),
        (LIGHTS, lights, json!({"type": "point"})),
        ("/materials", materials, json!({})),
        ("/textures", textures, json!({})),
        ("/images", images, json!({})),
        ("/samplers", samplers, json!({})),
        ("/accessors", accessors, json!({"componentType": 5126, "count": 0, "type": "SCALAR"})),
        ("/bufferViews", views, json!({"buffer": 0, "byteLength": 0})),
        ("/buffers", buffers, json!({"byteLength": 0, "extensions": no_data})),
    ] {
        keep(document, pointer, &used, |_| empty.clone());
    }
}

pub fn index(value: &Value) -> Option<usize> {
    Uint::deserialize(value).ok().map(Uint::get)
}

pub fn list<'a>(parent: &'a Value, pointer: &str) -> &'a [Value] {
    parent.pointer(pointer).and_then(Value::as_array).map_or(&[], Vec::as_slice)
}

fn list_mut<'a>(parent: &'a mut Value, pointer: &str) -> &'a mut [Value] {
    parent.pointer_mut(pointer).and_then(Value::as_array_mut).map_or(&mut [], Vec::as_mut_slice)
}

/// Blanks the entries of a list that are not used.
fn keep(document: &mut Value, pointer: &str, used: &Indices, empty: impl Fn(&Value) -> Value) {
    match document.pointer_mut(pointer) {
        Some(Value::Array(entries)) => {
            let unused = entries.iter_mut().enumerate().filter(|(index, _)| !used.contains(index));
            unused.for_each(|(_, entry)| *entry = empty(entry));
        }
        Some(not_a_list) if used.is_empty() => *not_a_list = Value::Null,
        _ => {}
    }
}

/// The indices under any of these keys, at any depth, in some entries of a list.
fn references(document: &Value, pointer: &str, entries: &Indices, keys: &[&str]) -> Indices {
    let (all, mut found) = (list(document, pointer), Indices::new());
    for entry in entries.iter().filter_map(|&entry| all.get(entry)) {
        visit_fields(entry, &mut |key, value| {
            if keys.contains(&key) {
                collect_all(value, &mut found);
            }
        });
    }
    found
}

/// Visits the fields at every depth, except within `extras`, where a key may mean anything.
fn visit_fields(value: &Value, visit: &mut impl FnMut(&str, &Value)) {
    match value {
        Value::Array(items) => items.iter().for_each(|item| visit_fields(item, visit)),
        Value::Object(fields) => {
            for (key, value) in fields.iter().filter(|(key, _)| *key != "extras") {
                visit(key, value);
                visit_fields(value, visit);
            }
        }
        _ => {}
    }
}

fn collect_all(value: &Value, found: &mut Indices) {
    match value {
        Value::Array(items) => items.iter().for_each(|item| collect_all(item, found)),
        Value::Object(fields) => fields.values().for_each(|item| collect_all(item, found)),
        other => found.extend(index(other)),
    }
}

/// The whole trees of the scenes' nodes, and of the joints that those need.
fn used_nodes(document: &Value) -> Indices {
    let (nodes, scenes) = (list(document, "/nodes"), list(document, "/scenes"));
    if scenes.is_empty() {
        return (0..nodes.len()).collect();
    }
    let children = |node: usize| list(&nodes[node], "/children").iter().filter_map(index);
    let pairs = (0..nodes.len()).flat_map(|node| children(node).map(move |child| (child, node)));
    let parents: HashMap<_, _> = pairs.collect();
    let listed = scenes.iter().flat_map(|scene| list(scene, "/nodes"));
    let mut entry_points = Vec::from_iter(listed.filter_map(index));
    let (mut used, mut skins) = (Indices::new(), Indices::new());
    while let Some(entry_point) = entry_points.pop() {
        if used.contains(&entry_point) {
            continue;
        }
        entry_points.extend(parents.get(&entry_point));
        let mut pending = vec![entry_point];
        while let Some(node) = pending.pop() {
            if node >= nodes.len() || !used.insert(node) {
                continue;
            }
            pending.extend(children(node));
            let skin = index(&nodes[node]["skin"]).filter(|&skin| skins.insert(skin));
            let joints = skin.map(|skin| list(&document["skins"][skin], "/joints"));
            entry_points.extend(joints.into_iter().flatten().filter_map(index));
        }
    }
    used
}

/// Drops a skin that has no vertices to move, and a camera that does not exist.
fn drop_idle_references(document: &mut Value) {
    let has_joints =
        |mesh| list(mesh, "/primitives").iter().any(|it| !it["attributes"]["JOINTS_0"].is_null());
    let skinnable = Vec::from_iter(list(document, "/meshes").iter().map(has_joints));
    let cameras = list(document, "/cameras").len();
    for node in list_mut(document, "/nodes").iter_mut().filter_map(Value::as_object_mut) {
        if node.get("mesh").and_then(index).and_then(|mesh| skinnable.get(mesh)) != Some(&true) {
            node.remove("skin");
        }
        if node.get("camera").and_then(index).is_none_or(|camera| camera >= cameras) {
            node.remove("camera");
        }
    }
}

/// The vertex attributes that a material reads, beyond positions, normals and colours.
fn attributes_of(material: &Value) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    visit_fields(material, &mut |key, value| {
        if key.ends_with("Texture") && !value["index"].is_null() {
            let moved = &value["extensions"]["KHR_texture_transform"]["texCoord"];
            let set = index(moved).or(index(&value["texCoord"])).unwrap_or(0);
            names.insert(format!("TEXCOORD_{set}"));
        }
        if matches!(key, "normalTexture" | "clearcoatNormalTexture" | "KHR_materials_anisotropy") {
            names.insert("TANGENT".into());
        }
    });
    names
}

fn drop_unused_attributes(document: &mut Value) {
    let of_materials = Vec::from_iter(list(document, "/materials").iter().map(attributes_of));
    let skinned = list(document, "/nodes").iter().filter(|node| !node["skin"].is_null());
    let skinned = Indices::from_iter(skinned.filter_map(|node| index(&node["mesh"])));
    for (number, mesh) in list_mut(document, "/meshes").iter_mut().enumerate() {
        for primitive in list_mut(mesh, "/primitives") {
            let mut wanted = BTreeSet::from(["POSITION", "NORMAL", "COLOR_0"]);
            visit_fields(primitive, &mut |key, value| {
                let material = index(value).filter(|_| key == "material");
                let names = material.and_then(|material| of_materials.get(material));
                wanted.extend(names.into_iter().flatten().map(String::as_str));
            });
            // The first set stands in for one that is missing.
            let is_missing = |name: &str| primitive["attributes"][name].is_null();
            if wanted.iter().any(|name| name.starts_with("TEXCOORD_") && is_missing(name)) {
                wanted.insert("TEXCOORD_0");
            }
            let retain = |attributes: Option<&mut Value>| {
                let Some(Value::Object(attributes)) = attributes else { return };
                attributes.retain(|name, _| {
                    let skins = name.starts_with("JOINTS_") || name.starts_with("WEIGHTS_");
                    wanted.contains(name.as_str()) || skins && skinned.contains(&number)
                });
            };
            retain(primitive.get_mut("attributes"));
            retain(primitive.pointer_mut(&format!("{DRACO}/attributes")));
            list_mut(primitive, "/targets").iter_mut().for_each(|target| retain(Some(target)));
        }
    }
}

/// Drops the channels whose targets are unused or do not exist, and blanks their samplers.
fn drop_idle_channels(document: &mut Value, used: [(&str, &Indices); 3]) {
    let is_idle = |target: &Value| {
        let pointer = target["extensions"]["KHR_animation_pointer"]["pointer"].as_str();
        let Some(pointer) = pointer else {
            return !index(&target["node"]).is_some_and(|node| used[0].1.contains(&node));
        };
        used.iter().any(|(list, used)| {
            let entry = pointer.strip_prefix(list).and_then(|rest| rest.split('/').nth(1));
            entry.and_then(|it| it.parse().ok()).is_some_and(|it: usize| !used.contains(&it))
        })
    };
    for animation in list_mut(document, "/animations") {
        if let Some(Value::Array(channels)) = animation.get_mut("channels") {
            channels.retain(|channel| !is_idle(&channel["target"]));
        }
        let samplers = list(animation, "/channels").iter().filter_map(|it| index(&it["sampler"]));
        let samplers = Indices::from_iter(samplers);
        // No file has an accessor of this number, so none counts as used because of it.
        keep(animation, "/samplers", &samplers, |_| json!({"input": u32::MAX, "output": u32::MAX}));
    }
}
