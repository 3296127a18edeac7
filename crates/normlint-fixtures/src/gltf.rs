//! Writes glTF files.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Value, json};

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;

/// The `TANGENT` attribute of a primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tangents {
    /// There is none.
    None,
    /// The tangents follow U, and the bitangents point up the image.
    Agreeing,
    /// W is reversed, so the bitangents point down the image.
    Reversed,
}

/// A glTF document with one buffer.
#[derive(Clone, Debug)]
pub struct Gltf {
    /// The JSON, without its `buffers`. A test may change it freely.
    pub json: Value,
    /// The bytes of the buffer.
    pub buffer: Vec<u8>,
}

impl Default for Gltf {
    fn default() -> Self {
        Self {
            json: json!({"asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": []}]}),
            buffer: Vec::new(),
        }
    }
}

impl Gltf {
    /// A square, the mesh "Seat", under the material "Oak", whose normal map is this embedded image.
    pub fn embedding(image: &[u8], tangents: Tangents) -> Self {
        let mut gltf = Self::default();
        let texture = gltf.embedded_texture(image);
        gltf.with_seat(texture, tangents)
    }

    /// The same with the image at a URI.
    pub fn naming(uri: &str, tangents: Tangents) -> Self {
        let mut gltf = Self::default();
        let texture = gltf.texture_at(uri);
        gltf.with_seat(texture, tangents)
    }

    fn with_seat(mut self, texture: usize, tangents: Tangents) -> Self {
        let material = self.material("Oak", texture);
        self.square("Seat", material, tangents, 1);
        self
    }

    /// Appends to a top-level array, and returns the index.
    pub fn push(&mut self, array: &str, item: Value) -> usize {
        let root = self.json.as_object_mut().expect("the root is an object");
        let items = root.entry(array).or_insert(json!([])).as_array_mut().expect("it names an array");
        items.push(item);
        items.len() - 1
    }

