//! An FBX scene, which is a list of objects and the connections between them.

use super::Shape;
use super::records::{self, Record, Value};

pub type Id = i64;
pub const ROOT: Id = 0;

/// Names and their numbers, such as `("Lcl Translation", &[0.0, 1.0, 0.0])`.
pub type Properties<'a> = &'a [(&'a str, &'a [f64])];

/// A node, its position when it was bound, and the weights of its vertices.
pub type Bone<'a> = (Id, [f64; 3], &'a [(i32, f64)]);

const TICKS_A_SECOND: f64 = 46_186_158_000.0;

#[derive(Clone)]
pub struct Fbx {
    pub centimetres_per_unit: f64,
    pub z_up: bool,
    pub creator: &'static str,
    objects: Vec<Record>,
    connections: Vec<Record>,
}

impl Fbx {
    /// An empty scene in metres, with +Y up.
    pub fn new() -> Self {
        let (objects, connections) = Default::default();
        Self { centimetres_per_unit: 100.0, z_up: false, creator: "Loom", objects, connections }
    }

    /// `kind` is the record's name and the object's subclass.
    fn add(&mut self, kind: [&'static str; 2], name: &str, children: Vec<Record>) -> Id {
        let id = 1000 + self.objects.len() as Id;
        let values = vec![id.into(), Value::Name(kind[0], name.into()), kind[1].into()];
        self.objects.push(Record { name: kind[0], values, children });
        id
    }

    pub fn connect(&mut self, child: Id, parent: Id) {
        let values = vec!["OO".into(), child.into(), parent.into()];
        self.connections.push(Record { name: "C", values, children: Vec::new() });
    }

    fn connect_to_property(&mut self, child: Id, parent: Id, property: &str) {
        let values = vec!["OP".into(), child.into(), parent.into(), property.into()];
        self.connections.push(Record { name: "C", values, children: Vec::new() });
    }

    fn attach(&mut self, parent: Id, kind: [&'static str; 2], children: Vec<Record>) -> Id {
        let id = self.add(kind, "", children);
        self.connect(id, parent);
        id
    }

    pub fn node(&mut self, name: &str, parent: Id, values: Properties) -> Id {
        let children = vec![Record::leaf("Version", 232), properties(values)];
        let node = self.add(["Model", "Null"], name, children);
        self.connect(node, parent);
        node
    }

    /// Gives a node a mesh. The faces take turns with this many of the node's materials.
    pub fn mesh(&mut self, node: Id, shape: &Shape, materials: usize) -> Id {
        // The last index of a polygon is inverted.
        let indices = shape.faces.iter().flat_map(|face| {
            let last = face.len() - 1;
            (0..).zip(face).map(move |(at, &it)| if at == last { !it as i32 } else { it as i32 })
        });
        let mut children = vec![
            Record::leaf("Vertices", shape.positions.concat()),
            Record::leaf("PolygonVertexIndex", Vec::from_iter(indices)),
        ];
        let rgba = |&[r, g, b]: &[u8; 3]| [r, g, b, 255].map(|it| f64::from(it) / 255.0);
        let colors = Vec::from_iter(shape.colors.iter().flat_map(rgba));
        for (layer, name, values) in [
            ("LayerElementNormal", "Normals", shape.normals.concat()),
            ("LayerElementUV", "UV", shape.uvs.concat()),
            ("LayerElementColor", "Colors", colors),
        ] {
            if !values.is_empty() {
                children.push(layer_element(layer, "ByVertice", Record::leaf(name, values)));
            }
        }
        if materials > 0 {
            let slots = Vec::from_iter((0..shape.faces.len()).map(|it| (it % materials) as i32));
            let slots = Record::leaf("Materials", slots);
            children.push(layer_element("LayerElementMaterial", "ByPolygon", slots));
        }
        self.attach(node, ["Geometry", "Mesh"], children)
    }

    /// Adds a node with a mesh at the origin, and returns the node and the mesh.
    pub fn show(&mut self, shape: &Shape) -> (Id, Id) {
        let node = self.node("shape", ROOT, &[]);
        (node, self.mesh(node, shape, 1))
    }

    pub fn material(&mut self, node: Id, values: Properties) -> Id {
        let children = vec![Record::leaf("ShadingModel", "phong"), properties(values)];
        self.attach(node, ["Material", ""], children)
    }

    /// The image is embedded, unless `content` is empty.
    pub fn texture(&mut self, material: Id, property: &str, path: &str, content: &[u8]) {
        let paths = vec![Record::leaf("FileName", path), Record::leaf("RelativeFilename", path)];
        let texture = self.add(["Texture", ""], "", paths.clone());
        self.connect_to_property(texture, material, property);
        if !content.is_empty() {
            let content = vec![Record::leaf("Content", content.to_vec())];
            self.attach(texture, ["Video", "Clip"], [paths, content].concat());
        }
    }

    pub fn light(&mut self, node: Id, values: Properties) {
        self.attach(node, ["NodeAttribute", "Light"], vec![properties(values)]);
    }

    pub fn camera(&mut self, node: Id) {
        self.attach(node, ["NodeAttribute", "Camera"], vec![properties(&[])]);
    }

    pub fn skin(&mut self, mesh: Id, bones: &[Bone]) {
        let moved =
            |[x, y, z]: [f64; 3]| vec![1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1., 0., x, y, z, 1.];
        let skin = self.attach(mesh, ["Deformer", "Skin"], vec![Record::leaf("Version", 101)]);
        for &(bone, position, weights) in bones {
            let (vertices, weights): (Vec<i32>, Vec<f64>) = weights.iter().copied().unzip();
            let children = vec![
                Record::leaf("Indexes", vertices),
                Record::leaf("Weights", weights),
                Record::leaf("Transform", moved(position.map(|it| -it))),
                Record::leaf("TransformLink", moved(position)),
            ];
            let cluster = self.attach(skin, ["Deformer", "Cluster"], children);
            self.connect(bone, cluster);
        }
    }

    /// A blend shape that moves one vertex. Returns its channel.
    pub fn blend_shape(&mut self, mesh: Id, vertex: i32, offset: [f64; 3], percent: f64) -> Id {
        let deformer = self.attach(mesh, ["Deformer", "BlendShape"], vec![properties(&[])]);
        let weights = vec![
            properties(&[("DeformPercent", &[percent])]),
            Record::leaf("FullWeights", vec![100.0_f64]),
        ];
        let channel = self.attach(deformer, ["Deformer", "BlendShapeChannel"], weights);
        let offsets =
            vec![Record::leaf("Indexes", vec![vertex]), Record::leaf("Vertices", offset.to_vec())];
        self.attach(channel, ["Geometry", "Shape"], offsets);
        channel
    }

    /// Adds a clip that animates one component of a property, such as `["Lcl Rotation", "d|Z"]`,
    /// through linear keys of seconds and a value.
    pub fn animate(&mut self, name: &str, target: Id, property: [&str; 2], keys: &[(f64, f32)]) {
        const LINEAR: i32 = 4;
        let stack = self.add(["AnimationStack", ""], name, vec![properties(&[])]);
        let layer = self.attach(stack, ["AnimationLayer", ""], vec![properties(&[])]);
        let defaults = vec![properties(&[(property[1], &[0.0])])];
        let value = self.attach(layer, ["AnimationCurveNode", ""], defaults);
        self.connect_to_property(value, target, property[0]);
        let times = Vec::from_iter(keys.iter().map(|key| (key.0 * TICKS_A_SECOND) as i64));
        let children = vec![
            Record::leaf("KeyTime", times),
            Record::leaf("KeyValueFloat", Vec::from_iter(keys.iter().map(|key| key.1))),
            Record::leaf("KeyAttrFlags", vec![LINEAR]),
            Record::leaf("KeyAttrDataFloat", vec![0.0_f32; 4]),
            Record::leaf("KeyAttrRefCount", vec![keys.len() as i32]),
        ];
        let curve = self.add(["AnimationCurve", ""], "", children);
        self.connect_to_property(curve, value, property[1]);
    }

    pub fn text(&self) -> String {
        records::text(&self.records())
    }

    pub fn binary(&self) -> Vec<u8> {
        records::binary(&self.records())
    }

    fn records(&self) -> [Record; 4] {
        let header = vec![Record::leaf("FBXVersion", 7400), Record::leaf("Creator", self.creator)];
        let [up, front, front_sign] = if self.z_up { [2.0, 1.0, -1.0] } else { [1.0, 2.0, 1.0] };
        let settings = properties(&[
            ("UpAxis", &[up]),
            ("UpAxisSign", &[1.0]),
            ("FrontAxis", &[front]),
            ("FrontAxisSign", &[front_sign]),
            ("CoordAxis", &[0.0]),
            ("CoordAxisSign", &[1.0]),
            ("UnitScaleFactor", &[self.centimetres_per_unit]),
        ]);
        [
            Record::group("FBXHeaderExtension", header),
            Record::group("GlobalSettings", vec![settings]),
            Record::group("Objects", self.objects.clone()),
            Record::group("Connections", self.connections.clone()),
        ]
    }
}

fn properties(all: Properties) -> Record {
    let property = |&(name, numbers): &(&str, &[f64])| {
        let kind = if numbers.len() == 3 { "Vector3D" } else { "Number" };
        let words = [name, kind, "", "A"].map(Value::from).into_iter();
        let values = words.chain(numbers.iter().map(|&number| number.into())).collect();
        Record { name: "P", values, children: Vec::new() }
    };
    Record::group("Properties70", all.iter().map(property).collect())
}

fn layer_element(name: &'static str, mapping: &str, data: Record) -> Record {
    let children = vec![
        Record::leaf("MappingInformationType", mapping),
        Record::leaf("ReferenceInformationType", "Direct"),
        data,
    ];
    Record { name, values: vec![0.into()], children }
}