    /// Appends a buffer view that holds these bytes.
    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let offset = self.buffer.len();
        self.buffer.extend(bytes);
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.push("bufferViews", json!({"buffer": 0, "byteOffset": offset, "byteLength": bytes.len()}))
    }

    /// Appends an accessor of float vectors, with its bounds.
    pub fn vectors<const N: usize>(&mut self, values: &[[f32; N]]) -> usize {
        let view = self.view(&Vec::from_iter(values.as_flattened().iter().flat_map(|it| it.to_le_bytes())));
        let bound = |pick: fn(f32, f32) -> f32| {
            Vec::from_iter((0..N).map(|axis| values.iter().map(|value| value[axis]).reduce(pick)))
        };
        let accessor = json!({
            "bufferView": view, "componentType": FLOAT, "count": values.len(), "type": format!("VEC{N}"),
            "min": bound(f32::min), "max": bound(f32::max),
        });
        self.push("accessors", accessor)
    }

    /// Appends an accessor of indices.
    pub fn indices(&mut self, indices: &[u32]) -> usize {
        let view = self.view(&Vec::from_iter(indices.iter().flat_map(|index| index.to_le_bytes())));
        let count = indices.len();
        self.push(
            "accessors",
            json!({"bufferView": view, "componentType": UNSIGNED_INT, "count": count, "type": "SCALAR"}),
        )
    }

    /// Appends a texture whose PNG or JPEG lies in a buffer view.
    pub fn embedded_texture(&mut self, image: &[u8]) -> usize {
        let media_type = if image.starts_with(b"\x89PNG") { "image/png" } else { "image/jpeg" };
        let view = self.view(image);
        let source = self.push("images", json!({"mimeType": media_type, "bufferView": view}));
        self.push("textures", json!({"source": source}))
    }

    /// Appends a texture whose image lies at a URI.
    pub fn texture_at(&mut self, uri: &str) -> usize {
        let source = self.push("images", json!({"uri": uri}));
        self.push("textures", json!({"source": source}))
    }

    /// Appends a material with this normal texture.
    pub fn material(&mut self, name: &str, texture: usize) -> usize {
        self.push("materials", json!({"name": name, "normalTexture": {"index": texture}}))
    }

    /// Adds a unit square of `cells` × `cells` quads that faces +Z and shows its image upright. Its node is put to the
    /// right of the earlier ones. Returns the index of its mesh.
    pub fn square(&mut self, name: &str, material: usize, tangents: Tangents, cells: u32) -> usize {
        let step = |index: u32| index as f32 / cells as f32;
        let corners = (0..=cells).flat_map(|row| (0..=cells).map(move |column| [step(column), step(row)]));
        let (points, uvs): (Vec<_>, Vec<_>) = corners.map(|[x, y]| ([x, y, 0.0], [x, 1.0 - y])).unzip();
        let mut attributes = json!({
            "POSITION": self.vectors(&points),
            "NORMAL": self.vectors(&vec![[0.0, 0.0, 1.0]; points.len()]),
            "TEXCOORD_0": self.vectors(&uvs),
        });
        if tangents != Tangents::None {
            let w = if tangents == Tangents::Reversed { -1.0 } else { 1.0 };
            attributes["TANGENT"] = self.vectors(&vec![[1.0, 0.0, 0.0, w]; points.len()]).into();
        }
        let firsts = (0..cells).flat_map(|row| (0..cells).map(move |column| row * (cells + 1) + column));
        let quad = |first| [0, 1, cells + 2, 0, cells + 2, cells + 1].map(|corner| first + corner);
        let indices = self.indices(&Vec::from_iter(firsts.flat_map(quad)));
        let primitive = json!({"attributes": attributes, "indices": indices, "material": material});
        let mesh = self.push("meshes", json!({"name": name, "primitives": [primitive]}));
        let node = self.push("nodes", json!({"mesh": mesh, "translation": [mesh, 0, 0]}));
        self.json["scenes"][0]["nodes"].as_array_mut().expect("the scene has nodes").push(node.into());
        mesh
    }

    /// The first primitive of a mesh.
    pub fn primitive(&mut self, mesh: usize) -> &mut Value {
        &mut self.json["meshes"][mesh]["primitives"][0]
    }

    /// Gives the object at a JSON pointer an extension, and lists that as used.
    pub fn extend(&mut self, pointer: &str, name: &str, extension: Value) {
        self.json.pointer_mut(pointer).expect("the object is there")["extensions"][name] = extension;
        if !self.json["extensionsUsed"].as_array().is_some_and(|used| used.contains(&name.into())) {
            self.push("extensionsUsed", name.into());
        }
    }

    /// A `.glb`.
    pub fn binary(&self) -> Vec<u8> {
        let mut json = self.with_buffer(None).to_string().into_bytes();
        json.resize(json.len().next_multiple_of(4), b' ');
        let word = |number: usize| (number as u32).to_le_bytes();
        let chunks =
            [&word(json.len())[..], b"JSON", &json, &word(self.buffer.len()), b"BIN\0", &self.buffer]
                .concat();
        [&b"glTF"[..], &word(2), &word(12 + chunks.len()), &chunks].concat()
    }

    /// A `.gltf` with its buffer in a data URI.
    pub fn inline(&self) -> String {
        self.text(&format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(&self.buffer)))
    }

    /// A `.gltf` whose [`buffer`](Self::buffer) is to be saved at `uri`.
    pub fn text(&self, uri: &str) -> String {
        format!("{:#}\n", self.with_buffer(Some(uri)))
    }

    fn with_buffer(&self, uri: Option<&str>) -> Value {
        let mut json = self.json.clone();
        json["buffers"] = json!([{"byteLength": self.buffer.len()}]);
        if let Some(uri) = uri {
            json["buffers"][0]["uri"] = uri.into();
        }
        json
    }
}
